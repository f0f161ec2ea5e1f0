"""Metrics against votes: the figures, their intervals, and what is said of them."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import polars as pl
import pytest
from scipy.io import loadmat
from scipy.optimize import minimize
from scipy.stats import kendalltau, mannwhitneyu

import midgrey
from midgrey.analysis.validation.mapping import errors, monotone_cubic, pearson, rmse
from midgrey.analysis.validation.pairs import tallies, tally_of
from midgrey.analysis.validation.panel import interval
from midgrey.analysis.validation.results import FIGURES
from midgrey.media.drawn.painting import write_scene

KEYS = [
    "pearson",
    "spearman",
    "pearson_mapped",
    "rmse",
    "rmse_star",
    "outlier_ratio",
    "auc_different",
    "auc_better",
    "correct_order",
]


def means(seed=0, sources=8, each=12):
    """`good` follows the truth, `poor` errs by source, and `partial` adds half a grade to one codec."""
    random = np.random.default_rng(seed)
    size = sources * each
    source, codec, truth = np.arange(size) // each, np.arange(size) % 2, random.uniform(1.3, 4.7, size)
    return pl.DataFrame(
        {
            "stimulus": [f"clip{index}" for index in range(size)],
            "source": [f"s{index}" for index in source],
            "codec": np.array(["old", "new"])[codec],
            "mos": random.normal(truth, 0.7 / 5).clip(1, 5),
            "sd": 0.7,
            "n": 25,
            "good": random.normal(truth, 0.1),
            "poor": random.normal(truth, 0.7) + random.normal(0, 0.3, sources)[source],
            "partial": random.normal(truth, 0.1) + codec / 2,
        }
    )


def by_name(found):
    return {row.metric: row for row in found.metrics}


def claims(found):
    return {answer.question: answer.claim for answer in found.answers}


def figures(row):
    return [getattr(row, key) for key in KEYS]


def test_avt_votes_give_the_known_figures(reference_data):
    folder = reference_data / "avt-uhd"
    scores = folder / "test_1_objective_scores.csv"
    vmaf, psnr = midgrey.validate(folder / "test_1_per_user.csv", scores=scores, metric="vmaf,psnr").metrics
    assert figures(vmaf) == pytest.approx(
        [0.8350, 0.8504, 0.8363, 0.6205, 0.4614, 0.5556, 0.7472, 0.9534, 0.8965], abs=1e-4
    )
    assert figures(psnr) == pytest.approx(
        [0.6048, 0.6594, 0.6650, 0.8453, 0.6678, 0.6611, 0.6324, 0.8474, 0.7907], abs=1e-4
    )


def test_avt_means_give_the_known_figures_and_ntias_intervals(reference_data):
    found = by_name(
        midgrey.validate(reference_data / "avt-nvc/results.json", count=26, metric="vmaf,ssim,psnr")
    )
    assert figures(found["vmaf"]) == pytest.approx(
        [0.8864, 0.9069, 0.9066, 0.4782, 0.2797, 0.4630, 0.8091, 0.9786, 0.9209], abs=1e-4
    )
    assert figures(found["ssim"]) == pytest.approx(
        [0.7047, 0.8507, 0.8239, 0.6422, 0.4168, 0.7500, 0.7132, 0.9297, 0.8765], abs=1e-4
    )
    for name, ends in {"vmaf": (12.4797, 6.6558), "psnr": (6.2034, 3.1957)}.items():
        assert (found[name].ideal_interval, found[name].practical_interval) == pytest.approx(ends, abs=1e-4)


def test_toyama_pairs_give_krasulas_figures(reference_data):
    data = loadmat(reference_data / "toyama/data_Toyama.mat")
    each = [tally_of(row, data["signif"][0].astype(int)) for row in data["objScoDif"]]
    found = np.mean([[*tally.measures().values(), tally.threshold()] for tally in each], axis=0)
    assert found == pytest.approx([0.697670, 0.944547, 0.881054, 3.899106], abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_no_rising_cubic_fits_better(seed):
    random = np.random.default_rng(seed)
    x, grid = np.linspace(0, 1, 40), np.linspace(0, 1, 400)
    y = np.sin(random.uniform(3, 9) * x) + x + random.normal(0, 0.1, 40)
    rising = {"type": "ineq", "fun": lambda c: np.polyval(np.polyder(c), grid)}
    peer = minimize(
        lambda c: ((np.polyval(c, x) - y) ** 2).sum(), [0, 0, 1, 0], constraints=rising, tol=1e-10
    )
    cubic = monotone_cubic(x, y, 1)
    assert np.diff(cubic.at(grid)).min() > -1e-12
    assert ((cubic.at(x) - y) ** 2).sum() == pytest.approx(peer.fun, rel=1e-3)


@pytest.mark.parametrize(("size", "within"), [(60, 1e-12), (450, 1e-4)])
def test_counted_pairs_agree_with_listed_ones(size, within):
    random = np.random.default_rng(size)
    y, error = random.uniform(1, 5, size), random.uniform(0.05, 0.3, size)
    x, part = np.exp(random.normal(y, 0.6)).round(1), np.arange(size) % 3
    whole, touching = tallies(x, y, error, 4, part)
    without_first = type(whole)(whole.sizes, whole.counts - touching[0])
    for tally, kept in ((whole, range(size)), (without_first, np.flatnonzero(part))):
        i, j = np.array(list(combinations(kept, 2))).T
        gap, differ = (
            (x[i] - x[j]) * np.sign(y[i] - y[j]),
            abs(y[i] - y[j]) > 2 * np.hypot(error[i], error[j]),
        )
        sets = (abs(gap[differ]), abs(gap[~differ])), (gap[differ], -gap[differ])
        areas = [mannwhitneyu(a, b).statistic / len(a) / len(b) for a, b in sets]
        assert list(tally.measures().values()) == pytest.approx(
            [*areas, (gap[differ] > 0).mean()], abs=within
        )


def test_a_falling_metric_is_judged_as_its_mirror_image():
    table = means().with_columns(loss=-pl.col("good"))
    found = by_name(midgrey.validate(table, metric="good,loss"))
    good, loss = found["good"], found["loss"]
    assert (good.direction, loss.direction) == ("rises", "falls")
    assert loss.restates == "good"
    assert loss.kendall == pytest.approx(kendalltau(table["loss"], table["mos"]).statistic)
    assert figures(loss) == pytest.approx([-good.pearson, -good.spearman, *figures(good)[2:]], abs=1e-5)


def test_answers_find_what_was_planted():
    table = means()
    assert claims(midgrey.validate(table, metric="good,poor"))["best"].startswith(
        "good follows the panel better"
    )
    assert claims(midgrey.validate(table, metric="partial"))["codec"] == "partial favours new."
    worse = table.with_columns(mos=6 - pl.col("mos"))
    assert claims(midgrey.validate(worse, metric="partial", reverse=True))["codec"] == "partial favours new."
    spoilt = table.with_columns(table["mos"].scatter(table["good"].arg_min(), 5.0))
    found = midgrey.validate(spoilt, metric="good")
    assert found.misses[0].stimulus == f"clip{table['good'].arg_min()}"
    assert found.ceilings[0].rmse == pytest.approx(0.7 / 5)


def test_equal_metrics_are_seldom_told_apart_though_each_errs_by_source():
    alarms = 0
    for seed in range(20):
        random, table = np.random.default_rng(100 + seed), means(seed, sources=6)
        twins = {name: table["good"] + np.repeat(random.normal(0, 0.4, 6), 12) for name in ("one", "other")}
        alarms += midgrey.validate(table.with_columns(**twins), metric="one,other").comparisons[0].differs
    assert alarms <= 3


def test_noise_is_not_said_to_follow_the_panel():
    table = means().with_columns(noise=np.random.default_rng(5).normal(size=96))
    assert (
        claims(midgrey.validate(table, metric="noise"))["best"] == "noise was not shown to follow the panel."
    )


def test_means_of_differences_are_on_their_methods_scale_as_the_votes_are():
    table = pl.DataFrame({"stimulus": list("abcdef"), "dmos": [-1, 3, 8, 14, 22, 31], "lpips": range(6)})
    assert midgrey.validate(table, method="dscqs").settings.scale == (0, 100)


def test_means_without_a_count_leave_out_what_needs_it():
    found = midgrey.validate(means().drop("n"), metric="good")
    assert (found.metrics[0].rmse_star, found.metrics[0].auc_better) == (None, None)
    assert "--count" in found.warnings[0]


@pytest.fixture
def ladder():
    """The panel sees the new codec need half the bit rate; the metric, which falls, a quarter."""
    rows = [
        {"stimulus": f"{source}_{codec}_{rate}", "source": source, "codec": codec, "bitrate": 1e6 * 2**rate}
        | {"score": 1 + rate + gain, "loss": 9.0 - rate - 2 * gain}
        for source in ("a", "<b>")
        for gain, codec in enumerate(("old", "new"))
        for rate in range(4)
    ]
    table = pl.DataFrame(rows)
    votes = table.drop("loss").join(pl.DataFrame({"observer": ["p", "q", "r"]}), how="cross")
    return votes, table.select("stimulus", "loss").reverse()


def test_a_metrics_saving_stands_beside_the_panels(ladder):
    votes, scores = ladder
    found = midgrey.savings(votes, scores=scores, method="acr")
    assert found.averages[0].saving == pytest.approx(50)
    assert [row.saving for row in found.metrics] == pytest.approx([75, 75, 75])
    assert midgrey.savings(votes, scores=scores[1:], method="acr").metrics[1].saving is None


def test_the_report_plots_by_source_and_codec(ladder, tmp_path):
    votes, scores = ladder
    midgrey.write_report(votes, tmp_path / "report.html", scores=scores, method="acr")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in ("Objective metrics", "each metric, by source", "each metric, by codec", "Judged by"):
        assert words in page


def test_a_study_lends_its_own_scores(tmp_path):
    write_scene("hills", tmp_path / "clip.mp4", 64, 36, Fraction(5), 5)
    text = 'method = "acr-hr"\n[[source]]\nname = "hills"\nfile = "clip.mp4"\n'
    for qp in (20, 40, 50, 30):
        text += f'[[condition]]\nname = "q{qp}"\nsteps = [{{ encode = "h264", qp = {qp} }}]\n'
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    grades = {"reference": 5, "q20": 4, "q30": 3, "q40": 2, "q50": 1}
    rows = [(who, "hills", name, grade) for who in "pqr" for name, grade in grades.items()]
    votes = pl.DataFrame(rows, ["observer", "source", "condition", "score"], orient="row")
    (psnr,) = midgrey.validate(votes, study=tmp_path, metric="psnr", method="acr-hr").metrics
    assert (psnr.n, psnr.spearman, psnr.rmse) == (4, pytest.approx(1), None)
    midgrey.write_report(votes, tmp_path / "report.html", study=tmp_path, method="acr-hr")
    assert "Objective metrics" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_intervals_cover_the_figure_for_all_sources():
    def draw(random, sources):
        truth, source = random.uniform(1, 5, sources * 15), np.arange(sources * 15) // 15
        metric = random.normal(truth, 0.3) + random.normal(0, 0.4, sources)[source]
        return metric, random.normal(truth, 0.15), source

    def found(x, y):
        return np.array([pearson(x, y), rmse(errors(x, y, 1))])

    random, covered = np.random.default_rng(0), np.zeros(2)
    true = found(*draw(random, 3000)[:2])
    for _ in range(200):
        x, y, source = draw(random, 8)
        own, others = found(x, y), np.array([found(x[source != s], y[source != s]) for s in range(8)])
        for at, name in enumerate(("pearson", "rmse")):
            low, high = interval(own[at], others[:, at], *FIGURES[name])
            covered[at] += low < true[at] < high
    assert (covered > 170).all()
