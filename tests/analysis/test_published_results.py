"""Other laboratories' files, as they are, against their known results."""

import json

import numpy as np
import polars as pl
import pytest
from python_calamine import CalamineWorkbook

from midgrey.api.results import analyse


def test_model_matches_the_itu_sample(reference_data):
    expected = json.loads((reference_data / "itu-sample/expected.json").read_text("utf-8"))
    found = analyse(reference_data / "itu-sample/sample_data.csv", model="bias-inconsistency")
    assert [row.score for row in found.stimuli] == pytest.approx(expected["mos_j"], abs=1e-8)
    assert [row.margin / 1.96 for row in found.stimuli] == pytest.approx(expected["sos_j"], abs=1e-8)
    assert [o.bias for o in found.observers] == pytest.approx(expected["bias_i"], abs=1e-8)
    assert [o.inconsistency for o in found.observers] == pytest.approx(expected["inconsistency_i"], abs=1e-8)


def test_means_and_intervals_match_avt(reference_data):
    found = analyse(reference_data / "avt-uhd/test_1_per_user.csv").stimuli
    published = {
        r["video_name"]: r for r in pl.read_csv(reference_data / "avt-uhd/test_1_mos_ci.csv").to_dicts()
    }
    assert len(found) == 180
    for row in found:
        expected = published[row.stimulus]
        assert (row.score, row.margin * 1.959964 / 1.96) == pytest.approx((expected["MOS"], expected["CI"]))


def test_bias_and_inconsistency_match_avt(reference_data):
    found = analyse(reference_data / "avt-uhd/test_1_per_user.csv", model="bias-inconsistency")
    published = pl.read_csv(reference_data / "avt-uhd/test_1_per_user_bias.csv").to_numpy()
    assert np.array([(o.bias, o.inconsistency) for o in found.observers]) == pytest.approx(
        published, abs=1e-8
    )


def test_screened_means_match_avt_at_each_viewing_distance(reference_data):
    folder = reference_data / "avt-distance"
    found = analyse(folder / "raw_ratings_study_1.csv", by="rel_distance", min_correlation=0.75)
    published = pl.read_csv(folder / "mos_study_1.csv").to_dicts()
    assert len(found.stimuli) == len(published)
    for expected in published:
        (row,) = (
            row
            for row in found.stimuli
            if expected["video_name"] in row.stimulus
            and float(row.group) == float(expected["rel_distance"][:-1])
        )
        assert (row.score, row.sd) == pytest.approx((expected["mos"], expected["std"]))


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("vqeg-frtv1/525_high.csv", ["110", "112", "113", "418"]),
        ("vqeg-frtv1/625_high.csv", ["201", "708"]),
        ("netflix-public/votes.csv", []),
    ],
)
def test_known_observers_are_rejected(reference_data, file, expected):
    assert [o.observer for o in analyse(reference_data / file, screening="kurtosis").rejected] == expected


def test_artificial_observers_in_netflix_data_are_rejected(reference_data):
    found = analyse(reference_data / "netflix-public/with_outliers.py.txt", screening="kurtosis")
    assert [place for place, o in enumerate(found.observers, 1) if o.rejected] == [27, 30]


@pytest.mark.parametrize("sheet", [f"vqeghd{number}_raw" for number in range(1, 7)])
def test_scores_match_vqeg_hdtv_workbook(reference_data, sheet):
    file = reference_data / "vqeg-hdtv/VQEG_HDTV_Final_Report_Data.xls"
    cells = CalamineWorkbook.from_path(file).get_sheet_by_name(sheet).to_python()
    lines = [line for line in cells if isinstance(line[1], float)]
    found = analyse(file, sheet=sheet, method="acr-hr").stimuli
    assert len(found) >= 168
    for row, line in zip(found, lines, strict=True):
        assert (row.mos, row.score, row.sd) == pytest.approx((line[29], line[30], line[32]))
    found = analyse(file, sheet=sheet, method="acr").stimuli
    assert [row.stimulus for row in found] == [line[3].strip() for line in lines]
    assert [row.sd for row in found] == pytest.approx([line[31] for line in lines])
