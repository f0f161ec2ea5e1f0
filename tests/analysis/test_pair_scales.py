import json
import math
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import log_expit, log_ndtr, ndtri
from support.pairs import analysed, by_name, thurstone_panel

from midgrey.errors import MidgreyError

QUALITY = {"reference": 0, "good": -0.7, "fair": -1.5, "poor": -3}


def test_three_votes_in_four_are_one_jod():
    rows = by_name(analysed([(f"o{i % 20}", "reference", "x", -1 if i < 1500 else 1) for i in range(2000)]))
    assert rows["reference"].score == 0
    assert rows["x"].score == pytest.approx(-1, abs=0.002)
    assert rows["x"].bradley_terry == pytest.approx(-math.log(3), abs=0.002)
    assert (rows["reference"].rank, rows["x"].rank, rows["x"].n, rows["x"].votes) == (1, 2, 20, 2000)


def test_unanimous_pair_is_finite_and_not_certain():
    a, b = analysed([(f"o{i}", "a", "b", 1) for i in range(15)]).stimuli
    assert b.score - a.score == pytest.approx(1.4826 * ndtri(15.5 / 16))
    assert b.bradley_terry - a.bradley_terry == pytest.approx(math.log(31))
    assert a.score == pytest.approx(-b.score)
    assert 0 < b.ci_low < b.score - 0.5 < b.score + 0.5 < b.ci_high


def test_long_unanimous_chain_keeps_its_order_and_equal_steps():
    names = [f"c{i}" for i in range(25)]
    result = analysed([(f"o{i}", a, b, -1) for i in range(15) for a, b in pairwise(names)])
    assert np.diff([row.score for row in result.stimuli]) == pytest.approx(-1.4826 * ndtri(15.5 / 16))


@pytest.mark.parametrize(
    ("key", "log_chance"), [("score", lambda d: log_ndtr(d / 1.4826)), ("bradley_terry", log_expit)]
)
def test_scale_is_the_maximum_that_a_general_optimiser_finds(key, log_chance):
    rows, names = thurstone_panel(QUALITY, 6, seed=1), list(QUALITY)

    def cost(free):
        q = dict(zip(names, [0, *free], strict=True))
        votes = sum(log_chance(score * (q[b] - q[a])) for _, a, b, score in rows)
        # Three free values share three tied votes among six equal pairs.
        prior = sum(log_chance(q[a] - q[b]) + log_chance(q[b] - q[a]) for a, b in combinations(names, 2))
        return -votes - prior / 4

    found = [getattr(row, key) for row in analysed(rows).stimuli]
    assert found == pytest.approx([0, *minimize(cost, np.zeros(3)).x], abs=1e-4)


def test_intervals_cover_the_truth_and_repeat():
    panels = [thurstone_panel(QUALITY, 15, seed) for seed in range(25)]
    rows = [row for panel in panels for row in analysed(panel).stimuli[1:]]
    assert 0.9 <= np.mean([row.ci_low <= QUALITY[row.stimulus] <= row.ci_high for row in rows]) < 1
    assert analysed(panels[0]).stimuli[1:] == tuple(rows[:3])


def test_repeats_by_a_divided_panel_do_not_narrow_the_interval():
    x = analysed([(f"o{i}", "reference", "x", 1 if i % 2 else -1) for i in range(10)] * 100).stimuli[1]
    assert x.ci_high - x.ci_low > 2  # 1000 independent votes would give 0.23


def test_tie_is_half_a_win_for_each():
    wins = [(f"o{i}", "a", "b", 1) for i in range(6)]
    tied = analysed([*wins, ("p", "a", "b", 0), ("q", "b", "a", 0)])
    split = analysed([*wins, ("p", "a", "b", 1), ("q", "b", "a", 1)])
    assert tied.stimuli[0].score == pytest.approx(split.stimuli[0].score)
    assert (tied.pairs[0].wins, tied.pairs[0].ties, tied.pairs[0].losses) == (0, 2, 6)


