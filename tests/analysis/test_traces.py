"""q(t), P(q), delay, screening and the overall rating."""

import json
import statistics

import numpy as np
import polars as pl
import pytest
from support.commands import run
from support.traces import traces

from midgrey.api.questions import compare
from midgrey.api.results import analyse
from midgrey.errors import MidgreyError


def sscqe(frame, **options):
    return analyse(frame, method="sscqe", **options)


def test_live_stall_gives_the_plain_mean_and_the_viewers_overall_ratings(reference_data):
    folder = reference_data / "live-stall"
    stimuli = analyse(folder / "traces.csv").stimuli
    raw = pl.read_csv(folder / "traces.csv", null_values=["nan", "NaN"]).drop_nulls()
    means = raw.group_by("stimulus", "time").agg(pl.col("score").mean()).sort("stimulus", "time")
    assert [t for s in stimuli for t in s.trace.time] == means["time"].to_list()
    assert [q for s in stimuli for q in s.trace.score] == pytest.approx(means["score"].to_list(), abs=1e-9)
    published = dict(pl.read_csv(folder / "published_overall.csv").rows())
    theirs = [published[s.stimulus] for s in stimuli]
    assert statistics.correlation([s.overall for s in stimuli], theirs) == pytest.approx(0.976, abs=0.001)
    assert statistics.correlation([s.score for s in stimuli], theirs) == pytest.approx(0.943, abs=0.001)


@pytest.mark.parametrize("seed", range(4))
def test_each_moment_has_the_mean_and_interval_of_those_who_marked_it(seed):
    random = np.random.default_rng(seed)
    marks = np.where(random.random((9, 30)) < 0.15, None, random.uniform(0, 100, (9, 30)))
    frame = traces({(f"o{o}", "x"): own for o, own in enumerate(marks)})
    trace = sscqe(frame.sample(fraction=1, shuffle=True, seed=seed)).stimuli[0].trace
    for at, column in enumerate(marks.T):
        given = [mark for mark in column if mark is not None]
        assert (trace.time[at], trace.n[at]) == (at / 2, len(given))
        margin = 1.96 * statistics.stdev(given) / len(given) ** 0.5
        assert trace.ci_high[at] == pytest.approx(statistics.mean(given) + margin)


def test_an_observer_who_saw_it_twice_counts_once():
    once = traces({("a", "x"): [10] * 4, ("b", "x"): [80] * 4}, repetition=1)
    trace = sscqe(pl.concat([once, traces({("a", "x"): [30] * 4}, repetition=2)])).stimuli[0].trace
    assert (set(trace.score), set(trace.n)) == ({50}, {2})


@pytest.mark.parametrize(("step", "phase"), [(0.5, 0), (1, 0.5), (0.1, 0), (2, 0)])
def test_jittered_times_share_a_grid_and_a_gap_stays_a_gap(step, phase):
    random, times = np.random.default_rng(1), [(t + phase) * step for t in range(1, 40) if t != 9]
    rows = [(o, "x", t + step * random.uniform(-0.15, 0.15), 10 + t) for o in "abc" for t in times]
    frame = pl.DataFrame(rows, schema=["observer", "stimulus", "time", "score"], orient="row")
    trace = sscqe(frame).stimuli[0].trace
    assert trace.time == pytest.approx(times)
    assert set(trace.n) == {3}


def session():
    """Two segments, with the second shown first."""
    marks = {"news/low": [50, 51, 52, 53], "news/high": [90, 91, 92, 93]}
    return traces(
        {(observer, name): own for observer in "ab" for name, own in marks.items()},
        source=pl.lit("news"),
        condition=pl.col("stimulus").str.slice(5),
        session=pl.lit("1.1"),
        order=pl.when(pl.col("stimulus") == "news/low").then(2).otherwise(1),
    )


def test_traces_are_given_by_segment_parameter_and_session():
    found = sscqe(session())
    assert found.sources[0].trace.score == (70, 71, 72, 73)
    assert found.conditions[0].trace.score == (50, 51, 52, 53)
    (whole,) = found.sessions
    assert whole.trace.time == tuple(t / 2 for t in range(8))
    assert whole.trace.score == (90, 91, 92, 93, 50, 51, 52, 53)
    assert [(s.stimulus, s.start) for s in whole.segments] == [("news/high", 0), ("news/low", 2)]


def test_a_delay_moves_samples_back_across_a_boundary():
    low, high = sscqe(session(), delay=1).stimuli
    assert (high.trace.time, high.trace.score) == ((0, 0.5, 1, 1.5), (92, 93, 50, 51))
    assert (low.trace.time, low.trace.score) == ((0, 0.5), (52, 53))
    assert sscqe(session().drop("order"), delay=1).stimuli[1].trace.score == (92, 93)


def test_a_delay_between_samples_is_rounded_aloud():
    assert any("0.5 s in place of 0.6 s" in warning for warning in sscqe(session(), delay=0.6).warnings)


