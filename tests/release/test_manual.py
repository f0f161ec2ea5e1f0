"""The manual's examples run, and it names all that is public."""

import csv
import re
import tomllib
from pathlib import Path
from typing import get_args

import pytest
import typer
from pydantic import BaseModel
from python_calamine import CalamineWorkbook
from support.clips import moving_planes, write_y4m
from support.commands import run
from support.manual import PAGES, ROOT, anchors, blocks, command_lines, links, prose, spans, words_in_code

import midgrey
from midgrey.cli.app import app
from midgrey.media.steps import STEP_KINDS
from midgrey.study.model import Study

GROUP = typer.main.get_command(app)
every_page = pytest.mark.parametrize("page", PAGES)


def flags_of(command):
    return {flag for each in command.params for flag in (*each.opts, *each.secondary_opts) if flag[0] == "-"}


def keys_of(kind):
    """The keys of a table, and of the tables within it."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield field.alias or name
            yield from keys_of(field.annotation)
    for inner in get_args(kind):
        yield from keys_of(inner)


def test_first_test_and_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("clips").mkdir()
    for seed in range(2):
        write_y4m(Path(f"clips/clip{seed}.y4m"), moving_planes(frames=3, width=64, height=64, seed=seed))
    text = PAGES["docs/first-test.md"]
    for arguments in command_lines(text):
        if arguments[0] == "serve":
            vote_on_paper("hevc-test")
            continue
        result = run(*arguments)
        breach = arguments[0] == "check"  # two observers are too few
        assert result.status == breach, (arguments, result.err)
        if arguments[0] == "init":
            edit_as_told(Path("hevc-test/study.toml"), *blocks(text, "toml"))
    assert "simulated" in Path("rehearsal.html").read_text("utf-8").lower()
    assert "hevc-2M" in Path("report.html").read_text("utf-8")
    with Path("votes.csv").open(encoding="utf-8-sig") as file:
        assert {row["condition"] for row in csv.DictReader(file)} == {"reference", "h264-2M", "hevc-2M"}

    examples = [code for text in PAGES.values() for code in blocks(text, "python")]
    names = {}
    for code in examples:
        exec(code, names)
    assert names["frame"].height == 3


def edit_as_told(file, conditions):
    sources = file.read_text("utf-8").partition("[[condition]]")[0]
    sources = re.sub(r"(?m)^(observers|seats) = \d+", r"\1 = 2", sources)
    file.write_text(sources.replace('clip1.y4m"', 'clip1.y4m"\ntraining = true') + conditions, "utf-8")


def vote_on_paper(study):
    """Stands in for the sessions, which need a panel."""
    _, workbook = midgrey.sheets(study, "sheets.pdf")
    rows = CalamineWorkbook.from_path(workbook).get_sheet_by_index(0).to_python()
    trials = len(midgrey.plan(study).sessions[0].trials)
    for row in rows[-2:]:
        row[-trials:] = [4] * trials
    with Path("marks.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    assert midgrey.import_marks(study, "marks.csv").stored == 2 * trials


@every_page
def test_command_lines_parse(page):
    for name, *arguments in command_lines(PAGES[page]):
        GROUP.commands[name].make_context(name, arguments)  # raises on a wrong flag or a missing argument


@every_page
def test_commands_and_flags_in_sentences_exist(page):
    every_flag = flags_of(GROUP).union(*map(flags_of, GROUP.commands.values()), ["--help"])
    for span in spans(PAGES[page]):
        first, *rest = span.removeprefix("midgrey ").split()
        flags = {word for word in (first, *rest) if re.fullmatch(r"--?[a-z][\w-]*", word)}
        if first in GROUP.commands:
            assert flags <= flags_of(GROUP.commands[first]) | {"--help"}, span
        elif span.startswith("midgrey ") or first in flags:
            assert first in every_flag | {"COMMAND"} and flags <= every_flag, span


@every_page
def test_study_files_are_accepted(page):
    sources = [{"name": name, "scene": "hills"} for name in ("news", "football", "drama")]
    for block in blocks(PAGES[page], "toml"):
        tables = tomllib.loads(block)
        steps = tables.pop("steps", [{"scale": 0.5}])
        conditions = [{"name": "emission", "steps": steps}, {"name": "other", "steps": [{"scale": 0.25}]}]
        Study.model_validate({"method": "dsis", "source": sources, "condition": conditions} | tables)


def test_every_command_is_listed_with_its_flags():
    rows = [line for line in PAGES["docs/commands.md"].splitlines() if line.startswith("| ")]
    shared = {re.match(r"\| \[?(\w*)", row)[1].lower(): words_in_code(row) for row in rows}
    listed = {}
    for row in rows:
        if name := re.match(r"\| \[?`([a-z]+)", row):
            groups = re.findall(r"reading|screening|scoring", row.split(" | ")[-1].lower())
            words = words_in_code(row).union(*(shared[group] for group in groups))
            listed[name[1]] = {word for word in words if word[0] == "-"}
    assert listed == {
        name: flags_of(command) - {"--output", "--serve"}  # listed as -o and --no-serve
        for name, command in GROUP.commands.items()
        if not command.hidden
    }


def test_every_study_key_is_listed():
    keys = {key for table in (Study, *STEP_KINDS.values()) for key in keys_of(table)}
    assert keys - words_in_code(PAGES["docs/study-file.md"]) == set()


def test_every_public_name_is_listed_and_no_other_function():
    text = PAGES["docs/python.md"]
    assert set(midgrey.__all__) - words_in_code(text) == set()
    assert set(re.findall(r"(?m)^\| `(\w+)\(", text)) <= set(midgrey.__all__)


def test_every_page_and_worked_study_is_listed():
    assert set(PAGES) - set(links(PAGES["README.md"])) == {"README.md"}
    studies = {f"../{path.relative_to(ROOT).as_posix()}" for path in ROOT.glob("examples/*/study.toml")}
    assert studies <= set(links(PAGES["docs/examples.md"]))


@every_page
def test_links_lead_somewhere(page):
    for link in links(PAGES[page]):
        name, _, anchor = link.partition("#")
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target.read_text("utf-8")), link


@every_page
def test_code_that_is_named_exists(page):
    for path in re.findall(r"\b(?:\w+/)+\w+\.py\b", PAGES[page]):
        assert (ROOT / path).exists() or (ROOT / "src/midgrey" / path).exists(), path
    assert not re.search(r"/(work|home|tmp|Users)/|\bissue #?\d", prose(PAGES[page]))
