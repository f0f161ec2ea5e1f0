import csv
import io
import json

import pytest
import typer
from typer.testing import CliRunner

from midgrey.api import results
from midgrey.cli.results import analyse, report
from midgrey.errors import MidgreyError

VOTES = """observer,stimulus,seat,score,method,variant
07,Zoo,1,5,dsis,1
02,Zoo,2,4,dsis,1
07,ant,1,2,dsis,1
02,ant,2,,dsis,1
"""


@pytest.fixture
def votes(tmp_path):
    path = tmp_path / "votes.csv"
    path.write_text(VOTES, "utf-8")
    return path


def run(command, *arguments):
    app = typer.Typer()
    app.command()(command)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_json_keeps_the_inputs_order_and_spelling_and_states_its_settings(votes):
    result = run(analyse, votes, "--format", "json")
    found = json.loads(result.stdout)
    assert [(row["stimulus"], row["group"], row["n"], row["score"]) for row in found["stimuli"]] == [
        ("Zoo", None, 2, 4.5),
        ("ant", None, 1, 2),
    ]
    assert [(row["observer"], row["rejected"]) for row in found["observers"]] == [
        ("07", False),
        ("02", False),
    ]
    assert (found["settings"]["screening"], found["settings"]["method"], found["simulated"]) == (
        "none",
        "dsis",
        False,
    )
    assert (found["grand_means"][0]["score"], found["before_screening"]) == (3.25, None)
    assert "informal" in result.stderr


def test_json_of_screened_scores_also_holds_those_before(votes):
    found = json.loads(run(analyse, votes, "--format", "json", "--screening", "kurtosis").stdout)
    assert found["before_screening"]["grand_means"][0]["score"] == 3.25


def test_csv_has_a_row_for_each_stimulus_in_each_group(votes):
    rows = csv.DictReader(io.StringIO(run(analyse, votes, "--format", "csv", "--by", "seat").stdout))
    assert [(row["group"], row["score"]) for row in rows] == [
        ("1", "5.0"),
        ("1", "2.0"),
        ("2", "4.0"),
        ("2", ""),
    ]


def test_table_says_whether_its_scores_are_screened(votes):
    assert "after screening" in run(analyse, votes, "--screening", "kurtosis").stdout
    assert "without screening" in run(analyse, votes, "--screening", "none").stderr


def test_report_takes_the_options_of_analyse(votes, tmp_path):
    run(report, votes, "-o", tmp_path / "report.html", "--min-correlation", "0.6")
    assert "means is below 0.6" in (tmp_path / "report.html").read_text("utf-8")


def test_report_never_overwrites_the_votes(votes):
    with pytest.raises(MidgreyError, match="HTML"):
        results.write_report(votes, votes)
    assert votes.read_text("utf-8") == VOTES
