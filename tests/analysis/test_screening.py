from fractions import Fraction

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.panels import analysed, matrix, table

from midgrey.analysis.screening import kurtosis_verdict


def screened(votes, method="dsis"):
    return analysed(votes, method, screening="kurtosis")


def rejected(analysis):
    return [observer.observer for observer in analysis.rejected]


def exact_counts(votes):
    """P and Q for each observer, in exact arithmetic."""
    counts = [[0, 0] for _ in votes[0]]
    for row in votes:
        cast = {i: Fraction(int(vote)) for i, vote in enumerate(row) if not np.isnan(vote)}
        off = {i: vote - sum(cast.values()) / len(cast) for i, vote in cast.items()}
        if squares := sum(d**2 for d in off.values()):
            factor = 4 if 2 <= len(off) * sum(d**4 for d in off.values()) / squares**2 <= 4 else 20
            for i, d in off.items():
                counts[i][d < 0] += d**2 >= factor * squares / (len(off) - 1)
    return counts


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(2, 25))
def test_counts_equal_those_of_exact_arithmetic(seed, observers):
    random = np.random.default_rng(seed)
    votes = random.normal(random.uniform(1, 5, (20, 1)), 0.7, (20, observers)).round().clip(1, 5)
    votes[random.random(votes.shape) < 0.1] = np.nan
    assert [[o.above, o.below] for o in screened(matrix(votes)).observers] == exact_counts(votes)


def test_vote_exactly_on_the_limit_counts():
    # Mean 3, S = 1, kurtosis 3.5: the vote of 5 is exactly 2 S away.
    assert [o.above for o in screened(matrix([[5, 2, 2, 3, 3, 3, 3]])).observers] == [1, 0, 0, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("above", "below", "votes", "is_rejected", "words"),
    [
        (1, 1, 40, False, "within the 5 %"),
        (1, 1, 39, True, "both sides"),
        (13, 7, 100, False, "one side"),
        (12, 7, 100, True, "19 of 100 votes (19.0 %)"),
        (0, 0, 10, False, "no vote of 10"),
    ],
)
def test_verdict_follows_both_limits_and_says_why(above, below, votes, is_rejected, words):
    verdict, reason = kurtosis_verdict(above, below, votes)
    assert verdict is is_rejected
    assert words in reason


@pytest.mark.parametrize("vote", [5, 0.1])
def test_unanimous_stimulus_rejects_nobody(vote):
    analysis = screened(matrix([[vote] * 10 + [np.nan] * 5, [2, 3, 4] * 5]), "dscqs")
    assert {(o.above, o.below, o.rejected) for o in analysis.observers} == {(0, 0, False)}


def test_constant_voter_and_single_vote_leave_scores_finite():
    analysis = screened(table({"a/x": [3, 5, 4, 1], "b/x": [3, 1, 2, None]}))
    assert [row.score for row in analysis.stimuli] == [3.25, 2]
    assert 0 < analysis.conditions[0].margin < 2


def test_each_repetition_is_a_presentation_and_both_results_are_kept():
    high, low = [5, 2, 2, 3, 3, 3, 3], [1, 4, 4, 3, 3, 3, 3]  # the first observer's votes average out
    votes = pl.concat([table({"a/x": high, "b/x": [5] + [4] * 6}), table({"a/x": low})])
    analysis = screened(votes)
    assert rejected(analysis) == ["o1"]
    assert (analysis.stimuli[1].n, analysis.stimuli[1].score) == (6, 4)
    assert analysis.before_screening.stimuli[1].score == pytest.approx(29 / 7)
    assert analysed(votes).stimuli == analysis.before_screening.stimuli


def test_rejecting_much_of_a_sound_panel_draws_a_warning():
    votes = matrix(np.random.default_rng(0).normal(3, 0.8, (200, 100)).round().clip(1, 5))
    assert "does not suit" in " ".join(screened(votes).warnings)
    assert not analysed(votes).warnings
