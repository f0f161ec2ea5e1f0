"""Tests put on one scale through their common set. Every vote here is made up, but for VQEG's."""

import csv
import json

import numpy as np
import polars as pl
import pytest
from python_calamine import CalamineWorkbook
from scipy import stats
from support.commands import run
from support.designs import design

from midgrey import MidgreyError, join
from midgrey.study.planning.planner import make_plan
from midgrey.study.results.vote_table import vote_table
from midgrey.study.store.records import Vote

TRUTH = np.random.default_rng(0).uniform(25, 75, 60)
COMMON = range(20, 32)
TRUTH[COMMON] = TRUTH[40:52] = np.linspace(25, 75, 12)


def marks(stimuli, offset=0, gain=1, seed=0, noise=5, observers=15, truth=TRUTH):
    """Stimulus × observer, of a test for which truth = offset + gain × score."""
    random = np.random.default_rng(seed)
    seen = truth[stimuli, None] + noise * random.normal(size=(len(stimuli), observers))
    return (seen + noise * random.uniform(-1, 1, observers) - offset) / gain


def table(stimuli, values, who="o"):
    rows = [(f"{who}{o}", f"clip{stimuli[s]:02}", vote) for (s, o), vote in np.ndenumerate(values)]
    return pl.DataFrame(rows, ["observer", "stimulus", "score"], orient="row")


def votes(stimuli, *mapping, **keys):
    return table(stimuli, marks(stimuli, *mapping, **keys))


def joined(*frames, **options):
    return join(dict(zip("abc", frames, strict=False)), **{"scale": "0:100"} | options)


def column(rows, key):
    return np.array([getattr(row, key) for row in rows])


def warned(found, words):
    return [text for text in found.warnings if words in text]


FIRST, SECOND = votes(range(32)), votes(range(20, 52), 10, 0.8, seed=1)


def test_noiseless_tests_give_the_mapping_exactly_even_through_a_third():
    mappings = {range(32): (0, 1), range(20, 52): (10, 0.8), range(40, 60): (-20, 1.5)}
    found = joined(*(votes(stimuli, *mapping, noise=0) for stimuli, mapping in mappings.items()))
    assert [(t.offset, t.gain) for t in found.tests] == [pytest.approx(each) for each in mappings.values()]
    assert [t.through for t in found.tests] == [None, None, "b"]
    assert column(found.stimuli, "score") == pytest.approx(TRUTH)


def test_two_tests_give_demings_regression():
    y, x = marks(COMMON, noise=8), marks(COMMON, 10, 0.8, seed=3, noise=6)
    found = joined(table(COMMON, y), table(COMMON, x))
    gain, extra = found.tests[1].gain, found.disagreement**2

    def noise(values):
        left = values - values.mean(axis=0) - values.mean(axis=1, keepdims=True) + values.mean()
        return (left**2).sum() / (11 * 14) / 15

    ratio = (noise(y) + extra) / (noise(x) + extra / gain**2)
    (xx, xy), (_, yy) = np.cov(x.mean(axis=1), y.mean(axis=1))
    deming = (yy - ratio * xx + np.sqrt((yy - ratio * xx) ** 2 + 4 * ratio * xy**2)) / (2 * xy)
    assert (gain, found.tests[1].offset) == pytest.approx((deming, y.mean() - deming * x.mean()), rel=1e-5)
    assert gain > 1.001 * xy / xx
    (pair,) = found.agreement
    assert pair.pearson == pytest.approx(stats.pearsonr(x.mean(axis=1), y.mean(axis=1))[0])
    assert pair.spearman == pytest.approx(stats.spearmanr(x.mean(axis=1), y.mean(axis=1))[0])
    assert pair.rmse == pytest.approx(np.std(y.mean(axis=1) - deming * x.mean(axis=1)), rel=1e-5)


def test_offset_alone_has_welchs_interval_and_passes_it_to_the_scores():
    first, second = marks(COMMON), marks(range(20, 33), 7, seed=1)
    second[:12] += (first.mean(axis=1) - 7 - second[:12].mean(axis=1))[:, None]  # so no disagreement
    found = joined(table(COMMON, first), table(range(20, 33), second), fit="offset")
    ours = first.mean(axis=0)
    welch = stats.ttest_ind(ours, second[:12].mean(axis=0), equal_var=False).confidence_interval()
    assert (found.tests[1].offset_low, found.tests[1].offset_high) == pytest.approx(welch)
    own = second[:12].mean(axis=0) - second[12]  # each observer's bias cancels
    welch = stats.ttest_ind(ours, own, equal_var=False).confidence_interval()
    assert (found.stimuli[-1].ci_low, found.stimuli[-1].ci_high) == pytest.approx(welch)


