from itertools import combinations

import numpy as np
import polars as pl
import pytest
from scipy import stats
from support.panels import table, votes_of

from midgrey.analysis.differences.pipeline import compare_levels
from midgrey.analysis.pipeline import analyse_votes
from midgrey.analysis.settings import Options
from midgrey.analysis.significance import overlapping, tie_sets
from midgrey.errors import MidgreyError


def compared(frame, factor=None, within=(), method="dsis", anonymous=False, **options):
    votes = votes_of(frame, method, anonymous=anonymous)
    return compare_levels(votes, analyse_votes(votes, Options(**options)), factor, within)


def only_pair(*arguments, **options):
    (family,) = compared(*arguments, **options).families
    (pair,) = family.pairs
    return pair


def cube(marks):
    """From marks[source, condition, observer]."""
    return table({f"s{s}/c{c}": marks[s, c].tolist() for s, c in np.ndindex(marks.shape[:2])}).fill_nan(None)


NUMBER = pl.col("observer").str.slice(1).cast(int)


def test_conditions_match_scipys_paired_test_with_holms_steps():
    marks = np.random.default_rng(1).normal(3, 0.5, (4, 3, 15)) + np.array([0.6, 0.1, 0])[:, None]
    (family,) = compared(cube(marks)).families
    for pair in family.pairs:
        peer = stats.ttest_rel(*(marks[:, int(name[1])].mean(0) for name in (pair.first, pair.second)))
        assert (pair.test, pair.n) == ("paired t", 15)
        assert (pair.t, pair.p, pair.ci_low, pair.ci_high) == pytest.approx(
            (*peer, *peer.confidence_interval())
        )
    ordered = sorted(family.pairs, key=lambda pair: pair.p)
    steps = np.maximum.accumulate([k * pair.p for k, pair in zip((3, 2, 1), ordered, strict=True)])
    assert [pair.p_holm for pair in ordered] == pytest.approx(steps)
    assert [level.ties for level in family.levels] == [("a",), ("b",), ("b",)]


def test_laboratories_match_scipys_welch_test_on_observer_means():
    marks = np.random.default_rng(2).normal(3, 0.5, (3, 2, 17)) + (np.arange(17) < 6)
    pair = only_pair(cube(marks).with_columns(lab=NUMBER <= 6), "LAB")
    peer = stats.ttest_ind(marks.mean((0, 1))[:6], marks.mean((0, 1))[6:], equal_var=False)
    assert pair.test == "Welch t"
    assert (pair.t, pair.p, pair.df) == pytest.approx((*peer, peer.df))


def test_partly_paired_test_is_the_paired_test_when_nobody_is_alone():
    first, second = np.random.default_rng(3).normal(size=(2, 12))
    assert overlapping(first, second).p == pytest.approx(stats.ttest_rel(first, second).pvalue)


def test_partly_paired_test_keeps_its_level():
    random = np.random.default_rng(4)
    marks = random.normal(size=(2000, 1, 20)) + random.normal(size=(2000, 2, 20)) * [[0.5], [1]]
    marks[:, 0, :4] = marks[:, 1, 12:] = np.nan
    outcomes = [overlapping(*panel) for panel in marks]
    assert outcomes[0].test == "partly paired t"
    assert 0.035 < np.mean([outcome.p < 0.05 for outcome in outcomes]) < 0.065


def rotation(panels, effect, crossover):
    """24 observers and 4 seats: each sees every stimulus from every seat, or from just one."""
    random = np.random.default_rng(5)
    panel, observer, stimulus, seat = np.indices((panels, 24, 4, 4)).reshape(4, -1)
    score = random.normal(0, 0.5, (panels, 24))[panel, observer] + stimulus + random.normal(0, 0.6, len(seat))
    columns = {"panel": panel, "observer": observer, "stimulus": stimulus, "seat": seat}
    frame = pl.DataFrame(columns).cast(pl.String).with_columns(score=score - effect * (seat == 3))
    return frame.filter((observer + stimulus) % 4 == seat) if crossover else frame


