"""A laboratory's overall ratings of the stimuli that it also traced."""

from pathlib import Path

import polars as pl

from midgrey.errors import MidgreyError
from midgrey.text import listed
from midgrey.votes.files.opening import open_file
from midgrey.votes.grid import Grid
from midgrey.votes.guessing.header import find_table
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import Reading
from midgrey.votes.reading import read_votes
from midgrey.votes.vocabulary import words

_TELLING = ("overall", "retrospective", "mos", "mean")  # the surer first


def read_overall(path: Path) -> dict[str, float]:
    """Each stimulus's mean rating, from a table with a column of ratings or from any file of votes."""
    content = open_file(path)
    if isinstance(content, dict) and len(content) == 1:
        content = next(iter(content.values()))()
    frame = _listed(content) if isinstance(content, Grid) else None
    if frame is None:
        frame = read_votes(path).frame
    if "time" in frame:
        raise MidgreyError(path, "holds traces, not overall ratings.", "Give one rating of each stimulus.")
    return dict(frame.drop_nulls("score").group_by("stimulus").agg(pl.col("score").mean()).iter_rows())


def _listed(grid: Grid) -> pl.DataFrame | None:
    """None if the table has no one column of ratings."""
    table = find_table(grid, Reading())
    roles = table.roles({})
    named = [c for word in _TELLING for c, name in table.names.items() if word in words(name)]
    columns = list(table.names)
    rated = next(iter(named), None) or (None if "time" in roles else roles.get("score"))
    rated = rated or (columns[1] if len(columns) == 2 else None)
    if rated is None:
        return None
    parts = [roles[role] for role in ("source", "condition") if role in roles]
    labels = [roles["stimulus"]] if "stimulus" in roles else parts or [columns[0]]
    if rated in labels:
        remedy = f"Add a column called stimulus. The columns: {listed(map(table.title, columns))}."
        raise MidgreyError(grid.place, "does not say which stimulus each rating is of.", remedy)
    score = MarkReader().strict(table.body[rated], lambda index: table.cell(rated, index))
    return table.body.select(stimulus=pl.concat_str(labels, separator="/"), score=score)
