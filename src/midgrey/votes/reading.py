"""Reading the vote table back from an export."""

from pathlib import Path

import polars as pl

from midgrey.errors import MidgreyError
from midgrey.files import FORMULA_START
from midgrey.standards.methods import find_method
from midgrey.votes.table import Votes

_TYPES = {"score": pl.Float64, "bitrate": pl.Float64, "repetition": pl.Int64}


def read_votes(path: Path) -> Votes:
    """Read a CSV file that `write_votes` wrote."""
    try:
        frame = pl.read_csv(path, infer_schema=False)
        frame = frame.with_columns(pl.all().str.replace("^'" + FORMULA_START[1:], "$1"))
        frame = frame.with_columns(pl.col(name).cast(kind) for name, kind in _TYPES.items() if name in frame)
        method = find_method(frame["method"][0], int(frame["variant"][0]))
    except (pl.exceptions.PolarsError, IndexError) as error:
        raise MidgreyError(path, "is not an export of votes.", "Make one with `midgrey export`.") from error
    kept = frame.drop("method", "variant", "simulated", strict=False)
    return Votes(kept, method.score_scale, method, "simulated" in frame, str(path))
