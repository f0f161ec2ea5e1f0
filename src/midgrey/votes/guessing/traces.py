"""Whether a column of times counts into the stimulus, as in a slider's trace."""

from collections.abc import Mapping

import polars as pl

from midgrey.votes.applying.columns import Table
from midgrey.votes.applying.long import ticks_a_second
from midgrey.votes.applying.traces import in_seconds
from midgrey.votes.guessing.evidence import kinds
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import SHOWN, Reading

_FEWEST_SAMPLES = 3
_MOST_TRIALS_OF_A_CLIP = 50
_SHORTEST_TRIAL = 3  # seconds
_LATEST_START, _DAY = 3600, 86_400  # seconds; later is a form's time of day, and a log's date


def is_sampled(table: Table, roles: Mapping[str, str], stated: Reading) -> bool:
    """Whether the `time` is a sample's, and not the time of day, the session's or that taken to vote."""
    if "time" in stated.columns:
        return True
    title, head = table.title(roles["time"]), table.body.head(200_000)
    keys = [roles[role] for role in ("observer", *SHOWN, "repetition") if role in roles]
    texts = head[roles["time"]] if "observer" in roles else in_seconds(head[roles["time"]])
    times = MarkReader().lenient(texts).fill_nan(None) / ticks_a_second(title)
    latest = _DAY if "observer" in roles else _LATEST_START
    if "first" in roles or times.null_count() > len(times) / 2 or not (times <= latest).any():
        return False
    if stated.method and stated.method.continuous:
        return True
    rows = head.with_columns(pl.col(keys).forward_fill(), time=times, whole=0).drop_nulls("time")
    traces, time = kinds(rows, *keys), pl.col("time")
    rises = (rows.select((time.diff() > 0).over("whole", *keys).mean()).item() or 0) > 0.9
    shared = times.n_unique() <= len(times) / 2  # samples fall on the same instants; response times do not
    lasts = rows.select((pl.len().over("whole", *keys) >= _FEWEST_SAMPLES).mean()).item() > 0.5
    if not lasts or not (rises or (shared and len(rows) > 10 * traces)):
        return False
    if kinds(rows, who := roles.get("observer", "whole")) < traces >= len(rows) / _MOST_TRIALS_OF_A_CLIP:
        steps = time.sort().diff().over(who)  # which runs on from clip to clip, at the pace of trials
        if rows.select((steps.min() > 0) & (steps.median() >= _SHORTEST_TRIAL)).item():
            table.grid.notes.append(
                f"{title} is taken as the session's clock. If the rows are samples of a trace, "
                f"give --column time={title}."
            )
            return False
    return True
