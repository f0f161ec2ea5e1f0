"""Every command line of the manual and of `--help` runs, and so do the manual's Python examples."""

import csv
import re
import shutil
from pathlib import Path

import pytest
from support.commands import COMMANDS, example
from support.laboratory import stock, type_marks, vote_on_paper
from support.manual import PAGES, blocks, command_lines
from support.typed_commands import local, run_as_typed

FIRST_TEST = "docs/first-test.md"
# tests/study/test_workflow.py runs the demo.
EXAMPLES = {f"{name} --help": [example(name)[1:]] for name in COMMANDS if name != "demo"}
LINES = {page: lines for page, text in PAGES.items() if (lines := command_lines(text))} | EXAMPLES
# What a name stands for, where the laboratory keeps it under another.
USUAL = dict.fromkeys(("STUDY", "study", "my-study"), "hevc-test")
UNUSUAL = {
    "docs/continuous.md": {"STUDY": "sliders"},
    "docs/failure.md": {"STUDY": "emission-test"},
    "docs/paper.md": {"hevc-test": "not-yet-voted"},
    "import --help": {"hevc-test": "not-yet-voted"},
}
# Any other study has too few observers or sources for its Recommendation, which `check` must say.
CONFORMING = ("my-test", "hd-test --profile bt2022-lab")


@pytest.fixture(scope="module")
def laboratory(tmp_path_factory):
    return stock(tmp_path_factory.mktemp("laboratory"))


@pytest.fixture
def follow(laboratory, tmp_path, monkeypatch):
    """Types a page's lines into an empty folder, which gets each input when it is first named."""
    monkeypatch.chdir(tmp_path)

    def fetch(page, word):
        name = local(word).split("/")[0]
        kept = laboratory / (USUAL | UNUSUAL.get(page, {})).get(name, name)
        if kept.exists() and not Path(name).exists():
            (shutil.copytree if kept.is_dir() else shutil.copy)(kept, name)

    def follow(page, after=lambda command, study: None):
        for command, *words in LINES[page]:
            output = words[words.index("-o") + 1] if "-o" in words else None
            for word in words[command == "init" :]:
                if word != output:
                    fetch(page, word)
            result = run_as_typed([command, *words])
            breach = command == "check" and " ".join(words) not in CONFORMING
            assert result.status == breach, (command, words, result.err)
            assert _size(Path(output)) if output else result.out or result.err, (command, words)
            after(command, words[0])

    return follow


def _size(path):
    return sum(file.stat().st_size for file in path.iterdir()) if path.is_dir() else path.stat().st_size


@pytest.mark.parametrize("page", sorted(set(LINES) - {FIRST_TEST}))
def test_command_lines_run(page, follow):
    def people(command, study):
        if (page, command) == ("README.md", "serve"):
            vote_on_paper(study)
        if (page, command) == ("docs/paper.md", "serve"):
            type_marks(study, "sheets.xlsx")

    follow(page, people)


def test_first_test_and_python_examples_run(follow):
    def people(command, study):
        if command == "init":
            edit_as_told(Path(study, "study.toml"), *blocks(PAGES[FIRST_TEST], "toml"))
        if command == "serve":
            vote_on_paper(study)

    follow(FIRST_TEST, people)
    assert "simulated" in Path("rehearsal.html").read_text("utf-8").lower()
    assert "hevc-2M" in Path("report.html").read_text("utf-8")
    with Path("votes.csv").open(encoding="utf-8-sig") as file:
        assert {row["condition"] for row in csv.DictReader(file)} == {"reference", "h264-2M", "hevc-2M"}

    names = {}
    for code in (code for text in PAGES.values() for code in blocks(text, "python")):
        exec(code, names)
    assert names["frame"].height == 3


def edit_as_told(file, conditions):
    sources = file.read_text("utf-8").partition("[[condition]]")[0]
    sources = re.sub(r"(?m)^(observers|seats) = \d+", r"\1 = 2", sources)
    file.write_text(sources.replace('news.mp4"', 'news.mp4"\ntraining = true') + conditions, "utf-8")