def test_the_histogram_is_the_share_of_time_at_each_level():
    slow = traces({("a", "x"): [12, 12, 12, 100]}, step=1)
    found = sscqe(pl.concat([slow, traces({("a", "y"): [50] * 8})]))
    own, whole = found.stimuli[0].histogram, found.grand_means[0].histogram
    assert (own.edges[2], own.probability[2], own.probability[-1]) == (10, 0.75, 0.25)
    assert [whole.cumulative[at] for at in (1, 2, 9, 10, 19)] == [0, 0.375, 0.375, 0.875, 1]


def panel(odd):
    """Twenty observers who differ evenly, and one whose marks are theirs plus `odd` in each 10 s window."""
    random, truth = np.random.default_rng(2), 50 + 20 * np.sin(np.arange(40))
    windows = np.array([random.permutation(np.linspace(-6, 6, 20)) for _ in truth]).T + truth
    marks = {(f"o{at}", "x"): own.repeat(20) for at, own in enumerate(windows)}
    return traces(marks | {("odd", "x"): (truth + odd).repeat(20)})


@pytest.mark.parametrize(
    ("odd", "words"),
    [
        ([11] * 9 + [0] * 31, "9 above and 0 below: over 20 % on one side"),
        ([11] * 8 + [0] * 32, None),
        ([11] * 3 + [-11] * 3 + [0] * 34, "3 above and 3 below: over 10 %, on both sides"),
        ([11] * 2 + [-11] * 2 + [0] * 36, None),
    ],
)
def test_window_screening_rejects_just_beyond_its_limits(odd, words):
    found = sscqe(panel(odd), screening="kurtosis")
    assert [o.observer for o in found.rejected] == (["odd"] if words else [])
    assert (words or "Kept") in found.observers[-1].reason
    assert set(found.stimuli[0].trace.n) == {20 if words else 21}
    assert found.before_screening.stimuli[0].n == 21


def test_without_a_rule_screening_only_advises():
    found = sscqe(panel([11] * 40))
    assert [o.observer for o in found.observers if o.would_reject] == ["odd"]
    assert set(found.stimuli[0].trace.n) == {21}


def test_correlation_screening_finds_a_slider_that_never_moved():
    frame = panel(-20 * np.sin(np.arange(40))).with_columns(pl.col("score").round(3))
    assert [o.observer for o in sscqe(frame, screening="correlation").rejected] == ["odd"]


def test_the_time_constant_is_recovered_from_ratings_on_another_scale(tmp_path):
    marks = np.random.default_rng(3).uniform(0, 100, (12, 6)).repeat(10, axis=1)
    weights = np.exp(np.arange(60) / 12)
    ratings = 1 + marks @ weights / weights.sum() / 25
    pl.DataFrame({"Video": [f"c{i}" for i in range(12)], "MOS": ratings}).write_csv(tmp_path / "mos.csv")
    frame = traces({("a", f"c{i}"): own for i, own in enumerate(marks)}, step=1)
    found = sscqe(frame, overall=tmp_path / "mos.csv")
    assert found.settings.recency == pytest.approx(12, abs=0.1)
    assert [s.overall for s in sscqe(frame, recency=12).stimuli] == pytest.approx(25 * (ratings - 1))
    with pytest.raises(MidgreyError, match="rates 0 of the stimuli"):
        sscqe(session(), overall=tmp_path / "mos.csv")


@pytest.mark.parametrize("options", [{"delay": -1}, {"delay": 60}, {"delay": float("nan")}, {"recency": 0}])
def test_impossible_settings_are_refused(options):
    with pytest.raises(MidgreyError, match=f"--{next(iter(options))}"):
        sscqe(session(), **options)


def test_trace_settings_are_refused_for_ratings():
    with pytest.raises(MidgreyError, match="no slider traces"):
        analyse(pl.DataFrame({"observer": ["a", "b"], "stimulus": "x", "score": [4, 5]}), delay=0)


def test_questions_are_put_to_each_observers_time_average():
    random = np.random.default_rng(4)
    frame = traces({(o, s): random.uniform(0, 100, 20) for o in "abcde" for s in "xy"})
    averages = frame.group_by("observer", "stimulus", maintain_order=True).agg(pl.col("score").mean())
    (ours,), (expected,) = (compare(each, scale="0:100").rows("pairs") for each in (frame, averages))
    assert ours == pytest.approx(expected)


def test_the_command_records_its_settings_and_keeps_curves_out_of_csv(tmp_path):
    session().write_csv(path := tmp_path / "traces.csv")
    found = json.loads(run("analyse", path, "--delay", 0.5, "--recency", 10, "--format", "json").out)
    assert (found["settings"]["delay"], found["settings"]["recency"]) == (0.5, 10)
    assert found["stimuli"][0]["trace"]["score"] == [51, 52, 53]
    header = run("analyse", path, "--format", "csv").out.splitlines()[0].split(",")
    assert "overall" in header and not {"trace", "histogram"} & set(header)
