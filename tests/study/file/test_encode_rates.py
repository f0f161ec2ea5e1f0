"""The bit rate in an encode's name."""

from midgrey.study.current import open_study
from midgrey.study.file.factors import TARGET, factor_value


def test_a_low_rate_with_its_unit_is_not_taken_for_a_slip(tmp_path):
    for name in ("park.y4m", "park_10k.mp4", "park_1p5M.mp4"):
        (tmp_path / name).touch()
    (tmp_path / "study.toml").write_text(
        'method = "acr"\nsource = [{ name = "park", file = "park.y4m" }]\n'
        'condition = [{ files = "{source}_{bitrate}.mp4" }]'
    )
    rates = (each.for_source("park").factors[TARGET] for each in open_study(tmp_path).conditions)
    assert [factor_value(TARGET, rate) for rate in rates] == [10_000, 1_500_000]
