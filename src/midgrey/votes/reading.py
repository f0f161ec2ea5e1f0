"""Votes from any file or data frame: the kind of file, then the sheet, then the layout."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from midgrey.errors import MidgreyError, suggest
from midgrey.text import as_utf8, listed
from midgrey.votes import limits
from midgrey.votes.containers import Sheets, database_tables, frame_grid, workbook_sheets
from midgrey.votes.delimited import read_delimited
from midgrey.votes.documents import json_grid, parse_json, parse_python
from midgrey.votes.draft import Draft
from midgrey.votes.finishing import finish, with_references
from midgrey.votes.grid import Grid, NoVotesError
from midgrey.votes.header import Table, find_table
from midgrey.votes.long import read_long
from midgrey.votes.long_roles import long_roles
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import ReadOptions
from midgrey.votes.pairs import with_sides
from midgrey.votes.stimuli import with_metadata
from midgrey.votes.sujson import is_sujson, sujson_grid
from midgrey.votes.sureal import read_sureal
from midgrey.votes.table import Votes
from midgrey.votes.wide import read_wide
from midgrey.votes.wide_traces import read_wide_traces, with_one_stimulus


class DataFrame(Protocol):
    """A pandas or polars frame."""

    @property
    def columns(self) -> Any: ...


VoteSource = str | os.PathLike[str] | DataFrame
_NO_OPTIONS = ReadOptions()
_PYTHON = re.compile(rb"(?m)^dis_videos\s*(:.*)?=")


def read_votes(source: VoteSource, options: ReadOptions = _NO_OPTIONS) -> Votes:
    """The votes in a file or a frame. `Votes.notes` says how they were understood."""
    content = open_file(Path(source)) if isinstance(source, str | os.PathLike) else frame_grid(source)
    if options.sheet is not None and not isinstance(content, dict):
        raise MidgreyError("--sheet", "applies only to a workbook or a database.", "Leave it out.")
    if isinstance(content, dict):
        votes, references = _from_sheets(content, str(source), options)
    else:
        votes, references = _read(content, options)
    return with_references(describe(votes, options.metadata), references)


def describe(votes: Votes, metadata: Path | None) -> Votes:
    """Add what a table of stimulus metadata says."""
    if metadata is None:
        return votes
    content = open_file(metadata)
    grids = [read() for read in content.values()] if isinstance(content, dict) else [content]
    errors = [MidgreyError(metadata, "is not a table.", "Give a table with a row for each stimulus.")]
    for grid in grids:
        if isinstance(grid, Grid):
            notes = list(votes.notes)
            try:
                frame = with_metadata(votes.frame, find_table(grid, {}), notes)
            except MidgreyError as error:
                errors.append(error)
            else:
                return replace(votes, frame=frame, notes=tuple(notes))
    raise errors[-1]


def open_file(path: Path) -> Sheets | Grid | Callable[[MarkReader], Draft]:
    """What a file holds, told by its content, since names mislead: many an .xls is text."""
    try:
        limits.FILE_BYTES.check(path, path.stat().st_size)
        with path.open("rb") as file:
            start = file.peek(16)
            if start.startswith(b"SQLite format 3\0"):
                return database_tables(path)
            if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
                return workbook_sheets(path)
            data = path.read_bytes() if path.is_file() else file.read(limits.PIPE_BYTES.most + 1)
        if not path.is_file():
            limits.PIPE_BYTES.check(path, len(data))
    except OSError as error:
        raise MidgreyError(path, f"cannot be read ({error.strerror}).", "Check the name.") from error
    data, encoding = as_utf8(data, path)
    place = str(path)
    if re.match(rb'\s*(\{\s*["}]|\[\s*[\[{\]])', data) or path.suffix.lower() == ".json":
        value = parse_json(data, place)
    elif path.suffix.lower() == ".py" or (b"dis_videos" in data and _PYTHON.search(data)):
        value = parse_python(data, place)
    else:
        grid = read_delimited(data, place)
        if not encoding.startswith("utf"):
            grid.notes.append(
                f"The text is taken to be in {encoding}; if names look wrong, save it as UTF-8."
            )
        return grid
    if isinstance(value, dict) and "dis_videos" in value:
        return lambda reader: read_sureal(value, place, reader)
    return sujson_grid(value, place) if is_sujson(value) else json_grid(value, place)


def _read(
    content: Grid | Callable[[MarkReader], Draft], options: ReadOptions
) -> tuple[Votes, frozenset[str]]:
    """The votes, and the stimuli that the file calls unimpaired."""
    reader = MarkReader(options.missing)
    if isinstance(content, Grid):
        table = find_table(content, options.columns, headless=options.layout == "matrix")
        draft = read_wide_traces(table, options, reader) or _untimed_or_long(table, options, reader)
    else:
        draft = content(reader)
    return finish(draft, options, reader), draft.references


def _untimed_or_long(table: Table, options: ReadOptions, reader: MarkReader) -> Draft:
    table = with_sides(with_one_stimulus(table, options), options.columns)
    roles = long_roles(table, options, reader) if options.layout in (None, "long") else None
    return read_long(table, roles, options, reader) if roles else read_wide(table, options, reader)


def _from_sheets(sheets: Sheets, place: str, options: ReadOptions) -> tuple[Votes, frozenset[str]]:
    """The sheet that was asked for, or the only one that holds votes."""
    if (wanted := options.sheet) is not None:
        alike = [name for name in sheets if name.strip().casefold() == wanted.strip().casefold()]
        if not alike:
            raise MidgreyError(place, f'has no sheet or table "{wanted}".', suggest(wanted, sheets))
        return _read(sheets[wanted if wanted in alike else alike[0]](), options)
    found: dict[str, tuple[Votes, frozenset[str]] | MidgreyError] = {}
    others: dict[str, NoVotesError] = {}
    for name, read in sheets.items():
        try:
            if not (grid := read()).cells.is_empty():
                found[name] = _read(grid, options)
        except NoVotesError as error:
            others[name] = error
        except MidgreyError as error:  # votes with a mistake among them still make this a sheet of votes
            found[name] = error
    if len(found) > 1:
        raise MidgreyError(
            place,
            f"has votes in several sheets or tables: {listed(found, 30)}.",
            f'Choose one, as in --sheet "{next(iter(found))}".',
        )
    if not found:
        if len(others) == 1:
            raise next(iter(others.values()))
        remedy = f"Give --sheet to learn what one lacks: {listed(others, 30)}. " if others else ""
        raise MidgreyError(place, "has no sheet or table of votes.", f"{remedy}For a study, give its folder.")
    (result,) = found.values()
    if isinstance(result, MidgreyError):
        raise result
    votes, references = result
    left = (f"Left out, as holding no votes: {listed(others)}.",) if others else ()
    return replace(votes, notes=votes.notes + left), references
