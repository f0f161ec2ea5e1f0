import json
import math
import statistics

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.panels import analysed, matrix, table

from midgrey.errors import MidgreyError


def test_stimulus_has_mean_sd_and_standard_interval():
    (row,) = analysed(table({"a/x": [5, 4, 4, 3, None]})).stimuli
    sd = math.sqrt(2 / 3)
    assert (row.n, row.score, row.sd) == pytest.approx((4, 4, sd))
    assert (row.ci_low, row.ci_high) == pytest.approx((4 - 0.98 * sd, 4 + 0.98 * sd))


def test_unrated_stimulus_has_no_score_and_a_lone_vote_no_spread():
    analysis = analysed(table({"b/x": [None, None], "a/x": [3, None], "c/y": [2, 4]}))
    rows = json.loads(json.dumps(analysis.to_dict(), allow_nan=False))["stimuli"]
    assert [(r["stimulus"], r["n"], r["score"], r["sd"], r["ci_low"]) for r in rows[:2]] == [
        ("b/x", 0, None, None, None),
        ("a/x", 1, 3, None, None),
    ]
    assert [(row.n, row.score, row.margin) for row in analysis.conditions] == [(1, 3, None), (2, 3, 1.96)]
    assert [(o.votes, o.missed) for o in analysis.observers] == [(2, 1), (1, 2)]
    assert "no score for 1 of 3 stimuli" in " ".join(analysis.warnings)


@pytest.mark.parametrize("numbered", [True, False])
def test_repetitions_are_averaged_so_that_n_counts_people(numbered):
    rounds = [table({"a/x": votes}) for votes in ([5, 3, 1], [4, 3, None])]
    if numbered:
        rounds = [frame.with_columns(repetition=number) for number, frame in enumerate(rounds, 1)]
    (row,) = analysed(pl.concat(rounds)).stimuli
    assert (row.n, row.score, row.sd) == pytest.approx((3, 8.5 / 3, statistics.stdev([4.5, 3, 1])))


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 6), st.integers(2, 9))
def test_condition_interval_is_that_of_the_observers_own_means(seed, stimuli, observers):
    votes = np.random.default_rng(seed).integers(1, 6, (stimuli, observers))
    (row,) = analysed(matrix(votes)).conditions
    sd = votes.mean(axis=0).std(ddof=1)
    assert (row.n, row.score, row.sd) == pytest.approx((observers, votes.mean(), sd), abs=1e-9)
    assert row.margin == pytest.approx(1.96 * sd / math.sqrt(observers), abs=1e-9)


def test_missed_votes_do_not_tilt_a_condition_towards_its_better_attended_stimuli():
    (row,) = analysed(table({"easy/x": [5, 5, 5, 5], "hard/x": [1, 1, None, None]})).conditions
    assert (row.score, row.margin) == (3, 0)


def test_stimuli_with_separate_panels_pool_as_independent_means():
    (row,) = analysed(table({"a/x": [5, 3, None, None, None], "b/x": [None, None, 1, 2, 3]})).conditions
    assert row.margin == pytest.approx(1.96 * math.sqrt(2 / 2 + 1 / 3) / 2)


def test_hidden_reference_is_subtracted_observer_by_observer():
    votes = table({"a/reference": [5, 3, None], "a/x": [3, 4, 1], "b/x": [2, 2, 2]})
    analysis = analysed(votes, "acr-hr")
    reference, test, orphan = analysis.stimuli
    assert (reference.score, reference.sd, reference.mos) == (5, 0, 4)
    assert (test.n, test.score, test.sd, test.mos) == pytest.approx((2, 4.5, statistics.stdev([3, 6]), 8 / 3))
    assert (orphan.n, orphan.score, orphan.mos) == (0, None, 2)
    assert "hidden reference" in " ".join(analysis.warnings)


def test_hidden_reference_comes_from_the_same_group_if_that_has_one():
    near = table({"a/reference": [5], "a/x": [2]}).with_columns(distance=pl.lit("near"))
    far = table({"a/reference": [3], "a/x": [2]}).with_columns(distance=pl.lit("far"))
    assert [row.score for row in analysed(pl.concat([near, far]), "acr-hr", by="distance").stimuli] == [
        5,
        2,
        5,
        4,
    ]
    assert [row.score for row in analysed(near, "acr-hr", by="condition").stimuli] == [5, 2]


def test_groups_are_analysed_apart_and_named_as_text():
    votes = table({"a/x": [5, 1, 4, 2]}).with_columns(Seat=pl.Series([2, 1, 2, 1]))
    analysis = analysed(votes, by="seat")
    assert [(row.group, row.n, row.score) for row in analysis.stimuli] == [("2", 2, 4.5), ("1", 2, 1.5)]
    assert [(o.observer, o.group) for o in analysis.observers] == [
        ("o1", "2"),
        ("o3", "2"),
        ("o2", "1"),
        ("o4", "1"),
    ]
    assert analysis.settings.by == "Seat"


def test_group_without_votes_spoils_no_other():
    votes = table({"a/x": [5, None]}).with_columns(seat=pl.Series([1, 2]))
    assert [(row.n, row.score) for row in analysed(votes, by="seat").grand_means] == [(1, 5), (0, None)]


@pytest.mark.parametrize(
    ("votes", "options", "message"),
    [
        (table({"a/x": [3]}), {"screening": "kurtoses"}, 'Did you mean "kurtosis"'),
        (table({"a/x": [3]}), {"by": "sorce"}, 'Did you mean "source"'),
        (table({"a/x": [None]}), {}, "holds no votes"),
        (table({}), {}, "holds no votes"),
        (table({"a/x": [3]}).drop("condition"), {"method": "acr-hr"}, "hidden reference"),
    ],
)
def test_bad_input_is_explained(votes, options, message):
    with pytest.raises(MidgreyError, match=message):
        analysed(votes, **options)


def test_conditions_scored_on_different_sources_draw_a_warning():
    complete = {"a/x": [3], "a/y": [3], "b/x": [3], "b/y": [3]}
    assert "same sources" not in " ".join(analysed(table(complete)).warnings)
    assert "same sources" in " ".join(analysed(table(complete | {"b/y": [None]})).warnings)
