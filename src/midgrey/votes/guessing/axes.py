"""Which way round a wide table is, and what its rows are called."""

from collections.abc import Callable

import numpy as np
import polars as pl

from midgrey.votes.grid import UnclearError
from midgrey.votes.guessing.block import Block
from midgrey.votes.guessing.column_names import meanings
from midgrey.votes.guessing.evidence import kinds
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import SHOWN, Reading
from midgrey.votes.vocabulary import (
    IDS,
    PERSONS,
    hints_treatment,
    is_description,
    is_repetition_label,
    key,
    names_observer,
    names_stimulus,
)

_MEASURE = r"^\d+[.,]\d+$"
_CLEAR = 3  # times the variance between observers, which that between stimuli mostly exceeds


def label_column(block: Block, roles: dict[str, str]) -> str | None:
    """The column that best tells the rows apart, preferring names to numbers, and either to a time."""
    body = block.table.body

    def merit(column: str) -> tuple[float, bool]:
        measured = column == roles.get("time") or body[column].str.contains(_MEASURE).any()
        return body[column].n_unique() - 0.5 * measured, not MarkReader().fills(body[column])

    full = [column for column in block.labels if body[column].null_count() < len(body) / 2]
    return roles.get("stimulus") or roles.get("observer") or max(full, key=merit, default=None)


def row_labels(block: Block, roles: dict[str, str], label: str | None, transposed: bool) -> dict[str, str]:
    """The columns that say what each row is. `label` is the one that best tells the rows apart."""
    table, values = block.table, block.table.body[label].drop_nulls() if label else pl.Series(dtype=pl.String)
    unique, notes = values.is_unique().all(), table.grid.notes
    if transposed:
        wanted = ("observer", "repetition", "source", "condition") if "observer" in roles else ("repetition",)
        used = {role: roles[role] for role in wanted if role in roles}
        if label is None or "observer" in used:
            return used
        # An age, or an answer that several give, could not name the observers.
        name = table.title(label)
        worded = not (is_description(name) or MarkReader().fills(values))
        if unique or key(name) in (*PERSONS, *IDS) or (worded and values.n_unique() * 2 > len(values)):
            return used | {"observer": label}
        notes.append(f"{name} has values that repeat. If it names observers, give --column observer={name}.")
        return used
    used = {role: roles[role] for role in (*SHOWN, "repetition", "codec", "bitrate") if role in roles}
    if not roles.keys() & {*SHOWN, "observer"} and (crossed := _crossed_labels(block)):
        notes.append(f"Columns: {', '.join(f'{role} = {table.title(c)}' for role, c in crossed.items())}.")
        return used | crossed
    # A metric differs in every row too.
    own = (
        unique
        and label not in (*used.values(), roles.get("time"))
        and not values.str.contains(_MEASURE).any()
    )
    if label and (own or not used.keys() & SHOWN):
        used.setdefault("stimulus", label)
    return used


def _crossed_labels(block: Block) -> dict[str, str]:
    """Columns of unknown names that tell the rows apart only together, as sources and conditions do."""
    names, filled = block.table.names, block.table.body.select(pl.col(block.labels).forward_fill())
    varied = [c for c in block.labels if not is_repetition_label(names[c]) and filled[c].n_unique() > 1]
    unknown = [column for column in varied if not is_description(names[column])]
    used = [column for column in varied if column in unknown or hints_treatment(names[column])]
    if not 0 < len(unknown) <= 2 or any(filled[column].n_unique() * 2 > len(filled) for column in used):
        return {}
    roles = dict(zip(("source", "condition"), unknown, strict=False))
    return roles if kinds(filled, *used) == len(filled) else {}


def is_transposed(block: Block, roles: dict[str, str], label: str | None, stated: Reading) -> bool:
    """Whether each row is an observer: by the names, and failing that by which way the votes vary more."""
    if meant := meanings(stated) & {"observer", "stimulus"}:
        return "observer" not in meant
    if stated.columns.keys() & {"observer", "stimulus"}:
        return "observer" in stated.columns
    grid, across = block.table.grid, [block.table.names[column] for column in block.votes]
    down = block.table.body[label].drop_nulls().head(200).to_list() if label else []

    def most(test: Callable[[str], bool], names: list[str]) -> bool:
        return sum(map(test, names)) > len(names) / 2

    if (clips := most(names_stimulus, across)) != most(names_stimulus, down):
        return clips
    marks = np.ma.masked_invalid(block.marks)
    columns, rows = (float(np.ma.filled(marks.mean(axis).var(ddof=1), 0)) for axis in (0, 1))
    by_columns = bool(columns > rows)
    clear = max(rows, columns) > _CLEAR * min(rows, columns) and min(marks.shape) >= 4
    shown, seen = bool(roles.keys() & SHOWN), "observer" in roles
    if (people := most(names_observer, down)) != most(names_observer, across):
        # s1 or p1 may also be the first sequence or picture, if the corner and the votes both say so.
        initials = most(lambda name: key(name)[1:].isdigit(), down if people else across)
        cornered = initials and (shown and not seen if people else seen)
        gainsaid = clear and by_columns != people
        transposed = people != (cornered and gainsaid)
        if (gainsaid and (cornered or not shown)) or (cornered and people and not clear):
            grid.doubts.append(
                f"The {'rows' if people else 'columns'} could be observers or stimuli, and are taken as "
                f"{'observers' if transposed == people else 'stimuli'}. "
                f"If they are not, give --layout {'wide' if transposed else 'transposed'}."
            )
        return transposed
    # "Subject" in the corner may head the rows' labels or the columns', so the votes must not gainsay it.
    if (by_columns or not clear) if seen else (shown or not (down or any(across))):
        return seen
    if seen or not clear:
        remedy = "Say what a row is with --layout, or name the columns with --column."
        raise UnclearError(grid.place, "does not say whether its rows are stimuli or observers.", remedy)
    grid.notes.append(
        f"No name says which way round the table is. Its {'columns' if by_columns else 'rows'} differ far "
        f"more, so they are taken as stimuli. If not, give --layout {'wide' if by_columns else 'transposed'}."
    )
    return by_columns
