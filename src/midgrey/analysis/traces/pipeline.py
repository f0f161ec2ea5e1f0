"""From slider samples to q(t) and an overall rating."""

import numpy as np
import polars as pl

from midgrey.analysis.pipeline import analyse_votes
from midgrey.analysis.results import Analysis
from midgrey.analysis.settings import Options
from midgrey.analysis.traces.results import Trace, TraceAnalysis, TraceScore, TraceSettings
from midgrey.progress import SILENT, Progress
from midgrey.votes.table import Votes

RECENCY = 26.0  # seconds (Hamberg and de Ridder, 1999)
_FACTOR = 1.96  # of BT.500's 95 % interval


def analyse_traces(votes: Votes, options: Options, progress: Progress = SILENT) -> TraceAnalysis:
    """The scores of the time averages, each with its trace from the observers who were kept."""
    averages = analyse_votes(votes, options, progress)
    traces = _traces(_samples(votes, averages))
    stimuli = []
    for row in averages.stimuli:
        trace = traces.get((row.group or "", row.stimulus), Trace())
        stimuli.append(TraceScore(**vars(row), overall=overall(trace, RECENCY), trace=trace))
    settings = TraceSettings(**vars(averages.settings), recency=RECENCY)
    return TraceAnalysis(**vars(averages) | {"settings": settings, "stimuli": tuple(stimuli)})


def overall(trace: Trace, recency: float) -> float | None:
    """The mean of q(t), with weights that decay exponentially back from its end."""
    if not trace.time:
        return None
    return float(np.average(trace.score, weights=np.exp((np.array(trace.time) - trace.time[-1]) / recency)))


def _samples(votes: Votes, averages: Analysis) -> pl.DataFrame:
    by, group = averages.settings.by, pl.lit("")
    if by is not None:
        coded = votes.coded(by)
        group = pl.lit(pl.Series(coded.names).gather(coded.codes))
    samples = votes.frame.select("stimulus", "observer", "time", "score", group=group).drop_nulls()
    rejected = pl.DataFrame(
        [(o.group or "", o.observer) for o in averages.rejected],
        schema={"group": pl.String, "observer": pl.String},
        orient="row",
    )
    return _on_grid(samples).join(rejected, on=["group", "observer"], how="anti")


def _on_grid(samples: pl.DataFrame) -> pl.DataFrame:
    """Times that jitter are moved to the nearest multiple of the usual step. Regular ones are kept."""
    steps = pl.col("time").unique().sort().diff().median()
    own = samples.group_by("stimulus", "observer").agg(steps).select(pl.col("time").median()).item()
    pooled = samples.group_by("stimulus").agg(steps).select(pl.col("time").median()).item()
    if own is None or pooled > 0.75 * own:
        return samples
    step = 1 / round(1 / own) if abs(round(1 / own) * own - 1) < 0.05 else float(f"{own:.2g}")
    return samples.with_columns(((pl.col("time") / step + 0.5).floor() * step).round(6))


def _traces(samples: pl.DataFrame) -> dict[tuple[str, str], Trace]:
    score, keys = pl.col("score"), ("group", "stimulus")
    margin = _FACTOR * pl.col("sd") / pl.col("n").sqrt()
    moments = (
        samples.group_by(*keys, "time", "observer", maintain_order=True)
        .agg(score.mean())  # an observer who saw it twice counts once
        .group_by(*keys, "time")
        .agg(score.mean(), sd=score.std(), n=pl.len())
        .select(*keys, "time", score, "n", ci_low=score - margin, ci_high=score + margin)
        .sort("time")
    )
    return {
        (str(group), str(stimulus)): Trace(**{column.name: tuple(column.to_list()) for column in part})
        for (group, stimulus), part in moments.partition_by(*keys, as_dict=True, include_key=False).items()
    }