@pytest.mark.parametrize("seed", range(4))
def test_choice_of_scale_and_order_of_tests_change_nothing_but_the_units(seed):
    frames = [votes(s, seed=3 * seed + at) for at, s in enumerate((range(32), range(20, 52), range(26, 60)))]
    one = joined(*frames)
    other = joined(*frames, onto="c")
    back = one.tests[2].offset + one.tests[2].gain * column(other.stimuli, "score")
    assert back == pytest.approx(column(one.stimuli, "score"), abs=1e-4)
    shrunk = frames[1].with_columns(pl.col("score") / 4 + 3)
    turned = joined(frames[2], shrunk, frames[0], onto="c")
    by_name = sorted(turned.stimuli, key=lambda row: row.stimulus)
    for key in ("score", "ci_low"):
        assert column(by_name, key) == pytest.approx(column(one.stimuli, key), abs=1e-4)
    assert one.warnings == ()


def test_one_table_with_a_column_gives_what_its_parts_do():
    second = pl.col("observer") + "b"
    both = pl.concat([FIRST.with_columns(lab=pl.lit("a")), SECOND.with_columns(second, lab=pl.lit("b"))])
    found, apart = join(both, by="Lab", scale="0:100"), joined(FIRST, SECOND)
    assert found.rows() == [pytest.approx(row) for row in apart.rows()]


def test_rejected_and_excluded_observers_have_no_say():
    erratic = table(range(20, 52), np.random.default_rng(5).uniform(0, 100, (32, 1)), "x")
    clean, spoilt = joined(FIRST, SECOND).tests[1], pl.concat([SECOND, erratic])
    for options in ({"min_correlation": 0.7}, {"exclude": "b:x0"}):
        assert joined(FIRST, spoilt, **options).tests[1].gain_low == pytest.approx(clean.gain_low)


def test_anonymous_and_lone_votes_are_joined():
    lone = pl.concat([SECOND, votes([59], 10, 0.8, observers=1)])
    for options in ({}, {"anonymous": True}):
        found = joined(FIRST, lone, **options)
        assert found.tests[1].gain_low < 0.8 < found.tests[1].gain_high
        widths = column(found.stimuli, "ci_high") - column(found.stimuli, "ci_low")
        assert widths[-1] > 1.5 * np.median(widths)


def test_names_that_stand_for_other_pictures_are_noticed_and_can_be_kept_apart():
    other = TRUTH.copy()
    other[20] = 60
    second = votes(range(20, 52), 10, 0.8, seed=1, truth=other)
    assert warned(joined(FIRST, second), "far more on clip20 than")
    found = joined(FIRST, second, common="clip2[1-9],clip3*")
    assert found.warnings == ()
    assert [row.tests for row in found.stimuli if row.stimulus == "clip20"] == ["a", "b"]


def test_poor_agreement_widens_the_intervals_and_is_told():
    other = TRUTH + np.random.default_rng(2).normal(0, 10, 60)
    found = joined(votes(range(60)), votes(range(60), truth=other.clip(15, 85), seed=1, noise=3))
    assert warned(found, "agree poorly")
    assert found.disagreement == pytest.approx(10 / 2**0.5, rel=0.25)


def test_narrow_common_set_is_told_and_what_lies_beyond_it_is_marked():
    found = joined(votes(range(32), noise=1), votes(range(20, 52), noise=1, seed=1), common="clip2[3-7]")
    assert warned(found, "spans only")
    beyond = {row.stimulus for row in found.stimuli if row.extrapolated}
    assert {"clip40", "clip51"} <= beyond and not {"clip00", "clip45", "clip23"} & beyond


def test_wide_link_to_a_third_test_does_not_hide_a_narrow_one_to_the_first():
    stimuli = [*range(10), *range(23, 28)], [*range(23, 28), *range(40, 52)], range(40, 60)
    found = joined(*(votes(list(own), noise=1, seed=at) for at, own in enumerate(stimuli)))
    assert [text[0] for text in warned(found, "spans only")] == ["b", "c"]
    beyond = {int(row.stimulus[4:]) for row in found.stimuli if row.extrapolated}
    assert {40, 41, 42, 48, 49, 50, 51} <= beyond and not {*range(10), *range(23, 28), 44, 45, 46} & beyond


