"""Claims that take the sources as a sample, as well as the observers."""

import numpy as np
import polars as pl
import pytest
from scipy import stats
from support.pairs import analysed, by_name, thurstone_panel
from support.panels import table, votes_of, wide_file

from midgrey.analysis.differences.pipeline import compare_levels
from midgrey.analysis.pipeline import analyse_votes
from midgrey.analysis.power import observers_for_difference, panel_sizes
from midgrey.analysis.settings import Options
from midgrey.report.sections import findings
from midgrey.report.subject import Subject


def cube(marks):
    """From marks[source, condition, observer]."""
    return table({f"s{s}/c{c}": marks[s, c].tolist() for s, c in np.ndindex(marks.shape[:2])}).fill_nan(None)


def drawn(seed, quality=(0, 0), sources=6, observers=15, effect=0.3, taste=0.2):
    random, size = np.random.default_rng(seed), len(quality)
    marks = random.normal(3, 0.5, (sources, size, observers)) + np.array(quality)[:, None]
    return marks + random.normal(0, effect, (sources, size, 1)) + random.normal(0, taste, (size, observers))


def asked(question, frame, *arguments, method="dsis"):
    votes = votes_of(frame, method)
    return question(votes, analyse_votes(votes, Options()), *arguments)


def pairs_of(frame, *arguments, **options):
    return asked(compare_levels, frame, *arguments, **options).families[0].pairs


def test_two_of_vqegs_31_differences_hold_over_sources(reference_data):
    frame = wide_file(reference_data / "vqeg-frtv1/525_high.csv")
    names = pl.col("stimulus").str.split("_").list
    pairs = pairs_of(frame.with_columns(source=names.first(), condition=names.last()), method="dscqs")
    assert (len(pairs), sum(pair.differs for pair in pairs)) == (36, 31)
    wider = [pair for pair in pairs if pair.differs_over_sources]
    assert len(wider) == 2
    assert all(pair.sources == 10 and pair.sources_first_better >= 9 for pair in wider)  # smaller is better


@pytest.mark.parametrize(("effect", "taste"), [(0.5, 0), (0.2, 0.4), (0, 0.5)])
def test_p_is_the_largest_of_those_by_source_by_observer_and_by_mean_squares(effect, taste):
    marks = drawn(1, (0.7, 0), effect=effect, taste=taste)
    gap = marks[:, 0] - marks[:, 1]
    rest = ((gap - gap.mean(0) - gap.mean(1)[:, None] + gap.mean()) ** 2).sum() / (5 * 14) / 90
    between, shared = gap.mean(1).var(ddof=1) / 6, max(gap.mean(0).var(ddof=1) / 15 - rest, 0)
    df = (between + shared) ** 2 / (between**2 / 5 + shared**2 / 14)
    quasi = stats.f.sf(gap.mean() ** 2 / (between + shared), 1, df)
    (pair,) = pairs_of(cube(marks))
    plain = [stats.ttest_1samp(gap.mean(axis), 0).pvalue for axis in (0, 1)]
    assert pair.p_holm_over_sources == pytest.approx(max(quasi, *plain))
    assert (pair.sources_first_better, pair.sources_second_better) == (
        (gap.mean(1) > 0).sum(),
        (gap.mean(1) < 0).sum(),
    )


@pytest.mark.parametrize("design", ["complete", "gaps", "between observers", "two sources"])
def test_equal_conditions_seldom_differ_over_sources(design):
    found = []
    for seed in range(60):
        marks = drawn(seed, sources=2 if design == "two sources" else 6, observers=20, effect=0.5)
        if design == "gaps":
            marks[np.random.default_rng(seed).random(marks.shape) < 0.4] = np.nan
        elif design == "between observers":
            marks[:, 0, :10] = marks[:, 1, 10:] = np.nan
        found += pairs_of(cube(marks))
    assert sum(pair.differs_over_sources for pair in found) <= 7 < sum(pair.differs for pair in found)


def test_one_source_shows_nothing_of_others_and_two_unanimous_ones_are_too_few():
    (one,) = pairs_of(cube(drawn(1, (2, 0), sources=1)))
    assert (one.differs, one.differs_over_sources, one.p_holm_over_sources) == (True, False, None)
    (two,) = pairs_of(table({f"{s}/{c}": [vote] * 15 for s in "st" for c, vote in (("x", 5), ("y", 1))}))
    assert (two.differs, two.p_holm_over_sources, two.ci_low_over_sources) == (True, 0.5, None)


