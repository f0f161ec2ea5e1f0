"""Reading the vote table back from an export."""

import os
from typing import Any, Protocol

import polars as pl

from midgrey.errors import MidgreyError
from midgrey.files import FORMULA_START
from midgrey.standards.methods import find_method
from midgrey.votes.options import ReadOptions
from midgrey.votes.table import Votes

_TYPES = {"score": pl.Float64, "bitrate": pl.Float64, "repetition": pl.Int64}


class DataFrame(Protocol):
    """A pandas or polars frame."""

    @property
    def columns(self) -> Any: ...


VoteSource = str | os.PathLike[str] | DataFrame
_NO_OPTIONS = ReadOptions()


def read_votes(path: Any, options: ReadOptions = _NO_OPTIONS) -> Votes:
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
