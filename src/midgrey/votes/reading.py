"""Votes from any source: its cells, a reading of them, the votes that it gives, and the test of those."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import polars as pl

from midgrey.errors import MidgreyError, suggest
from midgrey.text import listed
from midgrey.votes.applying.apply import apply
from midgrey.votes.applying.finishing import finish, with_references
from midgrey.votes.applying.scaling import OffScaleError, span
from midgrey.votes.applying.stacking import stacked
from midgrey.votes.applying.stimuli import with_metadata
from midgrey.votes.files.containers import Sheets, frame_grid
from midgrey.votes.files.opening import Document, files_in, open_file
from midgrey.votes.formats.sureal import read_sureal
from midgrey.votes.grid import ROW, Grid, NoVotesError, UnclearError
from midgrey.votes.guessing.candidates import candidates
from midgrey.votes.guessing.header import find_table
from midgrey.votes.guessing.propose import propose
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import Reading
from midgrey.votes.plausibility.checks import doubts_about
from midgrey.votes.table import Votes


class DataFrame(Protocol):
    """A pandas or polars frame."""

    @property
    def columns(self) -> Any: ...


VoteSource = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | DataFrame
_NOTHING_STATED = Reading()
_LONGEST_FLAGS = 400  # characters, beyond which a file serves better
_FEW_COLUMNS = 3  # any table has a column or two of numbers
_FEW_NUMBERS = 12  # in a sheet, which then cannot be the votes of a test


class _Result(NamedTuple):
    votes: Votes
    reading: Reading
    references: frozenset[str]  # the stimuli that the file calls unimpaired


def read_votes(source: VoteSource, stated: Reading = _NOTHING_STATED) -> Votes:
    """The votes in files or a frame. `Votes.notes` says how they were understood."""
    content, place = _opened(source, stated)
    if isinstance(content, dict):
        votes, reading, references = _from_sheets(content, place, stated)
    elif stated.sheet is not None and not (isinstance(content, Grid) and content.origin):
        raise MidgreyError("--sheet", "applies only to a workbook or a database.", "Leave it out.")
    else:
        votes, reading, references = _advised(content, stated)
    flags = reading.flags()
    again = (
        f"To read it so again: {flags}"
        if len(flags) <= _LONGEST_FLAGS
        else "--save-reading FILE keeps this reading."
    )
    votes = replace(votes, reading=reading.keywords() | {"flags": flags}, notes=(*votes.notes, again))
    return with_references(describe(votes, stated.metadata), references)


def source_files(source: VoteSource) -> list[Path]:
    """None for a frame."""
    given = [source] if isinstance(source, str | os.PathLike) else source
    files: list[Path] = []
    for path in map(Path, given if isinstance(given, list | tuple) else ()):
        if not (found := files_in(path)):
            cause = "holds no file of votes." if path.is_dir() else "does not exist."
            raise MidgreyError(path, cause, "Give a study's folder, or a file of votes.")
        files += found
    return list(dict.fromkeys(files))


def _opened(source: VoteSource, stated: Reading) -> tuple[Sheets | Grid | Document, str]:
    files = source_files(source)
    if len(files) < 2:
        return (open_file(files[0]), str(files[0])) if files else (frame_grid(source), "the data frame")
    place = str(source) if isinstance(source, str | os.PathLike) else f"{files[0]} and {len(files) - 1} more"
    return stacked({path: find_table(_one_grid(path, stated), stated) for path in files}, place), place


def _one_grid(path: Path, stated: Reading) -> Grid:
    content = open_file(path)
    if isinstance(content, Document):
        raise MidgreyError(
            path, "is a whole data set, and cannot be joined to other files.", "Give it alone."
        )
    if isinstance(content, Grid):
        return content
    if stated.sheet is not None:
        return content[_sheet_name(content, stated.sheet, str(path))]()
    grids = {name: grid for name, read in content.items() if not (grid := read()).cells.is_empty()}
    if len(grids) != 1:
        raise MidgreyError(
            path, f"has {len(grids)} sheets or tables: {listed(grids)}.", "Choose one with --sheet."
        )
    return next(iter(grids.values()))


def _read(content: Grid | Document, stated: Reading) -> _Result:
    """An implausible guess is refused. An implausible statement is obeyed, with a doubt."""
    if isinstance(content, Grid):
        content = replace(content, notes=list(content.notes), doubts=[])
        reading = propose(content, stated)
        draft = apply(content, reading, reader := MarkReader(reading.missing))
    else:
        reading, reader = stated, MarkReader(stated.missing)
        draft = read_sureal(content.value, content.place, reader, stated.first_wins)
    votes = finish(draft, reading, reader)
    doubts = [] if draft.exported else doubts_about(votes, reading, stated)
    told = (
        stated.exact
        or stated.layout
        or stated.vote_columns
        or stated.columns.keys() & {"stimulus", "condition"}
    )
    for doubt in doubts:
        if doubt.grave and not told and isinstance(content, Grid):
            raise UnclearError(
                votes.origin, "does not look like votes when read the likeliest way.", doubt.text
            )
    votes = replace(votes, doubts=(*votes.doubts, *(doubt.text for doubt in doubts)))
    if not draft.exported:
        reading = replace(reading, scale=draft.ends, method=votes.method)
    return _Result(votes, reading, draft.references)


def _advised(content: Grid | Document, stated: Reading) -> _Result:
    """As `_read`, but a refusal offers the readings that were tried and raise no doubt of the test's."""
    try:
        return _read(content, stated)
    except OffScaleError as error:
        raise MidgreyError(error.place, error.cause, _tried(error, content, stated)) from None
    except (NoVotesError, UnclearError) as error:
        offers = list(_offers(content, stated)) if isinstance(content, Grid) and not stated.exact else []
        if not offers:
            raise
        remedy = "\n".join([error.remedy, "Each of these was tried, and gives plausible votes:", *offers])
        raise type(error)(error.place, error.cause, remedy) from None


