"""Where a table begins, and which rows name its columns."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from statistics import median

import polars as pl

from midgrey.text import listed
from midgrey.votes.applying.columns import Row, Table
from midgrey.votes.applying.cutting import SHIFTED, cut
from midgrey.votes.grid import ROW, Grid
from midgrey.votes.marks import parse_mark
from midgrey.votes.options import Reading
from midgrey.votes.vocabulary import WARM_UP, is_description, is_summary, key, names_observer, roles_of

_HEAD_ROWS = 60


def find_table(grid: Grid, reading: Reading) -> Table:
    """Part the header from any title above it and the data below it."""
    if reading.header or grid.header is not None or grid.cells.is_empty():
        return cut(grid, reading.header)
    columns, numbers = grid.cells.columns[1:], grid.cells[ROW]
    head = grid.cells.head(_HEAD_ROWS if len(columns) < 500 else _HEAD_ROWS // 4).drop(ROW).iter_rows()
    rows = [{column: text for column, text in zip(columns, row, strict=True) if text} for row in head]
    if {"stimulus", "scale"} <= set(rows[0].values()):  # an export's, whatever its other names
        return cut(grid, ())
    top, main, start = _header_rows(rows, reading.columns, reading.layout == "matrix")
    if top:
        grid.notes.append(f"Left out row{'s' * (top > 1)} {listed(numbers[:top])}: above the table.")
    if top == start:
        table = cut(grid, ("none",))
        body = table.body.slice(start)
        return replace(table, body=body, names={c: "" for c in table.names if body[c].count()})
    short = start - top == 1 and list(rows[top]) == columns[:-1] and start < len(rows)
    if short and _has_row_names(rows[top], grid.cells.slice(start)):
        return cut(grid, (f"{numbers[top]}={SHIFTED}",))
    return cut(grid, tuple(str(numbers[at]) for at in dict.fromkeys([main, *reversed(range(top, start))])))


def _has_row_names(header: Row, body: pl.DataFrame) -> bool:
    """Whether a header that is one name short lacks the first, and not the last."""
    names, labels = list(header.values()), body.to_series(1)
    if names_observer(names[0]):
        return parse_mark(labels[0] or "") is None
    # In a long table no named column tells every row apart.
    long = {"observer", "score"} <= {role for name in names for role in roles_of(name)}
    filled = not body.to_series(body.width - 1).null_count()
    return long and filled and bool(roles_of(names[0])) and len(body) > 5 and labels.is_unique().all()


def _header_rows(rows: list[Row], given: Mapping[str, str], headless: bool) -> tuple[int, int, int]:
    """The header's first row, the row that names most columns, and the first row of data."""
    usual = median(map(len, rows))
    marks = [{c: mark for c, text in row.items() if (mark := parse_mark(text)) is not None} for row in rows]
    numbers = [{column: mark for column, mark in row.items() if not math.isnan(mark)} for row in marks]
    full = [at for at, row in enumerate(rows) if len(row) >= usual / 2]
    for at in full:
        if not headless and not numbers[at] and len(rows[at]) >= usual and _names_roles(rows[at], given, at):
            return at, at, at + 1
    marked = [at for at in full if len(numbers[at]) >= max(1, min(2, median(map(len, numbers))))]
    start = next((at for at in marked if headless or not _numbers_columns(at, rows, numbers)), None)
    if start is None:
        return full[0], full[0], full[0] + 1
    worded = Counter(c for at in range(start, len(rows)) for c in rows[at].keys() - marks[at].keys())
    voted = {c for c in numbers[start] if worded[c] * 2 <= len(rows) - start}  # "fair" may be a source

    def is_data(at: int) -> bool:  # with gaps in place of some votes, or with a slip beside the same label
        missed = (voted & rows[at].keys()) - numbers[at].keys()
        return bool((missed and missed <= marks[at].keys()) or (numbers[at] and _share(*rows[at : at + 2])))

    def heads(at: int) -> bool:  # a lone cell over the labels is a title; over the votes, their heading
        known = any(is_description(n) or (len(rows[at]) > 1 and is_summary(n)) for n in rows[at].values())
        return at in full or label not in rows[at] or known

    while start > 1 and is_data(start - 1):
        start -= 1
    label = next(iter(rows[start]))
    if headless or not (above := list(filter(heads, range(start)))):
        return start, start, start
    top = main = max(above, key=lambda at: (len(set(rows[at].values())), at))
    while top > max(0, main - 2) and voted & rows[top - 1].keys() - {label}:
        top -= 1
    for end, row in enumerate(rows[main + 1 : start], main + 1):
        lone = len(voted & row.keys()) <= min(1, len(voted) / 2) and not all(
            map(is_description, row.values())
        )
        if lone or (numbers[end] and end not in full):  # a note, or a row with few votes
            return top, main, end
    return top, main, start


def _names_roles(row: Row, given: Mapping[str, str], at: int) -> bool:
    """Whether a row heads one vote a row. Names that come again and again stand under other names."""
    names, wanted = set(row.values()), set(map(key, given.values()))
    roles = {role for name in names for role in roles_of(name)}
    chosen = "winner" in roles and (not at or "loser" in roles)
    known = chosen or (len(roles) > 2 and roles & {"observer", "first"})
    return len(row) <= len(names) + 2 and bool(known or (wanted and wanted <= set(map(key, names))))


def _share(row: Row, other: Row) -> bool:
    """Whether two rows have a label in common."""
    return any(text == other.get(column) and parse_mark(text) is None for column, text in row.items())


def _numbers_columns(at: int, rows: list[Row], numbers: list[dict[str, float]]) -> bool:
    """Whether a row's numbers are the names of columns, such as 101, 102, ..., and not votes."""
    values, following = list(numbers[at].values()), rows[at + 1] if at + 1 < len(rows) else {}
    words = [text for column, text in rows[at].items() if column not in numbers[at]]
    logged = not at and following.keys() == rows[at].keys() and _share(rows[at], following)
    if logged or any(value % 1 for value in values) or (at and any(w.casefold() in WARM_UP for w in words)):
        return False
    counts = len(values) > 2 and all(after - before == 1 for before, after in pairwise(values))
    if counts and len(values) > 5:
        return True
    if any(len(numbers[at].keys() & row.keys()) >= max(2, 0.8 * len(values)) for row in rows[:at]):
        # The columns have names already, so only a plain series beside a heading is a second set.
        return counts and values[0] == 1 and any(map(is_description, words))
    if any(is_description(word) or (is_summary(word) and not at) or key(word) == "name" for word in words):
        return len(set(values)) > len(values) / 3
    if not (below := [value for row in numbers[at + 1 :] for value in row.values()]):
        return False
    low, high, label = min(below), max(below), next(iter(following))
    corner = not words and len(rows[at]) < len(following) and label not in {*rows[at], *numbers[at + 1]}
    too_many = len(values) > max(5, high - low + 1)
    outside = len(values) > 2 and not any(low <= value <= high for value in values)
    unlike = len(set(values)) == len(values) and (too_many or outside)
    return corner or unlike or (bool(words) and counts and values[0] <= 1)