@pytest.mark.parametrize("crossover", [False, True])
def test_false_alarms_stay_at_five_per_cent_of_families(crossover):
    families = compared(rotation(300, 0, crossover), "seat", ["panel"]).families
    assert 0.015 < np.mean([bool(family.differing) for family in families]) < 0.075  # 5 % and two SE


def test_planted_seat_effect_is_found_for_each_stimulus():
    families = compared(rotation(1, 1, False), "seat", ["stimulus"]).families
    assert [family.within for family in families] == [{"stimulus": name} for name in "0123"]
    assert all(pair.differs for family in families for pair in family.pairs_of("3").values())


def test_only_common_sources_are_compared():
    rows = {"easy/x": [5, 5, 5], "hard/x": [2, 3, 1], "hard/y": [3, 3, 3], "other/z": [1, 2, 1]}
    found = compared(table(rows))
    pairs = found.families[0].pairs_of("x")
    assert (pairs["y"].first, pairs["y"].difference) == ("x", -1)
    assert (pairs["z"].test, pairs["z"].differs) == (None, False)
    assert "2 of 3 pairs" in found.explanation


def test_codecs_are_matched_on_the_target_and_not_the_achieved_bit_rate():
    rows = {"s/a1": [1, 2], "s/a2": [3, 3], "s/a3": [5, 5], "s/b1": [2, 4], "s/b2": [4, 4]}
    name = pl.col("condition")
    frame = table(rows).with_columns(
        codec=name.str.head(1), bitrate=name.rank("dense") * 1.0, target=name.str.tail(1)
    )
    assert compared(frame, "codec").matched_on == ("target",)
    assert abs(only_pair(frame, "codec").difference) == 1.25


@pytest.mark.parametrize("column", ["session", "Block no", "reference_side", "faulty_showing"])
def test_codecs_are_not_matched_on_how_one_group_happened_to_see_them(column):
    # b is a grade better at every rung, but its lowest rung was shown with a's highest.
    rows = {f"s/{codec}{rung}": [rung + (codec == "b")] * 2 for codec in "ab" for rung in (1, 2, 3, 4)}
    name = pl.col("condition")
    early = name.is_in(["a1", "a2", "b3", "b4"]).cast(pl.String).alias(column)
    frame = table(rows).with_columns(early, codec=name.str.head(1), target=name.str.tail(1))
    assert compared(frame, "codec").matched_on == ("target",)
    assert only_pair(frame, "codec").difference == 1


@pytest.mark.parametrize(("observers", "p"), [(2, 0.5), (7, 1 / 64)])
def test_observers_who_all_agree_get_the_sign_test(observers, p):
    pair = only_pair(table({"s/x": [4] * observers, "s/y": [3] * observers}))
    assert (pair.test, pair.p, pair.ci_low) == ("sign", p, None)


def test_rejected_observer_is_left_out():
    rows = {"a/x": [5, 2, 2, 3, 3, 3, 3], "a/y": [1, 4, 4, 3, 3, 3, 3]}
    assert only_pair(table(rows), screening="kurtosis").n == 6


def test_smallest_difference_score_is_ranked_first():
    assert only_pair(table({"a/heavy": [40, 50], "a/light": [4, 6]}), method="dscqs").first == "light"


def test_unidentified_votes_are_not_paired():
    pair = only_pair(table({"a/x": [3, 4, 5], "a/y": [1, 3, 3]}), anonymous=True)
    assert pair.p == pytest.approx(stats.ttest_ind([3, 4, 5], [1, 3, 3], equal_var=False).pvalue)


def test_two_levels_share_a_letter_just_when_they_do_not_differ():
    random = np.random.default_rng(6)
    for size in random.integers(1, 12, 100).tolist():
        differing = {pair for pair in combinations(range(size), 2) if random.random() < 0.5}
        sets = tie_sets(size, differing)
        assert set().union(*sets) == set(range(size))
        assert {p for members in sets for p in combinations(members, 2)} == set(
            combinations(range(size), 2)
        ) - differing


@pytest.mark.parametrize(("factor", "within"), [("source", ()), ("seat", ()), ("condition", ["condition"])])
def test_nothing_to_compare_is_refused(factor, within):
    with pytest.raises(MidgreyError):
        compared(table({"a/x": [3, 4], "a/y": [1, 3]}), factor, within)