@pytest.mark.parametrize("renamed", ["clip2$1.yuv", "CLIP2$1"])
def test_names_that_differ_in_case_or_ending_are_one_stimulus(renamed):
    found = joined(FIRST, SECOND.with_columns(pl.col("stimulus").str.replace(r"clip2(\d)", renamed)))
    assert "ignoring case" in found.matched_by
    assert found.rows() == joined(FIRST, SECOND).rows()


def test_endings_that_tell_a_tests_own_stimuli_apart_are_kept():
    first = FIRST.with_columns(pl.col("stimulus").replace({"clip00": "x.mp4", "clip01": "x.webm"}))
    second = SECOND.with_columns(pl.col("stimulus").replace({"clip51": "x.yuv", "clip20": "Clip20"}))
    found = joined(first, second)
    assert (len(found.stimuli), found.tests[1].common) == (52, 12)


def test_unlike_distances_are_told_or_refused_as_the_profile_has_it():
    near, far = FIRST.with_columns(distance=pl.lit("4H")), SECOND.with_columns(distance=pl.lit("6H"))
    assert warned(joined(near, far), "unlike distances (4H and 6H)")
    ruled = near.with_columns(profile=pl.lit("bt1129-lab"))
    assert joined(ruled, SECOND.with_columns(distance=pl.lit("4.1H"))).warnings == ()
    both = pl.concat([ruled, far.with_columns(profile=pl.lit("bt1129-lab"))])
    for frames, options in ([ruled, far], {}), ([both], {"by": "distance"}), ([both, FIRST], {}):
        with pytest.raises(MidgreyError, match="4H and 6H, distances that"):
            joined(*frames, **options)


def test_scale_through_zero_may_run_either_way_if_no_method_says():
    grades = votes(range(32), -25, 25, noise=8).with_columns(pl.col("score").round(), method=pl.lit("acr"))
    for sign in (1, -1):
        mapping = join([grades, votes(range(20, 52), 50, 15 * sign, seed=1)]).tests[1]
        assert mapping.gain_low < 0.6 * sign < mapping.gain_high


def test_same_votes_given_twice_are_told():
    assert warned(joined(FIRST, FIRST.with_columns(pl.col("score") / 2)), "agree exactly")


def test_tiny_common_set_is_told_and_so_is_a_plain_gap_in_it():
    alike = joined(FIRST, votes(range(20, 52), seed=1), fit="offset", common="clip20,clip31")
    assert warned(alike, "may be too narrow") and not warned(alike, "agree poorly")
    turned = votes(range(20, 52), 100, -1, seed=1)
    assert warned(joined(FIRST, turned, fit="offset", common="clip20,clip31"), "agree poorly")


