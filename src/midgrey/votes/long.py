"""Tables with one vote a row."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from midgrey.errors import MidgreyError
from midgrey.standards.methods import Scoring
from midgrey.standards.scales import CONTINUOUS_QUALITY
from midgrey.text import listed
from midgrey.votes.draft import Draft
from midgrey.votes.grid import ROW, NoVotesError
from midgrey.votes.header import Table, check_row_lengths
from midgrey.votes.labels import is_export, label_frame, name_observers, name_stimuli, require
from midgrey.votes.long_rows import without_bookkeeping, without_other_rows
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import ReadOptions
from midgrey.votes.pairs import name_pairs, preferences
from midgrey.votes.practice import without_practice
from midgrey.votes.scaling import fitted, with_ends
from midgrey.votes.vocabulary import key

_LABELS = ("observer", "stimulus", "source", "condition", "first", "second", "repetition", "codec", "bitrate")
_SAMPLES_IN_A_TRACE = 3
_MOST_TRIALS_OF_A_CLIP = 50
_SHORTEST_TRIAL = 3  # seconds


def read_long(table: Table, roles: dict[str, str], options: ReadOptions, reader: MarkReader) -> Draft:
    """The votes of a table whose columns have these roles."""
    notes, exported = table.grid.notes, is_export(table)
    if not exported:
        table = without_bookkeeping(without_practice(table, roles.get("observer")), roles)
    table = without_other_rows(table, roles, reader, exported)
    if table.body.is_empty():
        raise NoVotesError(table.grid.place, "has a header but no votes.", "Check that it is the right file.")
    check_row_lengths(table)
    labels = {role: roles[role] for role in _LABELS if role in roles}
    if "winner" in roles and "condition" in labels:
        del labels["condition"]
    marks = {
        role: roles[role] for role in ("score", "winner", "reference_mark", "test_mark") if role in roles
    }
    timed = {"time": roles["time"]} if _is_trace(table, roles, options, exported) else {}
    used = labels | marks | timed
    factors = [column for column in table.names if column not in used.values()]
    frame = label_frame(table, labels, factors)
    for role in ("observer", "first", "second"):
        if role in labels:
            require(frame[role], table, labels[role], role if role == "observer" else f"{role} condition")
    paired = "first" in labels
    changing = frame.select(_changing(frame, table.body[roles["time"]]) if timed else []).get_columns()
    frame = frame.drop(column.name for column in changing)
    frame = name_pairs(frame, exported) if paired else name_stimuli(frame, table, options.columns)
    frame = frame.hstack(changing)
    if "observer" in labels and not (exported or timed or "observer" in options.columns):
        frame = name_observers(frame, notes)
    shown = next(roles[role] for role in ("stimulus", "condition", "source", "first") if role in roles)
    require(frame["stimulus"], table, shown, "stimulus")

    def read(role: str) -> pl.Series:
        return reader.strict(table.body[roles[role]], lambda index: table.cell(roles[role], index)).alias(
            role
        )

    scoring = Scoring.PREFERENCE if paired else None
    if "mark_a" in roles or "reference_mark" in roles:
        scoring = Scoring.DIFFERENCE
        both = _sided_marks(table, roles, read("mark_a"), read("mark_b")) if "mark_a" in roles else None
        reference, test = both or (read("reference_mark"), read("test_mark"))
        for role, given in zip(
            ("mark_a", "mark_b") if both else ("reference_mark", "test_mark"), (reference, test), strict=True
        ):
            scale = with_ends(options.scale, None) if options.scale else CONTINUOUS_QUALITY
            fitted(scale, read(role) if both else given, partial(table.cell, roles[role]))
        frame = frame.with_columns(
            reference_mark=reference, test_mark=test, score=(reference - test).round(9)
        )
    if "winner" in roles:
        frame = frame.with_columns(score=preferences(table, roles, reader, "winner" in options.columns))
    elif "score" in roles:
        frame = frame.with_columns(read("score"))
        if paired and not (exported or _is_graded(options) or (frame["score"] < 0).any()):
            raise MidgreyError(
                table.grid.place,
                f"does not say whether {table.title(roles['score'])} names a winner or grades a difference.",
                f"Give --column winner={table.title(roles['score'])}, or --method comparison.",
            )
    if timed:
        frame = frame.with_columns(read("time") / _ticks_a_second(table.title(roles["time"])))
        require(frame["time"], table, roles["time"], "time")
    if renamed := [
        f"{role} = {table.title(c)}" for role, c in used.items() if key(table.title(c)) != key(role)
    ]:
        notes.append(f"Columns: {', '.join(renamed)}.")
    if factors and not exported:
        notes.append(f"Not votes, but kept for --by: {listed(map(table.title, factors))}.")
    if "observer" not in frame:
        frame = frame.with_columns(observer=pl.int_range(1, pl.len() + 1).over("stimulus").cast(pl.String))
    voted = next(roles[role] for role in ("score", "winner", "test_mark", "mark_b") if role in roles)
    # Only the row numbers are kept for naming a cell, so that the text of the votes can be freed.
    places = replace(table, body=table.body.select(ROW), grid=replace(table.grid, cells=pl.DataFrame()))
    kind = "one comparison a row" if paired else "one timed sample a row" if timed else "one vote a row"
    return Draft(
        frame,
        table.grid.place,
        f"a long table, {kind}",
        partial(places.cell, voted),
        notes,
        scoring,
        anonymous="observer" not in roles,
        bitrate_name=table.title(roles["bitrate"]) if "bitrate" in roles else "bitrate",
        exported=exported,
    )


def _is_trace(table: Table, roles: Mapping[str, str], options: ReadOptions, exported: bool) -> bool:
    """Whether `time` counts into the stimulus, and is not the time of day or the time taken to vote."""
    if (
        "time" not in roles
        or "time" in options.columns
        or (exported and table.title(roles["time"]) == "time")
    ):
        return "time" in roles
    keys = [roles[role] for role in ("observer", "stimulus", "source", "condition") if role in roles]
    head = table.body.head(200_000)
    times = MarkReader(()).lenient(head[roles["time"]])
    if "first" in roles or times.null_count() > len(times) / 2 or (times > 10**8).any():
        return False
    if options.method and options.method.continuous:
        return True
    title = table.title(roles["time"])
    rows = head.select(keys).with_columns(time=times / _ticks_a_second(title))
    rising = rows.select((pl.col("time").diff() > 0).over(keys).mean())
    shared = times.n_unique() <= len(times) / 2  # samples fall on the same instants; response times do not
    traces = head.select(keys).n_unique()
    sampled = len(head) >= _SAMPLES_IN_A_TRACE * traces and (
        (rising.item() or 0) > 0.95 or (shared and len(head) > 10 * traces)
    )
    if sampled and "observer" in roles and _is_session_clock(rows, keys):
        table.grid.notes.append(
            f"{title} is taken as the session's clock. If the rows are samples of a trace, "
            f"give --column time={title}."
        )
        return False
    return sampled


def _ticks_a_second(title: str) -> int:
    return 1000 if key(title).endswith("ms") else 1


def _is_session_clock(rows: pl.DataFrame, keys: list[str]) -> bool:
    """Whether each observer's time runs on from clip to clip, at the pace of trials. They are `keys[0]`."""
    traces, observers = rows.select(keys).n_unique(), rows[keys[0]].n_unique()
    if traces == observers or len(rows) > _MOST_TRIALS_OF_A_CLIP * traces:
        return False
    steps = rows.select(pl.col("time").sort().diff().over(keys[0])).to_series().drop_nulls().to_numpy()
    return bool(len(steps) and steps.min() > 0 and np.median(steps) >= _SHORTEST_TRIAL)


