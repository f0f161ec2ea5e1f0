"""Cells and a reading give votes."""

from collections.abc import Mapping

from midgrey.votes.applying.counts import read_counted_pairs, read_counts, read_wins
from midgrey.votes.applying.cutting import cut, prepared
from midgrey.votes.applying.long import read_long
from midgrey.votes.applying.traces import read_traces
from midgrey.votes.applying.wide import read_wide
from midgrey.votes.draft import Draft
from midgrey.votes.grid import Grid, UnclearError
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import COUNTS, MARKED, SHOWN, Reading

_READERS = {"traces": read_traces, "counts": read_counts, "wins": read_wins, "long": read_long}


def apply(grid: Grid, reading: Reading, reader: MarkReader) -> Draft:
    """The votes that `reading` finds in `grid`. No name or value changes what it says."""
    table, roles = prepared(cut(grid, reading.header), reading)
    layout = reading.layout or ("wide" if reading.vote_columns else "long")
    counted = bool(roles.keys() & COUNTS)
    for choices in _needs(layout, roles, counted):
        if not roles.keys() & choices:
            remedy = f"Give --column {choices[0]}=NAME."
            raise UnclearError(grid.place, f"cannot be read as {layout} without its {choices[0]}.", remedy)
    if layout != "long" and not reading.vote_columns:
        raise UnclearError(
            grid.place, f"cannot be read as {layout} without its votes.", "Give --vote-columns."
        )
    voted = set(table.select(reading.vote_columns)) if layout != "long" else set()
    if both := [role for role, column in roles.items() if column in voted]:
        cause = f"cannot have {table.title(roles[both[0]])} both as votes and as the {both[0]}."
        raise UnclearError(
            grid.place, cause, "Leave it out of --vote-columns, or name another with --column."
        )
    read = read_counted_pairs if counted else _READERS.get(layout, read_wide)
    draft = read(table, roles, reading, reader)
    draft.anonymous |= reading.anonymous
    draft.doubts = grid.doubts
    return draft


def _needs(layout: str, roles: Mapping[str, str], counted: bool) -> list[tuple[str, ...]]:
    """The roles that a layout cannot do without; of each group, any one."""
    if counted:
        return [("first_count",), ("second_count",)]
    if layout != "long":
        return [("time",), SHOWN] if layout == "traces" else [SHOWN] if layout in ("counts", "wins") else []
    needs: list[tuple[str, ...]] = [("score", "winner", "test_mark", "mark_b"), (*SHOWN, "first")]
    for group in (
        ("first", "second"),
        MARKED,
        ("mark_a", "mark_b", "reference_side"),
    ):
        if roles.keys() & group or ("winner" in roles and "first" in group):
            needs += [(role,) for role in group]
    return needs
