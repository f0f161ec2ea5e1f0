"""The commands compare, savings and observers, and their sections of the report."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import polars as pl
import pypdf
import pytest
import typer
from support.panels import table, votes_of, wide_file
from support.reports import study_subject, subject_of
from typer.testing import CliRunner

from midgrey.cli import questions
from midgrey.report.blocks import Chart, Finding, Table
from midgrey.report.figures.differences import pair_matrix, ranked_with_ties
from midgrey.report.page import SECTIONS, render
from midgrey.votes.writing.writers import write_votes


def said(subject, section="Findings"):
    return " ".join(f"{b.claim} {b.evidence}" for b in SECTIONS[section](subject) if isinstance(b, Finding))


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    path = tmp_path_factory.mktemp("votes") / "votes.csv"
    write_votes(study_subject(simulated=True).votes, path)
    app = typer.Typer()
    for command in (questions.compare, questions.savings, questions.observers):
        app.command()(command)
    return lambda name, *flags: (
        CliRunner().invoke(app, [name, str(path), *flags], catch_exceptions=False).stdout
    )


@pytest.mark.parametrize(("command", "rows"), [("compare", 10), ("savings", 3), ("observers", 10)])
def test_every_format_says_that_the_votes_are_simulated(ask, command, rows):
    assert "(simulated votes)" in ask(command)
    assert json.loads(ask(command, "--format", "json"))["simulated"] is True
    assert [row["simulated"] for row in csv.DictReader(io.StringIO(ask(command, "--format", "csv")))] == [
        "True"
    ] * rows


def test_flags_reach_the_analysis(ask):
    def found(*arguments):
        return json.loads(ask(*arguments, "--format", "json"))

    families = found("compare", "--factor", "codec", "--within", "source", "--within", "bitrate")["families"]
    assert [len(family["pairs"]) for family in families] == [1] * 4
    assert found("savings", "--anchor", "hevc")["averages"][0]["saving"] < 0
    assert {need["difference"] for need in found("observers", "--difference", "0.4")["needs"]} == {0.4}


def test_best_score_won_on_easier_material_is_not_called_better():
    rows = {"easy/x": [5] * 8, "hard/x": [2, 1] * 4, "hard/y": [3] * 8}
    # x has the higher plain mean, 3.25. But y leads by 1.5 on the source that both have.
    assert "y was rated better than x. They scored 4.75" in (text := said(subject_of(votes_of(table(rows)))))
    assert "That is an estimate" in text


def test_tie_bars_and_matrix_join_only_the_levels_that_do_not_differ():
    subject = subject_of(votes_of(table({"s/x": [5] * 8, "s/y": [2, 3] * 4, "s/z": [3, 2] * 4})))
    (family,) = subject.differences.families
    assert [list(bar.get_ydata()) for bar in ranked_with_ties(subject, family).axes[1].lines] == [[0], [1, 2]]
    tied = pair_matrix(subject, family, "Conditions").axes[0].patches[0].get_path()
    assert [tied.contains_point(cell) for cell in ((1, 2), (1, 3), (2, 3), (3, 2))] == [
        False,
        False,
        True,
        True,
    ]


@pytest.mark.parametrize(
    ("loss", "claim"), [(1, "seat 1 scored better than seat 2"), (0, "No effect of seat")]
)
def test_seat_has_a_section_and_is_a_finding_only_where_the_tests_support_it(loss, claim):
    near = table({"a/x": [4, 5] * 5, "a/y": [3, 3, 2, 4, 3] * 2}).with_columns(seat=1)
    noise = np.tile([0.2, -0.2], 10)
    subject = subject_of(
        votes_of(pl.concat([near, near.with_columns(seat=2, score=near["score"] - loss + noise)]))
    )
    blocks = list(SECTIONS["Seats"](subject))
    assert claim in said(subject)
    assert [len(block.draw().axes[0].containers) for block in blocks if isinstance(block, Chart)] == [1, 2]
    assert [len(block.rows) for block in blocks if isinstance(block, Table)] == [1, 2][: 1 + loss]


@pytest.mark.parametrize(("positions", "seats_too"), [("abc", False), ("aab", True)])
def test_seats_that_only_restate_the_positions_get_no_section_of_their_own(positions, seats_too):
    votes = table({"a/x": [4, 5, 3] * 2, "a/y": [3, 3, 2] * 2})
    seated = [votes.with_columns(seat=seat, position=pl.lit(name)) for seat, name in enumerate(positions, 1)]
    subject = subject_of(votes_of(pl.concat(seated)))
    assert ("of position" in said(subject), "of seat" in said(subject)) == (True, seats_too)
    assert bool(list(SECTIONS["Seats"](subject))) == seats_too


def test_figures_are_saved_under_their_numbers(tmp_path):
    render(
        replace(study_subject(simulated=True), record=None),
        sections={"Only": SECTIONS["Differences"]},
        figures=tmp_path,
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["figure-01.pdf", "figure-01.svg"]
    assert "SIMULATED" in pypdf.PdfReader(tmp_path / "figure-01.pdf").pages[0].extract_text()


def test_newer_codecs_save_bit_rate_in_the_avt_test(reference_data):
    names = {"video_name": "stimulus", "src": "source", "video_codec": "codec", "video_bitrate": "bitrate"}
    metadata = pl.read_csv(reference_data / "avt-uhd/test_1_metadata.csv").rename(names)
    frame = wide_file(reference_data / "avt-uhd/test_1_per_user.csv", "video_name")
    subject = subject_of(votes_of(frame.join(metadata, on="stimulus", maintain_order="left"), "acr"))
    assert [(row.codec, row.ci_low > 0) for row in subject.savings.averages[:2]] == [
        ("hevc", True),
        ("vp9", True),
    ]
    assert all(pair.test for pair in subject.compared("source").families[0].pairs)
