"""The reading of a table with several votes in each row."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from midgrey.text import listed
from midgrey.votes.applying.columns import Table, joined
from midgrey.votes.applying.cutting import check_row_lengths
from midgrey.votes.grid import ROW
from midgrey.votes.guessing.axes import is_transposed, label_column, row_labels
from midgrey.votes.guessing.block import find_block
from midgrey.votes.guessing.column_names import with_column_names
from midgrey.votes.guessing.evidence import EDGE
from midgrey.votes.guessing.guess import Guess
from midgrey.votes.guessing.lines import strangers
from midgrey.votes.guessing.naming import name_parts
from midgrey.votes.guessing.panel import (
    is_packed,
    is_panel,
    is_tally,
    refuse_log,
    refuse_slots,
    refuse_square,
)
from midgrey.votes.guessing.rows import with_merged
from midgrey.votes.guessing.traces import is_sampled
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import FILE, SHOWN, Reading
from midgrey.votes.vocabulary import is_description, key, words


def guess_wide(table: Table, reading: Reading, reader: MarkReader) -> Guess | None:
    """Which rows and columns hold the votes, which way round they are, and what each is called."""
    if traces := _traces(table, reading, reader):
        return traces
    stated, guessing = reading.layout or reading.vote_columns, not reading.layout
    if not (stated or reading.columns):
        refuse_log(table)
    block = find_block(table, reading, reader)
    if not np.isfinite(block.marks).any() or not (stated or is_panel(block)):
        return None
    table, names = block.table, [table.names[column] for column in block.votes]
    if all(names[:-1]):
        check_row_lengths(table.only(column for column in table.names if column not in block.summaries))
    roles = table.only(block.labels).roles(reading.columns)
    label = label_column(block, roles)
    if guessing:
        refuse_square(block, label)
        layout = "counts" if is_tally(block) else "wide"
        if layout == "wide" and is_transposed(block, roles, label, reading):
            layout = "transposed"
        reading = replace(reading, layout=layout)
    transposed = reading.layout == "transposed"
    edge = len(names) if transposed else EDGE  # a form asks about its observer anywhere among the stimuli
    if not reading.vote_columns and all(names) and (odd := strangers(names, edge)):
        table.grid.doubts.append(
            "Named unlike the other columns, but counted as votes: "
            f"{listed(names[at] for at in odd)}. If they are not, give --vote-columns."
        )
    if reading.layout not in ("counts", "wins"):
        table, reading = with_column_names(block, reading, guessing)
    if transposed:
        refuse_slots(block)
    used = row_labels(block, roles, label, transposed)
    if len(block.labels) > 1:
        needed = [column for role, column in used.items() if role not in ("codec", "bitrate")]
        table = with_merged(table, block.labels, needed)
    factors = [column for column in block.labels if column not in used.values()]
    parts = name_parts(table, used, factors, reading)
    shown = parts.get("stimulus") or parts.get("source", ()) + parts.get("condition", ())
    if down := parts.get("observer") if transposed else shown:
        _note_ends(table, table.body.select(joined(down, "/").fill_null("")).to_series().to_list())
    if reading.layout == "counts":
        totals = [c for c, name in table.names.items() if {"total", "n", "count", "votes"} & set(words(name))]
        total = roles.get("total") or next((c for c in totals if c not in block.votes), None)
        parts |= {"total": (total,)} if total else {}
    else:
        slots = all(re.fullmatch(r"vote\d+", key(name)) for name in names)  # as Microsoft's P.910 writes them
        listing = slots or (guessing and not transposed and is_packed(block))
        reading = replace(reading, anonymous=reading.anonymous or listing)
    return Guess(table, parts, reading, block.votes)


def _traces(table: Table, reading: Reading, reader: MarkReader) -> Guess | None:
    """Time down the rows, and a column for each observer."""
    roles = table.roles(reading.columns)
    timed = "time" in roles and not roles.keys() & {"observer", "score"}
    if not timed or reading.layout not in (None, "wide", "traces"):
        return None
    clock, labels = roles["time"], {role: roles[role] for role in (*SHOWN, "repetition") if role in roles}
    others = [column for column, name in table.names.items() if column != clock and not is_description(name)]
    if not labels and (worded := [column for column in others if not reader.fills(table.body[column])]):
        labels["stimulus"] = worded[0]
    if not is_sampled(table, labels | {"time": clock}, reading):
        return None
    block = find_block(table, replace(reading, columns={**reading.columns, "time": f"@{clock}"}), reader)
    table = block.table.filling(*(column for column in labels.values() if table.body[column].has_nulls()))
    untimed = ~table.body[clock].str.contains(r"\d").fill_null(False)
    table = table.without(untimed & pl.Series(np.isnan(block.marks).all(axis=1)), "not a sample")
    if not labels.keys() & SHOWN:
        labels["stimulus"] = (table := table.with_file_name()).find(FILE)
    factors = [column for column in block.labels if column not in (clock, *labels.values())]
    parts = name_parts(table, labels | {"time": clock}, factors, reading)
    return Guess(table, parts, replace(reading, layout="traces"), block.votes) if block.votes else None


def _note_ends(table: Table, names: list[str]) -> None:
    """Name the first and last rows, and any odd ones near them: a footer can hold numbers just like votes."""
    rows, grid = table.body[ROW], table.grid
    grid.notes.append(f'The rows run from "{names[0]}" (row {rows[0]}) to "{names[-1]}" (row {rows[-1]}).')
    odd, gaps = set(strangers(names)), (rows.diff() > 1).arg_true()
    if len(gaps) == 1 and len(names) - gaps[0] <= min(EDGE, len(names) / 4):
        odd.update(range(gaps[0], len(names)))
    if odd:
        found = listed(f'"{names[at]}" (row {rows[at]})' for at in sorted(odd))
        rule = ",".join(str(rows[at]) for at in sorted(odd))
        grid.doubts.append(
            f"Unlike the other rows, but counted as votes: {found}. If not, give --rows '!{rule}'."
        )
