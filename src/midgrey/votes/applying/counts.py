"""Tables that count votes: for each grade, for each side of a pair, or for each condition over each other."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from midgrey.errors import MidgreyError
from midgrey.standards.methods import Scoring
from midgrey.text import listed
from midgrey.votes import limits
from midgrey.votes.applying.columns import Table
from midgrey.votes.applying.labels import label_frame, numbered_votes, require, with_stimulus
from midgrey.votes.applying.pairs import name_pairs
from midgrey.votes.applying.wide import column_labels
from midgrey.votes.draft import Draft
from midgrey.votes.grid import ROW
from midgrey.votes.marks import MarkReader, parse_mark
from midgrey.votes.options import COUNTS, Reading
from midgrey.votes.vocabulary import is_summary

_ROUNDING = 0.25  # of a vote, by which a share times its total may miss a whole number


def _numbers(table: Table, columns: list[str], reader: MarkReader) -> NDArray[np.float64]:
    found = (reader.strict(table.body[c], partial(table.cell, c)).fill_null(0) for c in columns)
    return np.column_stack([values.to_numpy() for values in found])


def _each_vote(table: Table, columns: list[str], counts: NDArray[np.float64]) -> tuple[NDArray[np.intp], ...]:
    """The row and the column of each vote that is counted."""
    for row, column in np.argwhere((counts < 0) | (abs(counts - counts.round()) > _ROUNDING))[:1]:
        cause = f"stands for {counts[row, column]:g} votes, which is not a count."
        raise MidgreyError(table.cell(columns[column], int(row)), cause, "Correct the cell or its total.")
    limits.SHEET_CELLS.check(table.grid.place, int(counts.sum()))
    return np.divmod(np.repeat(np.arange(counts.size), counts.round().astype(int).ravel()), len(columns))


def _draft(table: Table, frame: pl.DataFrame, layout: str, cell: Callable[[int], str]) -> Draft:
    paired = "first" in frame
    frame = numbered_votes(name_pairs(frame) if paired else frame)
    scoring = Scoring.PREFERENCE if paired else None
    grid = table.grid
    return Draft(frame, grid.place, layout, cell, grid.notes, scoring, anonymous=True)


def read_counts(table: Table, roles: dict[str, str], reading: Reading, reader: MarkReader) -> Draft:
    """The number of votes for each grade, or each grade's share of a `total`."""
    columns = table.select(reading.vote_columns)
    labels = column_labels(table, columns, reading, "grade")["grade"]
    grades = [parse_mark(name) for name in labels]
    if None in grades:
        grades = [parse_mark("".join(re.findall(r"\d+", name)[-1:]) or "x") for name in labels]
    if None in grades:
        raise MidgreyError(
            table.grid.place, "does not name the grade of each column.", "Give --across grade=1,2,3."
        )
    counts = _numbers(table, columns, reader)
    sums = counts.sum(axis=1, keepdims=True)
    whole = next((whole for whole in (1, 100) if np.allclose(sums, whole, rtol=0.03)), None)
    if whole and "total" in roles:
        counts = counts / whole * _numbers(table, [roles["total"]], reader)
    elif whole and (counts % 1).any():
        cause = f"has each grade's share of the votes under {listed(labels)}."
        raise MidgreyError(table.grid.place, cause, "Give --column total=NAME for each row's votes.")
    rows, across = _each_vote(table, columns, counts)
    used = {role: column for role, column in roles.items() if role != "total"}
    factors = [
        c for c, name in table.names.items() if c not in (*columns, *roles.values()) and not is_summary(name)
    ]
    frame = with_stimulus(label_frame(table, used, factors))
    require(frame["stimulus"], table, next(iter(used.values())), "stimulus")
    frame = frame[rows].with_columns(score=pl.Series(grades).gather(across))
    return _draft(
        table, frame, "counts of each grade", lambda at: table.cell(columns[across[at]], int(rows[at]))
    )


def read_counted_pairs(table: Table, roles: dict[str, str], reading: Reading, reader: MarkReader) -> Draft:
    """A pair a row, with the votes for each side. Unnamed sides take their counts' titles."""
    scores = {roles[role]: float(score) for score, role in enumerate(COUNTS, -1) if role in roles}
    columns = list(scores)
    factors = [column for column in table.names if column not in roles.values()]
    frame = label_frame(table, {r: c for r, c in roles.items() if r not in COUNTS}, factors)
    frame = table.body.select(ROW).hstack(frame.get_columns())
    for side in ("first", "second"):
        title = table.title(roles[f"{side}_count"])
        frame = frame if side in frame else frame.with_columns(pl.lit(title).alias(side))
        require(frame[side], table, roles.get(side, columns[0]), f"{side} condition")
        table.grid.notes.append(f"{title} counts the votes for the {side} of a pair.")
    rows, across = _each_vote(table, columns, _numbers(table, columns, reader))
    frame = frame.drop(ROW)[rows].with_columns(score=pl.Series(list(scores.values())).gather(across))
    return _draft(table, frame, "counted pairs", lambda at: table.cell(columns[across[at]], int(rows[at])))


def read_wins(table: Table, roles: dict[str, str], reading: Reading, reader: MarkReader) -> Draft:
    """How often the condition of each row was preferred to that of each column."""
    columns = table.select(reading.vote_columns)
    names = pl.Series(column_labels(table, columns, reading, "condition")["condition"])
    label = roles.get("condition") or roles.get("stimulus") or roles["source"]
    require(down := table.body[label], table, label, "condition")
    spelt = {name.casefold(): name for name in down}
    names = pl.Series([name if name in down else spelt.get(name.casefold(), name) for name in names])
    counts = _numbers(table, columns, reader) * (down.to_numpy()[:, None] != names.to_numpy())
    rows, across = _each_vote(table, columns, counts)
    won, lost = down.gather(rows), names.gather(across)
    ahead = won < lost  # so that a pair has one name, whichever side won
    frame = pl.DataFrame({"first": won.zip_with(ahead, lost), "second": lost.zip_with(ahead, won)})
    frame = frame.with_columns(score=1 - 2 * ahead.cast(pl.Float64))
    if roles.get("source", label) != label:
        frame = frame.with_columns(source=table.body[roles["source"]].gather(rows))
    table.grid.notes.append(
        "A cell counts the wins of its row over its column. If the reverse, give --reverse."
    )
    return _draft(table, frame, "a matrix of wins", lambda at: table.cell(columns[across[at]], int(rows[at])))
