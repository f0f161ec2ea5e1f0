"""What a new user meets first: help, completion, slips and progress."""

import os
import subprocess
import sys

import pytest
from support.commands import COMMANDS, GROUP, example, run

from midgrey.cli import output

# Not pydantic, which typer itself loads to read a value.
HEAVY = {"av", "fastapi", "jinja2", "matplotlib", "numba", "numpy", "PIL", "polars", "scipy"}


def python(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, encoding="utf-8", env=os.environ | environment
    )


def test_help_imports_no_heavy_package():
    done = python("-X", "importtime", "-m", "midgrey", "analyse", "--help")
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, "typer" in imported, imported & HEAVY) == (0, True, set())


@pytest.mark.parametrize("name", COMMANDS)
def test_help_shows_an_example_that_the_command_accepts(name):
    shown = run(name, "--help").out
    assert "Example:" in shown
    assert "<bool>" not in shown
    program, command, *arguments = example(name)
    assert (program, command) == ("midgrey", name)
    GROUP.commands[name].make_context(name, arguments)  # raises on a flag or value that it does not take


@pytest.mark.parametrize(
    ("typed", "offered"), [("ana", "analyse"), ("report votes.csv --scr", "--screening")]
)
def test_shell_completes_commands_and_flags(typed, offered):
    words = {"COMP_WORDS": f"midgrey {typed}", "COMP_CWORD": str(len(typed.split()))}
    assert python("-m", "midgrey", _MIDGREY_COMPLETE="complete_bash", **words).stdout.split() == [offered]


@pytest.mark.parametrize("name", sorted(set(COMMANDS) - {"demo", "pattern", "room"}))
def test_path_that_does_not_exist_is_named_and_nothing_is_written(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = example(name)[1:]
    result = run(*arguments)
    assert result.status == 2
    assert any(word in result.err.replace("\\", "/") for word in arguments[1:3])
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("slip", "meant"),
    [(["anlyse"], "analyse"), (["analyse", "votes.csv", "--screning", "none"], "screening")],
)
def test_mistyped_command_or_flag_gets_a_suggestion(slip, meant):
    result = run(*slip)
    assert (result.status, meant in result.err.splitlines()[-2]) == (2, True)


@pytest.mark.parametrize(
    ("seconds", "logged"), [(1, []), (12, ["50", "100"]), (3600, ["1", *range(10, 101, 10)])]
)
def test_log_has_progress_only_of_work_that_takes_a_while(seconds, logged, monkeypatch, capsys):
    now = 0
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    monkeypatch.setattr(output, "monotonic", lambda: now)
    steps = 100 if seconds > 60 else 4
    with output.reporting() as progress:
        progress.begin("Work", steps)
        for _ in range(steps):
            now += seconds / steps
            progress.advance()
    assert capsys.readouterr().err.splitlines() == [f"Work: {percent} %" for percent in logged]


@pytest.mark.parametrize(
    ("name", "given", "said"),
    [("votes.csv", "votes.csv", "is not a study file"), ("study.toml.txt", "", "Rename study.toml.txt")],
)
def test_file_mistaken_for_a_study_is_explained(name, given, said, tmp_path):
    (tmp_path / name).write_text("observer,stimulus,score\n", "utf-8")
    result = run("plan", tmp_path / given)
    assert (result.status, said in result.err) == (2, True)
