"""Each worked study, from `check` to its report."""

import json
import re
from pathlib import Path

import pytest
from support.commands import run

EXAMPLES = Path(__file__).parents[2] / "examples"
# What each report must hold, and the requirements that the study is known to breach.
EXPECTED = {
    "hdtv": ("Bit rate saved", set()),
    "sdtv-contribution": ("low-anchor", set()),
    "sdtv-failure": ("passes a score of 3.5", set()),
    "sdtv-content": ("of programme time", set()),
    "uhdtv-8k": ("Positions", set()),
    "cable": ("Quality over time", {"Length of the sources", "Session length"}),
    "ranking": ("JOD", set()),
}


def test_every_example_is_tried():
    assert {path.parent.name for path in EXAMPLES.glob("*/study.toml")} == set(EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_example_runs_from_check_to_report(name, tmp_path):
    wanted, breaches = EXPECTED[name]
    text = (EXAMPLES / name / "study.toml").read_text("utf-8")
    file, votes, page = tmp_path / "study.toml", tmp_path / "votes.csv", tmp_path / "report.html"
    file.write_text(text, "utf-8")
    checked = run("check", tmp_path, "--format", "json")
    assert {f["item"] for f in json.loads(checked.out)["findings"] if f["status"] == "breached"} == breaches
    assert checked.status == bool(breaches)

    # The same study on a few tiny frames. A continuous one needs time for samples, so it gets a low rate.
    length = "seconds = 12, rate = 1" if "sscqe" in text else "seconds = 0.2"
    file.write_text(re.sub(r'size = "\w+", seconds = \d+', f'size = "96x72", {length}', text), "utf-8")
    commands = [("prepare", tmp_path), ("plan", tmp_path), ("simulate", tmp_path, "-o", votes)]
    if "[failure]" in text:
        commands.insert(1, ("survey", tmp_path / "prepared" / "scenes", "-o", tmp_path / "survey.json"))
    for command in [*commands, ("report", votes, "--study", tmp_path, "-o", page)]:
        result = run(*command)
        assert result.status == 0, result.err
    assert wanted in page.read_text("utf-8")
