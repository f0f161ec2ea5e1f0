"""Each worked study, from `check` to its report."""

import json
import re
from pathlib import Path

import pytest
from support.commands import run

from midgrey.study.file.load import load_study

EXAMPLES = Path(__file__).parents[2] / "examples"
# What each report must hold, and the requirements that the study is known to breach.
EXPECTED = {
    "hdtv": ("Bit rate saved", set()),
    "sdtv-contribution": ("low-anchor", set()),
    "sdtv-failure": ("reaches a score of 3.5", set()),
    "sdtv-content": ("of programme time", set()),
    "uhdtv-8k": ("Positions", set()),
    "cable": ("Quality over time", {"Length of the sources", "Session length"}),
    "expert": ("Expert viewing", set()),
    "samviq": ("SAMVIQ", set()),
    "ranking": ("JOD", set()),
    "ladder": ("Bit rate saved", set()),
}


def test_every_example_is_tried():
    assert {path.parent.name for path in EXAMPLES.glob("*/study.toml")} == set(EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_example_runs_from_check_to_report(name, tmp_path, monkeypatch):
    wanted, breaches = EXPECTED[name]
    text = (EXAMPLES / name / "study.toml").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    study, votes, page = Path("my-test"), "votes.csv", Path("report.html")
    file = study / "study.toml"
    study.mkdir()
    file.write_text(text, "utf-8")
    checked = run("check", study, "--format", "json")
    assert {f["item"] for f in json.loads(checked.out)["findings"] if f["status"] == "breached"} == breaches
    assert checked.status == bool(breaches)

    # The same study on a few tiny frames. A continuous one needs time for samples, so it gets a low rate.
    length = "seconds = 6, rate = 1" if "sscqe" in text else "seconds = 0.12"
    if name == "ladder":  # one source and two codecs show as much, in a sixth of the time
        text = re.sub(r'  \{ name = "(?!water).*\n|, "av1"', "", text).replace(
            '"] }]', '"], preset = "ultrafast" }]'
        )
        text = text.replace('"108p"', '"80p"').replace('"180p"', '"88p"')
    file.write_text(re.sub(r'size = "\w+", seconds = \d+', f'size = "64x64", {length}', text), "utf-8")
    commented = [line.split() for line in re.findall(r"^# +midgrey (.+)", text, re.MULTILINE)]
    commands = [("prepare", study), *commented, ("plan", study), ("simulate", study, "-o", votes)]
    for command in [*commands, ("report", votes, "--study", study, "-o", page)]:
        result = run(*command)
        assert result.status == 0, result.err
    assert wanted in page.read_text("utf-8")


def test_ladder_is_brief():
    file = EXAMPLES / "ladder" / "study.toml"
    study = load_study(file)
    assert (len(study.sources), len(study.conditions)) == (4, 3 * 10)
    assert sum("half-rate" in each.name for each in study.conditions) == 3
    assert len(file.read_text("utf-8").splitlines()) <= 50
