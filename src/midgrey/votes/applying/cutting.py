"""The table within a grid: where its header ends, and the columns that a reading makes of it."""

import json
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import polars as pl

from midgrey.errors import MidgreyError
from midgrey.votes.applying.columns import Row, Table, joined
from midgrey.votes.applying.playlists import PLAYLIST, from_playlists
from midgrey.votes.grid import ROW, Grid, NoVotesError, as_text, respell
from midgrey.votes.marks import parse_mark
from midgrey.votes.options import FILE, Reading

SHIFTED = "shifted"  # the meaning of a header with no cell over the rows' labels, as R writes it


def header_rows(grid: Grid, header: Iterable[str]) -> list[tuple[int, str, Row]]:
    """The number, the meaning and the cells of each."""
    found = []
    for text in header:
        number, _, meaning = (part.strip() for part in text.partition("="))
        if number.lower() == "none":
            continue
        rows = (
            grid.cells.filter(pl.col(ROW) == int(number)) if number.isdecimal() and len(number) < 9 else None
        )
        if rows is None or rows.is_empty():
            remedy = "Give --header the number of a filled row, as in 1 or 2=observer, or none."
            raise NoVotesError(grid.place, f'has no row "{number}" to be a header.', remedy)
        found.append(
            (int(number), meaning, {c: t for c, t in rows.drop(ROW).row(0, named=True).items() if t})
        )
    return found


def cut(grid: Grid, header: tuple[str, ...]) -> Table:
    """The rows below the header. Where none is stated, it is the first filled row."""
    if grid.cells.is_empty():
        raise NoVotesError(grid.place, "is empty.", "Check that it is the file of votes.")
    columns = grid.cells.columns[1:]
    if grid.header is not None:
        return Table(grid, grid.cells, {column: _named(grid.header[column]) for column in columns})
    header = header or (str(grid.cells[ROW][0]),)
    tiers = header_rows(grid, header)
    end = max((number for number, _, _ in tiers), default=0)
    body = grid.cells.slice(int(grid.cells[ROW].search_sorted(end, "right")))
    if body.is_empty():
        raise NoVotesError(grid.place, "has a header but no votes.", "Check that it is the file of votes.")
    names = {c: next((row[c] for _, _, row in tiers if c in row), "") for c in columns}
    if not {"stimulus", "scale"} <= set(names.values()):  # an export's names are as they are
        names = {column: _named(name) for column, name in names.items()}
    if tiers and tiers[0][1] == SHIFTED:
        names = dict(zip(columns, ["", *names.values()], strict=False))
    names = {column: name for column, name in names.items() if name or body[column].count()}
    in_order = tuple(row for _, _, row in sorted(tiers, key=lambda tier: tier[0]))
    return _realigned(Table(grid, body, names, in_order, header))


def _realigned(table: Table) -> Table:
    """Where the header comes again in another order, the rows below it follow that order."""
    names, body = list(table.names.values()), table.body
    if len(set(names)) < len(names) or not all(names):
        return table
    first = body[next(iter(table.names))]
    if not (headed := first.hash().is_in(pl.Series(names).hash().implode())).any():  # quicker than text
        return table
    again = body.with_row_index("at").filter(headed)
    orders = [
        (at, list(row)) for at, *row in again.select("at", *table.names).rows() if set(row) == set(names)
    ]
    if all(order == names for _, order in orders):
        return table
    letters, ends = list(table.names), [at for at, _ in orders[1:]] + [len(body)]
    blocks = [body.head(orders[0][0]).select(ROW, *letters)]
    for (at, order), end in zip(orders, ends, strict=True):
        moved = {column: letters[order.index(name)] for column, name in table.names.items()}
        blocks.append(body[at + 1 : end].select(ROW, **moved))
    table.grid.notes.append("The header comes again in another order, and the rows below it follow that one.")
    return replace(table, body=pl.concat(blocks))


def prepared(table: Table, reading: Reading) -> tuple[Table, dict[str, str]]:
    """The rows that count, with one column for each stated role, and the letter of each."""
    if any(FILE in text for text in (*reading.columns.values(), *reading.rows)):
        table = table.with_file_name()
    table = table.passing(*reading.rows).filling(*map(table.find, reading.fill))
    parts, roles = {role: table.parts(name) for role, name in reading.columns.items()}, {}
    for column in {*parts.get("stimulus", ()), *parts.get("source", ())}:
        if (table.body[column][0] or "").startswith(PLAYLIST):
            names = from_playlists(table.body[column], table.grid.notes)
            table = replace(table, body=table.body.with_columns(names))
    for role, columns in parts.items():
        roles[role] = columns[0] if len(columns) == 1 else table.next_column
        if len(columns) > 1:
            pieces: list[str | pl.Expr] = list(columns)
            condition = parts.get("condition", ())
            if role == "stimulus" and condition and columns[-len(condition) :] == condition:
                pieces[-len(condition) :] = [joined(condition, " ")]
            table = table.adding(
                reading.columns[role], joined(pieces, "/" if role == "stimulus" else " "), columns
            )
    if reading.field:
        voted = table.select(reading.vote_columns) or [
            c for r, c in roles.items() if r in ("score", "winner")
        ]
        fields = (respell(table.body[column], partial(_field, reading.field)) for column in voted)
        table = replace(table, body=table.body.with_columns(fields))
    return table, roles


def _field(name: str, text: str) -> str | None:
    """A member of a cell's JSON object. Any other cell stays, to be read or refused as it is."""
    try:
        return as_text(json.loads(text)[name])
    except (ValueError, TypeError, KeyError, RecursionError):
        return text


def _named(name: str) -> str:
    return "" if name.startswith("Unnamed: ") else name.removeprefix("# ")  # as pandas and numpy write them


def check_row_lengths(table: Table) -> None:
    """Refuse a row that runs past a full header, as one does when a comma in a cell shifts the rest."""
    *_, last = table.names
    filled = table.body[last].is_not_null()
    if table.tiers and not table.names[last] and 0 < filled.sum() < len(filled):
        index = filled.arg_true()[0]
        if parse_mark(text := table.body[last][index]) is not None and table.grid.separators is not None:
            raise MidgreyError(
                table.cell(last, index),
                f'"{text}" lies beyond the last column of the header.',
                "Quote any cell of that row that holds the separator, or name the column.",
            )
