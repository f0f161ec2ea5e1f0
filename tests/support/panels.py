"""Small vote tables for tests of the statistics and the report."""

import numpy as np
import polars as pl

from midgrey.analysis.pipeline import analyse_votes
from midgrey.analysis.settings import Options
from midgrey.standards.methods import find_method
from midgrey.votes.table import Votes


def votes_of(frame, method="dsis", **others):
    record = find_method(method)
    return Votes(frame.with_columns(pl.col("score").cast(pl.Float64)), record.score_scale, record, **others)


def table(rows):
    """From {"source/condition": [the vote of o1, of o2, ...]}, with None for a missed vote."""
    return pl.DataFrame(
        [
            (f"o{number}", name, *name.rsplit("/", 1), vote)
            for name, votes in rows.items()
            for number, vote in enumerate(votes, 1)
        ],
        dict.fromkeys(("observer", "stimulus", "source", "condition"), pl.String) | {"score": pl.Float64},
        orient="row",
    )


def matrix(votes):
    """From an array with a row for each stimulus, all under one condition. NaN is a missed vote."""
    return table({f"s{i}/c": row for i, row in enumerate(np.asarray(votes, float).tolist())}).fill_nan(None)


def wide_file(path, stimulus="stimulus"):
    frame = pl.read_csv(path, infer_schema=False).drop("content_id", strict=False)
    return frame.rename({stimulus: "stimulus"}).unpivot(
        index="stimulus", variable_name="observer", value_name="score"
    )


def analysed(frame, method="dsis", **options):
    return analyse_votes(votes_of(frame, method), Options(**options))