@pytest.mark.parametrize("seed", range(4))
def test_names_and_row_order_change_no_comparison(seed):
    def figures(frame):
        return {
            (p.first[::step], p.second[::step], key): value
            for step in [1 if frame["condition"][0][0] == "c" else -1]
            for p in pairs_of(frame)
            for key, value in vars(p).items()
            if not isinstance(value, str)
        }

    frame = cube(drawn(seed, (0.8, 0.3, 0))).sample(fraction=1 - seed / 10, seed=seed)
    other = frame.sample(fraction=1, shuffle=True, seed=9).with_columns(pl.col(pl.String).str.reverse())
    assert figures(other) == pytest.approx(figures(frame))


@pytest.mark.parametrize(
    ("gaps", "claim"),
    [
        ([1, 1.1, 0.9, 1, 1.2, 0.8], "on these 6 sources, and likely on others like them."),
        ([2, 2, 1, 0, -0.5, -0.5], "on these 6 sources. On other sources, that was not shown to hold"),
        ([1], "on this one source. Nothing is shown about other sources."),
        ([0.01, 0], "was not shown to be better than"),
    ],
)
def test_findings_say_which_claim_they_make(gaps, claim):
    marks = drawn(2, sources=len(gaps), effect=0, taste=0)
    marks[:, 0] += np.array(gaps)[:, None]
    votes = votes_of(cube(marks))
    blocks = findings.blocks(Subject(analyse_votes(votes, Options()), votes, None))
    assert any(claim in " ".join(map(str, vars(block).values())) for block in blocks)


def test_sources_needed_follow_from_the_true_spread_and_find_the_difference():
    pilot = cube(drawn(1, (0,) * 12, sources=30, effect=0.3, taste=0.1))
    stimuli, need = asked(panel_sizes, pilot, [0.4]).needs
    assert (stimuli.sources, need.pilot_sources) == (None, 30)
    assert need.sd_sources == pytest.approx(0.3 * 2**0.5, rel=0.1)
    assert need.sources > need.fewest_sources == observers_for_difference(0.4 / need.sd_sources, 0.8)
    studies = [drawn(seed, (0.4, 0), need.sources, taste=0.1) for seed in range(60)]
    assert 0.68 < np.mean([pairs_of(cube(marks))[0].differs_over_sources for marks in studies]) < 0.92


def chosen(leads, seed=0):
    return [
        row
        for index, lead in enumerate(leads)
        for row in thurstone_panel({"a": lead, "b": 0, "c": -1}, 15, 10 * seed + index, [f"s{index}"])
    ]


@pytest.mark.parametrize(
    ("leads", "wider", "won", "claim"),
    [
        ([1.5] * 6, True, 6, "on these sources, and likely on others like them"),
        ([4, 4, 4, 4, -1, -1], False, 4, "but was not shown to hold on others"),
        ([2], None, 1, "Nothing is shown about other sources"),
    ],
)
def test_a_lead_in_jod_says_how_far_it_reaches(leads, wider, won, claim):
    result = analysed(chosen(leads))
    best, pair = by_name(result)["a"], result.pairs[0]
    assert (best.clear_of_next, best.clear_of_next_over_sources) == (True, wider)
    assert (pair.differs, pair.differs_over_sources) == (True, bool(wider))
    assert (pair.sources, pair.sources_won, pair.sources_lost) == (len(leads), won, len(leads) - won)
    assert claim in " ".join(result.notes())


@pytest.mark.parametrize("seed", range(3))
def test_names_and_row_order_change_no_interval_in_jod(seed):
    def figures(rows):
        return {
            (row.stimulus[-1], key): value
            for row in analysed(rows).stimuli
            for key, value in vars(row).items()
            if key != "stimulus"
        }

    rows = chosen([0.5, 1, 0], seed)
    other = [(o[::-1], f"{-ord(a)}{a}", f"{-ord(b)}{b}", vote, s[::-1]) for o, a, b, vote, s in rows]
    shuffled = [other[index] for index in np.random.default_rng(seed).permutation(len(other))]
    assert figures(shuffled) == pytest.approx(figures(rows), abs=1e-6)


@pytest.mark.parametrize("slips", [0, 3])
def test_everyone_pressing_the_first_is_side_bias_and_not_agreement(slips):
    order = [("a", "b", "s"), ("c", "a", "s"), ("b", "c", "s"), ("b", "a", "t"), ("a", "c", "t")]
    rows = [
        (f"o{o}", a, b, 1 if o == at < slips else -1, source)
        for o in range(15)
        for at, (a, b, source) in enumerate(order)
    ]
    result = analysed(rows)
    assert all(row.p is None for row in result.agreement)
    assert result.side_bias[0].favours == "first"
    assert any("went to the first picture" in warning for warning in result.warnings)
