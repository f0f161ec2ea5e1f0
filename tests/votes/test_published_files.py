"""Other laboratories' files, read as they are, give the results that those laboratories published."""

import json

import polars as pl
import pytest
from python_calamine import CalamineWorkbook
from support.vote_files import cast

from midgrey.analysis.pipeline import analyse_votes
from midgrey.analysis.settings import Options
from midgrey.errors import MidgreyError
from midgrey.votes.options import ReadOptions
from midgrey.votes.reading import read_votes
from midgrey.votes.writers import write_votes

WORKBOOK = "vqeg-hdtv/VQEG_HDTV_Final_Report_Data.xls"


def analysed(path, reading=None, **options):
    return analyse_votes(read_votes(path, ReadOptions.parse(**reading or {})), Options(**options))


@pytest.mark.parametrize("sheet", [f"vqeghd{number}_raw" for number in range(1, 7)])
def test_scores_match_vqeg_hdtv_workbook(reference_data, sheet):
    rows = CalamineWorkbook.from_path(reference_data / WORKBOOK).get_sheet_by_name(sheet).to_python()[2:]
    for method, mean, sd in (("acr", 29, 31), ("acr-hr", 30, 32)):
        found = analysed(
            reference_data / WORKBOOK, {"sheet": sheet, "method": method}, screening="none"
        ).stimuli
        assert [row.stimulus for row in found] == [row[3].strip() for row in rows]
        assert [row.score for row in found] == pytest.approx([row[mean] for row in rows], abs=1e-6)
        assert [row.sd for row in found] == pytest.approx([row[sd] for row in rows], abs=1e-6)


def test_workbook_offers_just_its_raw_sheets(reference_data):
    with pytest.raises(MidgreyError, match=r": (vqeghd\d_raw, ){5}vqeghd6_raw\."):
        read_votes(reference_data / WORKBOOK)


@pytest.mark.parametrize(
    ("file", "rejected"),
    [
        ("netflix-public/votes.csv", []),
        ("netflix-public/with_outliers.py.txt", ["27", "30"]),
        ("vqeg-frtv1/525_high.csv", ["110", "112", "113", "418"]),
        ("vqeg-frtv1/625_high.csv", ["201", "708"]),
    ],
)
def test_screening_rejects_the_known_observers(reference_data, file, rejected):
    observers = analysed(reference_data / file, screening="kurtosis").observers
    assert [row.observer for row in observers if row.rejected] == rejected


def test_model_matches_itu_sample(reference_data):
    published = json.loads((reference_data / "itu-sample/expected.json").read_bytes())
    found = analysed(
        reference_data / "itu-sample/sample_data.csv", screening="none", model="bias-inconsistency"
    )
    assert [row.score for row in found.stimuli] == pytest.approx(published["mos_j"], abs=1e-6)
    errors = [(row.ci_high - row.score) / 1.96 for row in found.stimuli]
    assert errors == pytest.approx(published["sos_j"], abs=1e-5)
    assert [row.bias for row in found.observers] == pytest.approx(published["bias_i"], abs=1e-6)
    assert [row.inconsistency for row in found.observers] == pytest.approx(
        published["inconsistency_i"], abs=1e-6
    )


def test_scores_and_model_match_avt_uhd(reference_data):
    folder = reference_data / "avt-uhd"
    scores, people = (pl.read_csv(folder / f"test_1_{name}.csv") for name in ("mos_ci", "per_user_bias"))
    found = analysed(folder / "test_1_per_user.csv", screening="none").stimuli
    assert [row.score for row in found] == pytest.approx(scores["MOS"].to_list())
    margins = [(row.ci_high - row.score) * 1.959964 / 1.96 for row in found]
    assert margins == pytest.approx(scores["CI"].to_list(), abs=1e-6)
    found = analysed(folder / "test_1_per_user.csv", screening="none", model="bias-inconsistency").observers
    assert [row.bias for row in found] == pytest.approx(people["bias_i"].to_list(), abs=1e-6)
    assert [row.inconsistency for row in found] == pytest.approx(
        people["inconsistency_i"].to_list(), abs=1e-6
    )


def test_scores_at_each_distance_match_avt(reference_data):
    folder = reference_data / "avt-distance"
    path = folder / "raw_ratings_study_1.csv"
    found = analysed(path, by="rel_distance", screening="correlation", min_correlation=0.75).stimuli
    published = pl.read_csv(folder / "mos_study_1.csv").select("video_name", "rel_distance", "mos").rows()
    scores = {(row.stimulus, f"{row.group}H"): row.score for row in found}
    assert scores == pytest.approx({(name, distance): mos for name, distance, mos in published})


def test_avrateng_database_agrees_with_its_export(reference_data):
    stored, exported = (
        cast(read_votes(reference_data / "avrateng" / n)) for n in ("ratings.db", "_ratings.csv")
    )
    assert len(exported) == 240
    assert [vote for vote in stored if int(vote[0]) < 10] == exported  # the export was made after observer 9


@pytest.mark.parametrize(
    ("file", "votes"),
    [
        ("itu-sample/small_sample_data.csv", 1196),
        ("nantes-360/DSIS_naives_video.json", 783),
        ("hdr-vdc/trials.csv", 6449),
        ("pwcmp/ex3_tmo_cmp_data.csv", 1213),
        ("live-stall/traces.csv", 158_555),
        ("avt-distance/raw_ratings_study_1.csv", 5488),
    ],
)
def test_every_vote_survives_reading_and_export(reference_data, tmp_path, file, votes):
    found = read_votes(reference_data / file)
    assert found.frame["score"].count() == votes
    write_votes(found, tmp_path / "v.csv")
    assert read_votes(tmp_path / "v.csv").frame.select(found.frame.columns).equals(found.frame)
