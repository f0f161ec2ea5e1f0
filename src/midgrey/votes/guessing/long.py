"""The reading of a table with one vote a row."""

from dataclasses import replace

import polars as pl

from midgrey.text import listed
from midgrey.votes.applying.columns import Table
from midgrey.votes.applying.long import LABELS
from midgrey.votes.grid import distinct
from midgrey.votes.guessing.evidence import kinds
from midgrey.votes.guessing.guess import Guess
from midgrey.votes.guessing.naming import name_parts
from midgrey.votes.guessing.pairs import first_wins, with_sides
from midgrey.votes.guessing.roles import VOTED, long_roles
from midgrey.votes.guessing.rows import with_merged, without_footers
from midgrey.votes.guessing.traces import is_sampled
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import FILE, SHOWN, Reading


def guess_long(table: Table, reading: Reading, reader: MarkReader) -> Guess | None:
    """Which rows count, and which further columns name the stimuli and the observers."""
    if reading.layout not in (None, "long") or reading.vote_columns:
        return None
    table = with_sides(table, reading.columns)
    if not (roles := long_roles(table, reading, reader)):
        return None
    shown = ("first", "second") if "first" in roles else ("stimulus",) if "stimulus" in roles else SHOWN
    voted = next(roles[role] for role in VOTED if role in roles)
    unvoted = pl.col(voted).map_batches(reader.lenient, pl.Float64).fill_nan(None).is_null()
    if "winner" in roles:  # which may be any text, so it takes a condition beside it to make a vote
        unvoted &= pl.any_horizontal(pl.col(voted, roles["first"]).is_null())
    needed = [roles[role] for role in ("observer", *shown) if role in roles]
    table = without_footers(table, needed, roles.get("stimulus"), unvoted)
    table = with_merged(table, [column for column in table.names if column != voted], needed)
    _doubt_idle_files(table, voted)
    if "winner" in roles:
        roles.pop("condition", None)
        reading = replace(reading, first_wins=reading.first_wins or first_wins(table, roles, reading, reader))
    if "time" in roles and not is_sampled(table, roles, reading):
        del roles["time"]
    elif "time" in roles and not roles.keys() & SHOWN:  # one programme, which is named after its file
        roles["stimulus"] = (table := table.with_file_name()).find(FILE)
    if {"first", "stimulus"} <= roles.keys() and "source" not in roles:
        pairs = kinds(table.body, roles["stimulus"], roles["first"], roles["second"])
        if pairs > 2 * table.body[roles["stimulus"]].n_unique():  # so it names the clip, and not the pair
            roles["source"] = roles.pop("stimulus")
    labels = {role: roles[role] for role in (*LABELS, "time") if role in roles}
    factors = [column for column in table.names if column not in roles.values()]
    parts = {role: (c,) for role, c in roles.items()} | name_parts(table, labels, factors, reading)
    return Guess(table, parts, replace(reading, layout="long"))


def _doubt_idle_files(table: Table, voted: str) -> None:
    """One of several files that gives no vote may only call its columns otherwise."""
    if column := table.file_column:
        files = distinct(table.grid.cells[column])
        if len(idle := files.filter(~files.is_in(table.body.drop_nulls(voted)[column].implode()))):
            table.grid.doubts.append(
                f"No vote is counted from {listed(idle, 5)}. Check that the columns there are named as in "
                "the other files, or give only the files of votes."
            )
