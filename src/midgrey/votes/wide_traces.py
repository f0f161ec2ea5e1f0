"""Slider traces laid out with time down the rows, and a column for each observer."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np
import polars as pl

from midgrey.text import listed
from midgrey.votes.draft import Draft
from midgrey.votes.header import Table, check_row_lengths
from midgrey.votes.labels import is_export, label_frame, name_stimuli, require
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import ReadOptions
from midgrey.votes.vocabulary import is_description, is_summary, key, mentions_summary

_OF_A_TRACE = ("stimulus", "source", "condition", "repetition")
_FEWEST_SAMPLES = 3
_LATEST_START = 3600  # seconds; a later one is a date, or the time of day
_CLOCK = r"^(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)$"


def read_wide_traces(table: Table, options: ReadOptions, reader: MarkReader) -> Draft | None:
    """None unless the table is of this kind."""
    if table.body.is_empty() or is_export(table) or options.layout not in (None, "wide"):
        return None
    roles = table.roles(options.columns)
    if "time" not in roles or roles.keys() & {"observer", "score", "winner"}:
        return None
    clock, labels = roles["time"], {role: roles[role] for role in _OF_A_TRACE if role in roles}
    others = [column for column in table.names if column not in (clock, *labels.values())]
    summaries = [column for column in others if mentions_summary(table.names[column])]
    summaries += [column for column in others if key(table.names[column]) in ("q", "qt")]
    people = [c for c in others if c not in summaries and _holds_marks(table, c, reader)]
    factors = [column for column in others if column not in (*people, *summaries)]
    filled = table.body.with_columns(pl.col(list(labels.values())).forward_fill())  # as merged cells are
    keys = [*labels.values()] or [c for c in factors if not _describes(table.names[c])]
    if not people or not ("time" in options.columns or _counts_up(filled, clock, keys)):
        return None
    table = _without_other_rows(replace(table, body=filled), [clock, *keys], people, reader)
    check_row_lengths(table)
    if keys and not labels:
        labels, factors = {"stimulus": keys[0]}, [column for column in factors if column != keys[0]]
    time = reader.strict(_seconds(table.body[clock]), lambda index: table.cell(clock, index))
    require(time, table, clock, "time")
    time = time / 1000 if key(table.title(clock)).endswith("ms") else time
    rows = time.to_frame("time").hstack(label_frame(table, labels, factors).get_columns())
    if labels.keys() - {"repetition"}:
        rows = name_stimuli(rows, table, options.columns)
        require(rows["stimulus"], table, next(iter(labels.values())), "stimulus")
    else:
        rows = rows.with_columns(stimulus=pl.lit(PurePath(table.grid.place).stem))
    names = [table.title(column) for column in people]
    names = [
        f"{name} ({c})" if names.count(name) > 1 else name for name, c in zip(names, people, strict=True)
    ]
    height = len(rows)

    def cell(index: int) -> str:
        return table.cell(people[index // height], index % height)

    score = reader.strict(pl.concat([table.body[column] for column in people]), cell)
    frame = rows[np.tile(np.arange(height), len(people))].with_columns(
        observer=pl.Series(names).gather(np.repeat(np.arange(len(people)), height)), score=score
    )
    if summaries:
        table.grid.notes.append(f"Left out as summaries: {listed(map(table.title, summaries))}.")
    if factors:
        table.grid.notes.append(f"Not votes, but kept for --by: {listed(map(table.title, factors))}.")
    layout = "a wide table, one moment a row"
    return Draft(frame, table.grid.place, layout, cell, table.grid.notes, observers=tuple(names))


def with_one_stimulus(table: Table, options: ReadOptions) -> Table:
    """A long table of nothing but observer, time and score is one programme, named after its file."""
    if len(table.names) != 3 or table.roles(options.columns).keys() != {"observer", "time", "score"}:
        return table
    column = table.next_column
    body = table.body.with_columns(pl.lit(PurePath(table.grid.place).stem).alias(column))
    named = replace(table, body=body, names=table.names | {column: "stimulus"})
    roles = table.roles(options.columns)
    return named if _counts_up(body, roles["time"], [roles["observer"]]) else table


def _without_other_rows(table: Table, named: list[str], people: list[str], reader: MarkReader) -> Table:
    """Drop summaries below the samples, and rows with neither a time nor a mark, such as one of units."""
    for column in named:
        texts = table.body[column]
        alone = texts.filter(texts.is_unique()).tail(20).drop_nulls()
        table = table.without(texts.is_in([text for text in alone if is_summary(text)]), "a summary")
    idle = reader.lenient(_seconds(table.body[named[0]])).fill_nan(None).is_null()
    for column in people if idle.any() else ():
        idle &= reader.lenient(table.body[column]).fill_nan(None).is_null()
    return table.without(idle, "not a sample")


def _holds_marks(table: Table, column: str, reader: MarkReader) -> bool:
    texts = table.body[column].drop_nulls().head(200)
    numeric = sum(reader.mark(text) is not None for text in texts) > len(texts) / 2
    return numeric and not _describes(table.names[column])


def _describes(name: str) -> bool:
    return is_description(name) or key(name) in ("frame", "frameno", "framenumber", "timecode", "sample")


def _seconds(texts: pl.Series) -> pl.Series:
    """Times such as 1:02.5 as text in seconds. Others are left as they are."""
    parts = texts.str.extract_groups(_CLOCK).struct.unnest()
    hours, minutes, seconds = (part.str.replace(",", ".").cast(pl.Float64, strict=False) for part in parts)
    total = (hours.fill_null(0) * 3600 + minutes * 60 + seconds).cast(pl.String)
    return total.zip_with(total.is_not_null(), texts)


def _counts_up(body: pl.DataFrame, clock: str, keys: list[str]) -> bool:
    times = MarkReader(()).lenient(_seconds(body[clock])).fill_nan(None)
    if times.null_count() > len(times) / 2 or not (times <= _LATEST_START).any():
        return False
    timed = body.with_columns(times.alias(clock)).drop_nulls(clock)
    tests = {"rises": pl.col(clock).diff() > 0, "lasts": pl.len() >= _FEWEST_SAMPLES}
    shares = timed.select(
        **{name: (test.over(keys) if keys else test).mean() for name, test in tests.items()}
    )
    return bool((shares["rises"].item() or 0) > 0.9 and shares["lasts"].item() > 0.5)
