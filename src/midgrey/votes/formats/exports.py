"""The tables that midgrey itself exports. No name in them is guessed at, since any may be a stimulus's."""

from collections.abc import Iterable
from itertools import chain, takewhile

import numpy as np
import polars as pl

from midgrey.text import listed
from midgrey.votes.applying.columns import Table, spans
from midgrey.votes.applying.labels import is_export
from midgrey.votes.applying.long import LABELS
from midgrey.votes.grid import ROW
from midgrey.votes.marks import MarkReader, parse_mark
from midgrey.votes.options import MARKED, Reading
from midgrey.votes.sums import sum_in
from midgrey.votes.vocabulary import is_fact, is_summary, key, mentions_summary

_PAIRED = (("first", "second"), MARKED)
_SAMPLE = 100  # rows


def export_reading(table: Table, stated: Reading) -> Reading | None:
    """All of an export, but for the sums and footers that someone has added to it."""
    if not is_export(table) or stated.layout not in (None, "long", "wide"):
        return None
    columns, names = list(table.names), [key(name) for name in table.names.values()]
    last = names.index("scale" if "scale" in names else "method")
    # In a wide one, all that follows the scale is an observer.
    chosen = table.select(stated.vote_columns)
    labels = table.only(column for column in columns[:last] if column not in chosen)
    named = labels.roles({})
    several = "observer" not in named and any(MarkReader().fills(table.body[c]) for c in columns[last + 1 :])
    long = ("score" in named and not several) or "scale" not in names or {"observer", "score"} <= set(names)
    long = stated.layout == "long" or "score" in stated.columns or (long and not chosen)
    source = table if long else labels
    found = source.roles({})
    taken = {source.parts(name) for name in stated.columns.values()}
    roles = {role: found[role] for role in (*LABELS, *["score"] * long, "time") if role in found}
    own = {r: c for r, c in found.items() if key(table.names[c]) == key(r) and (c,) not in taken}
    own = {r: c for r, c in own.items() if c in labels.names or table.names[c] == r}  # and not added later
    roles = {r: c for r, c in roles.items() if r in own or r not in ("time", "bitrate")}
    for pair in _PAIRED:
        whole = all(role in own or role in stated.columns for role in pair)
        roles = {r: c for r, c in roles.items() if r not in pair}
        roles |= {role: own[role] for role in pair if whole and role in own}
    voted = [] if long else chosen or _observers(table, columns[last + 1 :])
    needed = [roles[role] for role in ("observer", "stimulus") if role in roles]
    scores = [roles["score"]] if "score" in roles else []
    return Reading(
        layout="long" if long else "wide",
        header=table.header,
        rows=_without_added(table, columns[last], needed, voted or scores),
        columns={role: table.spelling(column) for role, column in roles.items()},
        vote_columns=tuple(table.ranges(voted)),
        exact=True,
    )


def _observers(table: Table, columns: list[str]) -> list[str]:
    tail = list(takewhile(lambda column: mentions_summary(table.names[column] or "mean"), reversed(columns)))
    if not tail:
        return columns
    count = len(columns) - len(tail)
    marks = np.array([MarkReader().lenient(table.body[c].head(_SAMPLE)) for c in columns], np.float32)
    if not any(sum_in(marks, at, list(range(count)), "") for at in range(count, len(columns))):
        return columns
    table.grid.notes.append(f"Left out as summaries: {listed(map(table.title, reversed(tail)))}.")
    return columns[:count]


def _numbers(cells: Iterable[str | None]) -> list[float]:
    return [mark for text in cells if text and (mark := parse_mark(text)) is not None]


def _without_added(table: Table, setting: str, labels: list[str], voted: list[str]) -> tuple[str, ...]:
    """The rule against footers, and the header again. Every row that was exported has a `setting`."""
    cell = pl.col(setting)
    other = cell.is_null() | (cell == table.names[setting]) | cell.str.contains(r"^[\d.,]+$")
    exported = table.body.head(_SAMPLE).filter(~other).select(voted)
    whole = not any(mark % 1 > 0 for mark in _numbers(chain(*exported.rows())))
    footers, counted = list[int](), list[int]()
    for row in table.body.filter(other).iter_rows(named=True):
        unnamed = any(not row[c] or is_summary(row[c]) or is_fact(row[c]) for c in labels)
        marks = _numbers(row[column] for column in voted)
        unlike = voted and (not marks or (whole and any(mark % 0.5 > 0 for mark in marks)))
        (footers if row[setting] == table.names[setting] or unnamed or unlike else counted).append(row[ROW])
    if counted:
        table.grid.doubts.append(
            f"Added since the export, and counted as votes: row {listed(counted, 5)}. If not, give --rows."
        )
    table.without(table.body[ROW].is_in(footers), "not votes")
    return ("!" + ",".join(spans(footers)),) if footers else ()
