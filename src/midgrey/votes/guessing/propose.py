"""From what the user states to a whole reading: a known format first, and guesses for the rest."""

from dataclasses import replace

from midgrey.text import listed
from midgrey.votes.applying.cutting import cut, prepared
from midgrey.votes.formats.exports import export_reading
from midgrey.votes.formats.tools import known_format, qualtrics
from midgrey.votes.grid import Grid, NoVotesError
from midgrey.votes.guessing.guess import Guess
from midgrey.votes.guessing.header import find_table
from midgrey.votes.guessing.long import guess_long
from midgrey.votes.guessing.pairs import counted_sides
from midgrey.votes.guessing.rows import without_untested
from midgrey.votes.guessing.wide import guess_wide
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import COUNTS, Reading


def propose(grid: Grid, stated: Reading) -> Reading:
    """An exact reading. It keeps all that `stated` says."""
    if stated.exact:
        return stated
    if stated.layout in (None, "transposed") and "score" not in stated.columns:
        stated = stated.over(qualtrics(grid) or stated)
    table, reading = find_table(grid, stated), stated
    counted = prepared(table, Reading(rows=stated.rows))[0]
    found = export_reading(counted, stated)
    if not (found or stated.vote_columns) and stated.layout in (None, "long", "transposed"):
        found = known_format(counted, stated) or counted_sides(counted, stated)
    if found:
        reading = replace(
            stated.over(found), rows=stated.rows + found.rows, missing=stated.missing + found.missing
        )
    if reading.exact:
        return reading
    whole = cut(grid, table.header) if table.header == ("none",) else table
    table, reader = prepared(table, reading)[0], MarkReader(reading.missing)
    if reading.columns.keys() & COUNTS:  # then nothing is left to guess
        parts = {role: table.parts(name) for role, name in reading.columns.items()}
        return Guess(table, parts, replace(reading, layout="long")).spelt_out(whole)
    table = without_untested(table, table.roles(reading.columns).get("observer"))
    # Each gives None unless it finds its own evidence.
    if guess := guess_long(table, reading, reader) or guess_wide(table, reading, reader):
        return guess.spelt_out(whole)
    raise NoVotesError(
        grid.place,
        "holds no votes of single observers in a layout that is known.",
        "If each row is one vote, name its columns, as in --column observer=NAME --column stimulus=NAME "
        "--column score=NAME. If it holds several, give --vote-columns and --layout. "
        f"The columns: {listed(map(table.title, table.names), 20)}.",
    )