def test_seven_grades_give_mean_differences_and_a_scale_of_grades():
    grades = {("a", "b"): (1, 2), ("c", "b"): (-1, 0), ("a", "c"): (3, 2)}
    result = analysed([(f"o{i}", *pair, v[i]) for pair, v in grades.items() for i in (0, 1)], "comparison")
    means = {(pair.condition, pair.against): pair.mean_grade for pair in result.pairs}
    assert means == {("a", "b"): -1.5, ("a", "c"): -2.5, ("b", "c"): -0.5}
    # Scheffé: a condition's mean differences, summed and divided by the number of conditions.
    assert [row.grade for row in result.stimuli] == pytest.approx([-4 / 3, 1 / 3, 1], abs=1e-4)
    assert [row.rank for row in result.stimuli] == [3, 2, 1]


def test_unconnected_parts_are_named_and_ranked_apart():
    result = analysed([(o, *pair, 1) for o in "pq" for pair in (("a", "b"), ("c", "reference"))])
    assert [(part.conditions, part.anchor) for part in result.parts] == [
        (("a", "b"), None),
        (("c", "reference"), "reference"),
    ]
    assert [(row.part, row.rank) for row in result.stimuli] == [(1, 2), (1, 1), (2, 2), (2, 1)]
    assert "2 unconnected parts" in result.warnings[0]


def test_self_comparisons_and_missed_votes_leave_the_scale_alone():
    rows = thurstone_panel(QUALITY, 3, seed=2)
    result = analysed([*rows, ("o0", "good", "good", 1), ("late", "good", "unseen", None)])
    assert result.stimuli[:4] == analysed(rows).stimuli
    assert (result.stimuli[4].n, result.stimuli[4].score, result.stimuli[4].rank) == (0, None, None)
    assert (result.observers[-1].reason, result.observers[-1].missed) == ("Cast no votes.", 1)


def test_sources_are_pooled_unless_asked_apart():
    rows = [(f"o{i}", "a", "b", sign, source) for i in range(8) for sign, source in ((1, "s"), (-1, "t"))]
    assert [row.rank for row in analysed(rows).stimuli] == [1, 1]
    apart = [(row.group, row.stimulus, row.rank) for row in analysed(rows, by="source").stimuli]
    assert apart == [("s", "a", 2), ("s", "b", 1), ("t", "a", 1), ("t", "b", 2)]


@pytest.mark.parametrize(
    "option", [{"screening": "kurtosis"}, {"screening": "correlation"}, {"model": "bias-inconsistency"}]
)
def test_options_for_ratings_are_refused(option):
    with pytest.raises(MidgreyError, match="does not apply to a paired comparison"):
        analysed([("o", "a", "b", 1)], **option)


def test_votes_that_compare_nothing_are_refused():
    with pytest.raises(MidgreyError, match="no vote that compares"):
        analysed([("o", "a", "a", 1), ("o", "a", "b", None)])


NAME = st.sampled_from("abcde")
VOTE = st.tuples(st.sampled_from("pqr"), NAME, NAME, st.sampled_from([-1, 0, 1, None]), st.sampled_from("st"))


@settings(max_examples=15)
@given(
    st.lists(VOTE, max_size=25), st.sampled_from([None, "source"]), st.sampled_from(["pair", "comparison"])
)
def test_any_votes_give_strict_json_and_the_same_scale_with_sides_swapped(rows, by, method):
    rows = [("p", "a", "b", 1, "s"), *rows]
    result = analysed(rows, method, by=by)
    json.dumps(result.to_dict(), allow_nan=False)
    swapped = analysed([(o, b, a, score and -score, s) for o, a, b, score, s in rows], method, by=by)
    one, other = ({(row.group, row.stimulus): row.score for row in r.stimuli} for r in (result, swapped))
    assert one == pytest.approx(other, abs=1e-6)
