import numpy as np
import polars as pl
import pytest

from midgrey.api.results import analyse


def test_live_stall_gives_the_plain_mean_and_the_viewers_overall_ratings(reference_data):
    folder = reference_data / "live-stall"
    stimuli = analyse(folder / "traces.csv").stimuli
    raw = pl.read_csv(folder / "traces.csv", null_values=["nan", "NaN"]).drop_nulls()
    means = raw.group_by("stimulus", "time").agg(pl.col("score").mean()).sort("stimulus", "time")
    assert np.allclose([q for s in stimuli for q in s.trace.score], means["score"])
    published = dict(pl.read_csv(folder / "published_overall.csv").rows())
    r = np.corrcoef([s.overall for s in stimuli], [published[s.stimulus] for s in stimuli])[0, 1]
    assert r == pytest.approx(0.976, abs=0.001)


def test_jittered_times_share_a_grid_and_a_gap_stays_a_gap():
    random, times = np.random.default_rng(1), [t / 2 for t in range(1, 40) if t != 9]
    rows = [(o, "x", t + random.uniform(-0.03, 0.03), 40 + t) for o in "abc" for t in times]
    frame = pl.DataFrame(rows, schema=["observer", "stimulus", "time", "score"], orient="row")
    trace = analyse(frame, method="sscqe").stimuli[0].trace
    assert list(trace.time) == times
    assert set(trace.n) == {3}