def _tried(error: OffScaleError, content: Grid | Document, stated: Reading) -> str:
    """The error's remedy, unless following it gives what votes do not look like."""
    advised = replace(error.advised, missing=(*stated.missing, *error.advised.missing))
    try:
        votes, reading, _ = _read(content, advised.over(stated))
    except UnclearError as refusal:
        return f"Correct the cell. {error.advised.flags()} was tried, and is not enough. {refusal.remedy}"
    except MidgreyError as further:
        return (
            f"{error.remedy}\nWith {error.advised.flags()}, a fault remains. {further.place}: {further.cause}"
        )
    return " ".join([error.remedy, *(doubt.text for doubt in doubts_about(votes, reading) if doubt.grave)])


def _offers(grid: Grid, stated: Reading) -> Iterator[str]:
    with suppress(MidgreyError):
        for added in candidates(replace(grid, notes=[]), stated):
            added = replace(
                added, columns={r: c for r, c in added.columns.items() if r not in stated.columns}
            )
            with suppress(MidgreyError):
                votes, reading, _ = _read(grid, stated.over(added))
                few = (
                    added.layout in ("wide", "transposed")
                    and min(votes.frame[side].n_unique() for side in ("observer", "stimulus")) < _FEW_COLUMNS
                )
                if not few and not any(doubt.grave for doubt in doubts_about(votes, reading)):
                    yield f"  {added.flags()}  gives {_outcome(votes)}"


def _outcome(votes: Votes) -> str:
    counts, frame = votes.notes[0].rpartition(": ")[2].rstrip("."), votes.frame.drop_nulls("score")
    if "first" not in frame:
        return f"{counts}, such as {frame['stimulus'][0]}, on a scale of {span(votes.scale)}."
    winners = frame.select(pl.when(pl.col("score") < 0).then("first").otherwise("second")).to_series()
    return f"{counts}, where {winners.mode().sort()[0]} wins most."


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
                frame = with_metadata(votes.frame, find_table(grid, Reading()), notes)
            except MidgreyError as error:
                errors.append(error)
            else:
                return replace(votes, frame=frame, notes=tuple(notes))
    raise errors[-1]


def _sheet_name(sheets: Sheets, wanted: str, place: str) -> str:
    alike = [name for name in sheets if name.strip().casefold() == wanted.strip().casefold()]
    if not alike:
        raise MidgreyError(place, f'has no sheet or table "{wanted}".', suggest(wanted, sheets))
    return wanted if wanted in alike else alike[0]


def _from_sheets(sheets: Sheets, place: str, stated: Reading) -> _Result:
    """The sheet that was asked for, or the only one that holds votes."""
    if stated.sheet is not None:
        return _advised(sheets[_sheet_name(sheets, stated.sheet, place)](), stated)
    found: dict[str, _Result | None] = {}
    unread: dict[str, int] = {}  # how many numbers each has
    for name, read in sheets.items():
        grid = None
        try:
            if not (grid := read()).cells.is_empty():
                found[name] = _read(grid, replace(stated, sheet=name))
        except NoVotesError:
            numbers = grid.cells.drop(ROW).cast(pl.Float64, strict=False) if grid else pl.DataFrame()
            unread[name] = sum(column.count() for column in numbers)
        except MidgreyError:  # votes with a mistake among them still make this a sheet of votes
            found[name] = None
    if len(found) > 1:
        raise MidgreyError(
            place,
            f"has votes in several sheets or tables: {listed(found, 30)}.",
            f'Choose one, as in --sheet "{next(iter(found))}".',
        )
    if not found and len(unread) != 1:
        remedy = f"Give --sheet to learn what one lacks: {listed(unread, 30)}. " if unread else ""
        raise MidgreyError(
            place, "has no sheet or table that could be read.", f"{remedy}For a study, give its folder."
        )
    name = next(iter(found or unread))
    votes, reading, references = found.get(name) or _advised(sheets[name](), replace(stated, sheet=name))
    if unread:
        votes = replace(
            votes, notes=(*votes.notes, f"Left out, as they could not be read as votes: {listed(unread)}.")
        )
    # A database keeps logs and forms beside its votes, whereas a large sheet is seldom anything else.
    least = math.inf if ', table "' in votes.origin else max(_FEW_NUMBERS, len(votes.frame))
    if large := [other for other, size in unread.items() if size >= least]:
        doubt = (
            f'{listed(large)} could not be read, but may hold more votes than "{name}". Choose with --sheet.'
        )
        votes = replace(votes, doubts=(*votes.doubts, doubt))
    return _Result(votes, reading, references)
