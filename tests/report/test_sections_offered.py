"""What a rating report holds depends on what its votes allow."""

import re
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from support.conformance import record_of
from support.panels import table, votes_of
from support.reports import study_subject, subject_of

import midgrey
from midgrey.report.blocks import Chart, Finding
from midgrey.report.page import SECTIONS


def captions(title, subject):
    return " ".join(block.caption for block in SECTIONS[title](subject) if isinstance(block, Chart))


def sweep():
    """One bit rate, as nearly as encoders reach it, and a score that passes grade 3.5 at a ratio of 1e-5."""
    true = {"1e-7": 4.9, "1e-6": 4.5, "1e-5": 3.5, "1e-4": 2.0, "1e-3": 1.2}
    marks = {f"hills/{ratio}": score + np.linspace(-0.1, 0.1, 16) for ratio, score in true.items()}
    frame = table(marks).with_columns(
        error_ratio=pl.col("condition").cast(pl.Float64),
        codec=pl.lit("mpeg2"),
        bitrate=pl.when(pl.col("condition") == "1e-7").then(3.7e6).otherwise(4e6),
    )
    return subject_of(votes_of(frame))


def test_findings_say_where_the_system_fails():
    claims = [block.claim for block in SECTIONS["Findings"](sweep()) if isinstance(block, Finding)]
    (claim,) = (claim for claim in claims if "reaches a score of 3.5" in claim)
    assert float(claim.split()[-1]) == pytest.approx(1e-5, rel=0.2)


def test_score_is_drawn_against_bit_rate_only_where_that_varies():
    assert "bit rate" in captions("Bit rate saved", study_subject())
    assert "bit rate" not in captions("Figures", sweep())


@pytest.mark.parametrize(("sources", "mapped"), [("ab", False), ("abc", True)])
def test_conditions_are_mapped_over_three_sources_or_more(sources, mapped):
    assert ("Multidimensional scaling" in captions("Map", study_subject(sources))) == mapped


def test_the_map_keeps_an_observer_in_the_group_that_kept_them():
    """One observer marks backwards on one day. On the other they are sound, and alone give "c4" a 5."""
    marks = {f"{source}/c{step}": [1.0 + step * 0.75] * 8 for source in "abc" for step in range(5)}
    frame = table(marks)
    odd = pl.col("observer") == frame["observer"][0]
    days = [
        frame.with_columns(
            day=pl.lit("1"), score=pl.when(odd).then(5 - pl.col("score") + 1).otherwise("score")
        ),
        frame.with_columns(
            day=pl.lit("2"), score=pl.when(odd & (pl.col("condition") == "c4")).then(5.0).otherwise("score")
        ),
    ]
    subject = subject_of(votes_of(pl.concat(days)), screening="correlation", by="day", min_correlation=0.5)
    assert [each.group for each in subject.analysis.rejected] == ["1"]
    (chart,) = (block for block in SECTIONS["Map"](subject) if isinstance(block, Chart))
    ends = chart.draw.args[0].points[::4]
    assert abs(ends[0].x - ends[1].x) == pytest.approx(3 + 1 / 15, abs=1e-3)


def test_a_figure_of_adjusted_means_does_not_call_them_plain():
    whole = study_subject("abc")
    frame = whole.votes.frame.filter(pl.col("stimulus") != "a/h264-1M")
    assert "plain means" in captions("Differences", whole)
    assert "adjusted for any sources" in captions("Differences", subject_of(votes_of(frame)))


def test_each_metrics_saving_stands_under_the_panels_and_no_folder_is_named(tmp_path):
    """The second codec needs half the bit rate for the panel's score, and a quarter for the metric's."""
    rungs = [(s, codec, step) for s in "ab" for codec in ("old", "new") for step in range(4)]
    rows = pl.DataFrame(
        {
            "stimulus": [f"{s}-{codec}{step}" for s, codec, step in rungs],
            "source": [s for s, _, _ in rungs],
            "codec": [codec for _, codec, _ in rungs],
            "bitrate": [1e6 * 2**step for _, _, step in rungs],
            "score": [1 + 0.75 * (step + (codec == "new")) for _, codec, step in rungs],
            "vmaf": [10.0 * (step + 2 * (codec == "new")) for _, codec, step in rungs],
        }
    )
    rows.select("stimulus", "vmaf").write_csv(tmp_path / "scores.csv")
    votes = pl.concat(rows.drop("vmaf").with_columns(observer=pl.lit(name)) for name in "pqr")
    midgrey.write_report(votes, tmp_path / "report.html", scores=tmp_path / "scores.csv", scale="1:5")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert re.search(r"The panel</td><td>50\s%.*?>vmaf</td><td>75\s%</td>", page, re.DOTALL)
    assert "scores.csv" in page
    assert str(tmp_path) not in page


def test_findings_name_a_breach_and_the_table_leads_with_it():
    whole = study_subject()
    assert not any("conform" in getattr(block, "claim", "") for block in SECTIONS["Findings"](whole))
    subject = replace(whole, record=record_of(profile="bt710", room={"illuminance": 500}))
    (found,) = (block for block in SECTIONS["Findings"](subject) if "conform" in getattr(block, "claim", ""))
    assert (found.caution, "room light on the screen" in found.evidence) == (True, True)
    _, listed, *_ = SECTIONS["Conformance"](subject)
    assert listed.rows[0][:2] == ("Room light on the screen", "breached")


def test_a_session_with_votes_and_no_showing_is_called_unmeasured():
    whole = study_subject()
    votes = replace(whole.votes, frame=whole.votes.frame.with_columns(session=pl.lit("1.1")))
    for showings, unmeasured in ((whole.record.showings, False), ((), True)):
        subject = subject_of(votes, replace(whole.record, showings=showings))
        said = " ".join(getattr(block, "text", "") for block in SECTIONS["Playout"](subject))
        assert ("not measured in session 1.1" in said) == unmeasured


def test_a_studys_own_votes_are_not_told_to_use_a_flag_that_it_refuses():
    votes = replace(votes_of(table({"a/x": [-30, -35, -32]}), "dscqs"), origin="test/study.toml")
    first, *_ = (block for block in SECTIONS["Findings"](subject_of(votes)) if isinstance(block, Finding))
    assert "looks reversed" in first.evidence
    assert "--reverse" not in first.evidence
