from itertools import combinations

import numpy as np
import pytest
from scipy import stats
from support.panels import matrix, votes_of

from midgrey.analysis.pipeline import analyse_votes
from midgrey.analysis.power import observers_for_difference, observers_for_interval, paired_power, panel_sizes
from midgrey.analysis.settings import Options
from midgrey.errors import MidgreyError


def needs(marks, *arguments, **options):
    votes = votes_of(matrix(marks))
    return panel_sizes(votes, analyse_votes(votes, Options()), *arguments, **options).needs


@pytest.mark.parametrize(
    ("effect", "power", "pairs"), [(0.2, 0.8, 199), (0.5, 0.8, 34), (0.8, 0.8, 15), (0.5, 0.95, 54)]
)
def test_panel_sizes_are_the_textbook_ones_for_cohens_effects(effect, power, pairs):
    assert observers_for_difference(effect, power) == pairs


def test_power_is_the_share_of_simulated_panels_that_find_the_difference():
    panels = np.random.default_rng(1).normal(0.6, 1, (12, 20_000))
    assert paired_power(0.6, 12) == pytest.approx(
        np.mean(stats.ttest_1samp(panels, 0).pvalue < 0.05), abs=0.01
    )


def test_extreme_effects_give_the_smallest_panel_or_none():
    assert (observers_for_difference(50, 0.8), observers_for_difference(1e-4, 0.8)) == (2, None)


def test_interval_of_half_a_deviation_needs_eighteen():
    # Student's t: 2.120 / √17 = 0.514, and 2.110 / √18 = 0.497.
    assert observers_for_interval(0.5) == 18


def test_spread_of_a_difference_is_pooled_over_pairs_and_free_of_observer_bias():
    random = np.random.default_rng(2)
    marks = random.normal(3, 0.5, (6, 10)) + random.normal(0, 1, 10)
    (need,) = needs(marks, [0.3])
    assert need.sd_difference**2 == pytest.approx(
        np.mean([(a - b).var(ddof=1) for a, b in combinations(marks, 2)])
    )
    assert need.sd_score**2 == pytest.approx(marks.var(1, ddof=1).mean())
    assert needs(marks, [0.3], comparisons=15)[0].observers > need.observers


@pytest.mark.parametrize(
    "options", [{"power": 80}, {"comparisons": 0}, {"differences": [0]}, {"differences": [np.nan]}]
)
def test_impossible_request_is_refused(options):
    with pytest.raises(MidgreyError):
        needs([[1, 2, 4], [3, 3, 4]], **options)


@pytest.mark.parametrize("marks", [[[1], [3]], [[2, 2], [3, 3]]])
def test_pilot_without_spread_is_refused(marks):
    with pytest.raises(MidgreyError, match="disagree"):
        needs(marks)