def test_parts_of_a_shared_study_are_joined_through_its_common_set():
    study, lengths = design(("acr", 1), conditions=12, plan={"parts": 2}, panel={"observers": 30, "seats": 5})
    sessions = make_plan(study, lengths).sessions
    # The second part's observers mark everything a grade higher.
    cast = [
        Vote(each.name, at, place, seat, (int(trial.condition[1:]) // 4 + each.share + seat % 2,), "")
        for each in sessions
        for at, trial in enumerate(each.trials)
        for place, seat in each.seating.items()
    ]
    found = join(vote_table(study, sessions, cast, {}, None).frame, by="test_part", onto="1", method="acr")
    assert len(found.stimuli) == 48
    assert column(found.stimuli, "score") == pytest.approx(
        [int(s.condition[1:]) // 4 + 1.6 for s in found.stimuli]
    )


def test_offset_alone_says_when_a_gain_is_needed():
    assert warned(joined(FIRST, votes(range(20, 52), -20, 1.6, seed=1), fit="offset"), "cannot mend")
    assert joined(FIRST, votes(range(20, 52), 5, seed=1), fit="offset").warnings == ()


def test_unlike_bit_rates_under_one_name_are_told():
    rate = pl.when(pl.col("stimulus") == "clip21").then(4e6).otherwise(2.02e6)
    found = joined(FIRST.with_columns(bitrate=2e6), SECOND.with_columns(bitrate=rate))
    assert warned(found, "different bit rates for clip21.")


@pytest.mark.parametrize(
    ("frames", "options", "words"),
    [
        ([FIRST], {}, "only one test"),
        ([FIRST, votes(range(40, 60))], {}, "shares no stimulus"),
        ([FIRST, votes(range(29, 60))], {}, "only 3 of its stimuli"),
        ([FIRST, votes(range(20, 52), 100, -1)], {}, "other way round"),
        ([FIRST, votes(range(20, 52), 100, -1)], {"fit": "offset"}, "other way round"),
        ([FIRST, votes(range(20, 52), truth=np.full(60, 50.0))], {}, "to show a gain"),
        ([FIRST, votes(range(20, 52), truth=np.full(60, 50.0), noise=0)], {}, "to show a gain"),
        ([FIRST, votes(range(20, 52), observers=1)], {}, "no stimulus with two"),
        ([FIRST, SECOND], {"common": "clip0*"}, "nothing that two tests share"),
        ([FIRST, SECOND], {"onto": "c"}, "not one of the tests"),
        ([FIRST, SECOND], {"exclude": "o1"}, "a:o1"),
    ],
)
def test_what_cannot_be_joined_is_refused(frames, options, words):
    with pytest.raises(MidgreyError, match=words):
        joined(*frames, **options)


def test_stimuli_named_otherwise_are_matched_by_source_and_condition():
    number = pl.col("stimulus").str.slice(4).cast(int)
    first, second = (
        each.with_columns(source=number // 4, condition=number % 4 + 4) for each in (FIRST, SECOND)
    )
    second = second.with_columns(pl.col("stimulus") + ".yuv")
    found = joined(first, second, common="source=5,6,7")
    assert found.matched_by == "source and condition"
    assert found.tests[1].gain == pytest.approx(joined(FIRST, SECOND).tests[1].gain)
    with pytest.raises(MidgreyError, match="both a source and a condition"):
        joined(first, second, common="5,6,7")


def test_command_joins_differences_to_grades_and_draws_them(tmp_path):
    grades = votes(range(32), -25, 25, noise=8).with_columns(pl.col("score").round(), method=pl.lit("acr"))
    files = tmp_path / "grades.csv", tmp_path / "differences.csv"
    grades.write_csv(files[0])
    votes(range(20, 52), 100, -1, seed=1).with_columns(method=pl.lit("dscqs")).write_csv(files[1])
    found = json.loads(run("join", *files, "--format", "json", "-o", tmp_path / "agreement.svg").out)
    mapping = found["tests"][1]
    assert mapping["gain_low"] < -0.04 < mapping["gain_high"]
    assert mapping["offset_low"] < 5 < mapping["offset_high"]
    assert "12 common stimuli" in (tmp_path / "agreement.svg").read_text("utf-8")
    rows = list(csv.DictReader(run("join", *files, "--format", "csv").out.splitlines()))
    assert [float(row["score"]) for row in rows] == [row["score"] for row in found["stimuli"]]
    assert "another scale" in run("join", *files, "--fit", "offset").err
    assert "given twice" in run("join", files[0], files[0]).err


def test_vqeg_hdtv_joins_as_its_published_superset(reference_data):
    file = reference_data / "vqeg-hdtv/VQEG_HDTV_Final_Report_Data.xls"
    sheets = [f"vqeghd{number}_raw" for number in range(1, 7)]
    found = join(file, sheet=",".join(sheets), method="acr-hr", common="source=11,12,13,14")
    assert {row.common for row in found.tests} == {20}
    assert found.warnings == ()
    scores = {(row.tests, row.source, row.condition): row.score for row in found.stimuli}
    lines = CalamineWorkbook.from_path(file).get_sheet_by_name("Superset_DMOS").to_python()
    keyed = (((f"vqeghd{t:.0f}_raw", f"{s:.0f}", f"{c:.0f}"), dmos) for t, s, c, dmos, *_ in lines[2:] if t)
    ours, theirs = np.array([(scores[key], dmos) for key, dmos in keyed if key in scores]).T
    assert len(ours) > 700
    # VQEG's scale is the mean of the six tests', so the two differ by one line.
    assert np.std(np.polyval(np.polyfit(ours, theirs, 1), ours) - theirs) < 0.03
