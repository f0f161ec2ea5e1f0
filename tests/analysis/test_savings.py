import numpy as np
import polars as pl
import pytest
from scipy.interpolate import PchipInterpolator
from support.panels import votes_of

from midgrey.analysis.pipeline import analyse_votes
from midgrey.analysis.savings import pipeline as savings
from midgrey.analysis.savings.curves import log_ratio
from midgrey.analysis.settings import Options
from midgrey.errors import MidgreyError

RATES = (1e6, 2e6, 4e6, 8e6)


def ladder(codec, gain=1.0, noise=0.0, rates=RATES, source="s", height=1080, seed=0, observers=16):
    """A codec that gives at each rate what the anchor gives at `gain` times that rate."""
    random = np.random.default_rng([seed, *codec.encode(), *source.encode()])
    return pl.DataFrame(
        {
            "observer": f"o{observer}",
            "stimulus": f"{source}-{codec}-{height}-{rate}",
            "source": source,
            "codec": codec,
            "height": height,
            "bitrate": rate,
            "score": 1.5 + 0.8 * np.log2(rate * gain / 1e6) + noise * random.normal(),
        }
        for rate in rates
        for observer in range(observers)
    )


def saved(*frames, method="acr", **options):
    votes = votes_of(pl.concat(frames), method)
    return savings.bitrate_savings(votes, analyse_votes(votes, Options()), **options)


def test_distance_between_curves_matches_scipys_pchip():
    random = np.random.default_rng(1)
    for size in random.integers(2, 7, 50):
        one, other = random.uniform(0.05, 1, (2, size, 2)).cumsum(1)
        low, high = max(one[0, 1], other[0, 1]), min(one[-1, 1], other[-1, 1])
        areas = [PchipInterpolator(c[:, 1], c[:, 0]).integrate(low, high) for c in (one, other)]
        expected = (areas[1] - areas[0]) / (high - low) if high > low else np.nan
        assert log_ratio(one.tolist(), other.tolist()) == pytest.approx(expected, nan_ok=True)


def test_planted_saving_is_recovered_over_the_shared_scores_only():
    (row,) = saved(ladder("old"), ladder("new", 2)).sources
    assert (row.anchor, row.codec) == ("old", "new")
    assert (row.saving, row.score_low, row.score_high) == pytest.approx((50, 2.3, 3.9))
    assert saved(ladder("old"), ladder("new", 2), anchor="NEW").averages[0].saving == pytest.approx(-100)


def test_larger_difference_score_is_worse():
    frame = pl.concat([ladder("old"), ladder("new", 2)]).with_columns(score=100 - 20 * pl.col("score"))
    (row,) = saved(frame, method="dscqs").sources
    assert (row.saving, row.score_low, row.score_high) == pytest.approx((50, 22, 54))


@pytest.mark.parametrize("named", [True, False])
def test_worse_picture_size_does_not_drag_a_codec_down(named):
    frame = pl.concat([ladder("old"), ladder("new", 2), ladder("new", 0.7, height=540)])
    assert saved(frame if named else frame.drop("height")).averages[0].saving == pytest.approx(50)


def test_sources_are_averaged_as_ratios_and_curves_apart_are_named():
    gains = {"a": 1, "b": 4, "c": 9}
    found = saved(
        *(ladder(c, g if c == "new" else 1, source=s) for s, g in gains.items() for c in ("old", "new"))
    )
    assert found.sources[2].saving is None
    assert "do not overlap in quality: new is better" in found.sources[2].note
    assert (found.averages[0].saving, found.averages[0].note) == (pytest.approx(50), "Over 2 of 3 sources.")


def test_interval_covers_the_planted_saving(monkeypatch):
    monkeypatch.setattr("midgrey.analysis.resampling.RESAMPLES", 200)
    frames = [
        ladder(c, g, 0.6, source=f"s{i}") for i in range(100) for c, g in (("old", 1), ("new", 1 / 0.7))
    ]
    rows = saved(*frames).sources
    assert np.mean([row.saving for row in rows]) == pytest.approx(30, abs=2.5)
    assert 90 <= sum(row.ci_low < 30 < row.ci_high for row in rows) <= 99


def test_interval_is_the_same_each_time_and_one_observer_gives_none():
    frames = ladder("old", noise=0.5), ladder("new", 2, noise=0.5)
    assert saved(*frames) == saved(*frames)
    assert saved(ladder("old", observers=1), ladder("new", 2, observers=1)).averages[0].ci_low is None


def test_votes_without_bit_rates_ask_for_metadata():
    with pytest.raises(MidgreyError, match="--metadata"):
        saved(ladder("old").drop("bitrate"))