def _changing(frame: pl.DataFrame, times: pl.Series) -> list[str]:
    """The columns that change during a trace, as a stream's bit rate does, and so do not name it."""
    keys = [name for name in ("observer", "stimulus", "source", "condition", "repetition") if name in frame]
    others = [name for name in frame.columns if name not in keys]
    if not others:
        return []
    trace = frame.select(keys).hash_rows()  # counting whole rows of text would take as much memory again

    def kinds(values: pl.Series) -> int:
        return (trace ^ values.hash(1)).n_unique()

    traces = trace.n_unique()
    return [] if kinds(times) < len(frame) else [name for name in others if kinds(frame[name]) > traces]


def _sided_marks(
    table: Table, roles: Mapping[str, str], a: pl.Series, b: pl.Series
) -> tuple[pl.Series, pl.Series]:
    """The reference's and the test's marks, from those for A and B."""
    sides = {"a": True, "1": True, "first": True, "b": False, "2": False, "second": False}
    column = roles["reference_side"]
    is_a = table.body[column].str.to_lowercase().replace_strict(sides, default=None, return_dtype=pl.Boolean)
    if is_a.null_count():
        place = table.cell(column, is_a.is_null().arg_true()[0])
        raise MidgreyError(place, "does not say which picture was the reference.", "Write A or B.")
    return a.zip_with(is_a, b), b.zip_with(is_a, a)


def _is_graded(options: ReadOptions) -> bool:
    return options.method is not None and options.method.scale.high > 1
