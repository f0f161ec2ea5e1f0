"""Writing the vote table."""

from pathlib import Path

import polars as pl

from midgrey.files import FORMULA_START, whole_file
from midgrey.votes.table import Votes


def write_votes(votes: Votes, path: Path) -> None:
    """Write one vote a row as CSV, naming the method, and saying so if the votes are simulated."""
    frame = votes.frame.with_columns(pl.col(pl.String).str.replace(FORMULA_START, "'$1"))
    if votes.method:
        frame = frame.with_columns(method=pl.lit(votes.method.name), variant=pl.lit(votes.method.variant))
    if votes.simulated:
        frame = frame.with_columns(simulated=pl.lit(True))
    with whole_file(path) as partial:
        frame.write_csv(partial)
