import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import stdtrit
from support.panels import analysed, matrix, table

from midgrey.analysis import jackknife

MODEL = {"model": "bias-inconsistency"}


def panel(seed, stimuli=40, observers=15, qualities=(1.5, 4.5)):
    random = np.random.default_rng(seed)
    noise = random.normal(size=(stimuli, observers)) * random.uniform(0.5, 0.9, observers)
    return random.uniform(*qualities, (stimuli, 1)) + random.normal(0, 0.3, observers) + noise


def dense_fit(votes):
    """The Recommendation's iteration, on stimuli × observers × repetitions."""
    score = np.nanmean(votes, (1, 2), keepdims=True)
    for _ in range(60):
        bias = np.nanmean(votes - score, (0, 2), keepdims=True)
        spread = np.nanstd(votes - score - bias, (0, 2), keepdims=True)
        weight = ~np.isnan(votes) / (spread**2 + 1e-8)
        score = np.nansum(weight * (votes - bias), (1, 2), keepdims=True) / weight.sum((1, 2), keepdims=True)
    error = np.nanstd(votes - score - bias, (1, 2)) / np.sqrt((~np.isnan(votes)).sum((1, 2)))
    return (score + bias.mean()).ravel(), error, (bias - bias.mean()).ravel(), spread.ravel()


def scores(analysis):
    return np.array([row.score for row in analysis.stimuli], float)


def margins(rows):
    return np.array([row.margin for row in rows], float)


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 2))
def test_fit_equals_the_dense_iteration_with_gaps_and_repetitions(seed, repetitions):
    random = np.random.default_rng(seed)
    votes = panel(seed, 60)[..., None] + random.normal(0, 0.3, (60, 15, repetitions))
    votes[random.random(votes.shape) < 0.1] = np.nan
    found = analysed(pl.concat([matrix(votes[..., r]) for r in range(repetitions)]), **MODEL)
    score, error, bias, spread = dense_fit(votes)
    assert scores(found) == pytest.approx(score, abs=1e-6)
    assert margins(found.stimuli) == pytest.approx(1.96 * error, abs=1e-6)
    assert [o.bias for o in found.observers] == pytest.approx(bias, abs=1e-6)
    assert [o.inconsistency for o in found.observers] == pytest.approx(spread, abs=1e-6)


@pytest.mark.parametrize("qualities", [(1.5, 4.5), (2.8, 3.2)])
@pytest.mark.parametrize("cast", [1, 2, 40], ids=["single vote", "two votes", "always 3"])
def test_odd_observer_cannot_take_all_the_weight(cast, qualities):
    sound = panel(1, qualities=qualities).round().clip(1, 5)
    odd = np.where(np.arange(40) < cast, 3, np.nan)
    alone, together = (scores(analysed(matrix(v), **MODEL)) for v in (sound, np.column_stack([sound, odd])))
    assert np.abs(together - alone).max() < 0.12
    assert together.std() > 0.85 * alone.std()


def test_single_wild_vote_moves_no_score_and_shows_no_inconsistency():
    sound = panel(2)
    found = analysed(matrix(np.column_stack([sound, [-3] + [np.nan] * 39])), **MODEL)
    assert scores(found) == pytest.approx(scores(analysed(matrix(sound), **MODEL)), abs=1e-6)
    assert found.observers[-1].inconsistency is None
    assert "limited the weight of 1 " in " ".join(found.warnings)


@pytest.mark.parametrize("seed", range(5))
def test_small_test_does_not_collapse_onto_one_observer(seed):
    found = analysed(matrix(panel(seed, stimuli=5, observers=6)), **MODEL)
    assert min(o.inconsistency for o in found.observers) > 0.02


@pytest.mark.parametrize("interval", ["standard", "calibrated"])
def test_unrated_stimulus_and_absent_observer_change_nothing_else(interval):
    votes = panel(3)
    whole = analysed(matrix(votes), interval=interval, **MODEL)
    padded = analysed(matrix(np.pad(votes, (0, 1), constant_values=np.nan)), interval=interval, **MODEL)
    assert (padded.stimuli[-1].n, padded.stimuli[-1].score, padded.observers[-1].bias) == (0, None, None)
    assert scores(padded)[:-1] == pytest.approx(scores(whole))
    assert margins(padded.stimuli[:-1]) == pytest.approx(margins(whole.stimuli), rel=1e-3)
    assert margins(padded.conditions) == pytest.approx(margins(whole.conditions), rel=1e-3)


def test_hidden_reference_keeps_the_top_grade():
    names = ["a/reference", *(f"a/c{i}" for i in range(9))]
    votes = table(dict(zip(names, panel(4, 10).tolist(), strict=True)))
    reference, *others = analysed(votes, "acr-hr", interval="calibrated", **MODEL).stimuli
    assert (reference.score, reference.margin) == (5, 0)
    assert all(row.margin > 0 for row in others)


def test_calibrated_mean_uses_students_t():
    found = analysed(matrix([[1, 2, 3, 4, 5], [2, 3, 4, 5, 5]]), interval="calibrated")
    t = 2.776445  # from tables, for 4 degrees of freedom
    assert found.stimuli[0].margin == pytest.approx(t * 0.5**0.5)
    assert found.conditions[0].margin == pytest.approx(t * np.std([1.5, 2.5, 3.5, 4.5, 5], ddof=1) / 5**0.5)


def test_calibrated_model_is_the_jackknife_over_observers():
    votes = panel(5, 60)
    found = analysed(matrix(votes), interval="calibrated", **MODEL)
    whole = dense_fit(votes[..., None])[0]
    shifts = np.array([dense_fit(np.delete(votes, i, 1)[..., None])[0] - whole for i in range(15)])
    factor = stdtrit(14, 0.975) * (14 / 15) ** 0.5
    assert margins(found.stimuli) == pytest.approx(factor * np.linalg.norm(shifts, axis=0), rel=2e-3)
    assert found.conditions[0].margin == pytest.approx(factor * np.linalg.norm(shifts.mean(1)), rel=2e-3)


def test_leaving_out_batches_gives_intervals_as_wide_as_leaving_out_each(monkeypatch):
    votes = matrix(panel(6, 50, 80))
    each = margins(analysed(votes, interval="calibrated", **MODEL).stimuli)
    monkeypatch.setattr(jackknife, "MOST_VOTES_REFITTED", 0)
    batched = margins(analysed(votes, interval="calibrated", **MODEL).stimuli)
    assert not np.allclose(batched, each)
    assert 0.93 < batched.mean() / each.mean() < 1.15


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.lists(st.sampled_from([1, 3, 3, 5, None]), min_size=4, max_size=4), min_size=1, max_size=4),
    st.sampled_from(["none", "kurtosis", "correlation"]),
    st.sampled_from(["standard", "calibrated"]),
)
@pytest.mark.filterwarnings("error")
def test_any_tiny_panel_scores_just_the_stimuli_that_have_votes(rows, screening, interval):
    votes = table({f"s{i}/c{i % 2}": row for i, row in enumerate([[3, None, None, None], *rows])})
    found = analysed(votes, screening=screening, interval=interval, **MODEL)
    for row in (*found.stimuli, *found.conditions):
        assert (row.score is None) == (row.n == 0)
        assert row.margin is None or (row.n > 1 and row.margin >= 0)
