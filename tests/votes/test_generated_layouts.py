"""Known votes, in every kind of layout, come back or draw a word."""

import shlex

import pytest
from support.commands import run
from support.layouts import KINDS, fault, generate, outcome, read

from midgrey.errors import MidgreyError

RARE = {
    "numbered methods beside a vote": 41017,
    "levels called SD below facts about the panel": 41584,
    "wins in which the reference never lost": 54338,
    "a missed first vote above a source called fair": 61402,
    "a log with no header whose metric follows the votes": 64946,
}


@pytest.fixture(params=[*range(2 * len(KINDS)), *(pytest.param(n, id=name) for name, n in RARE.items())])
def layout(request, tmp_path):
    return generate(request.param, tmp_path)


def test_no_guess_is_wrong_in_silence(layout):
    verdict, why = outcome(layout)
    assert verdict != "wrong in silence", (layout.kind, layout.traits, why)


def test_a_true_statement_is_read_right(layout):
    assert fault(layout, read(layout, layout.flags)) is None


@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_printed_flags_and_a_saved_reading_repeat_a_reading(seed, tmp_path):
    layout = generate(seed, tmp_path)
    try:
        given, votes = [], read(layout)
    except MidgreyError:
        given, votes = layout.flags, read(layout, layout.flags)

    def exported(name, *flags):
        result = run("export", *layout.paths, "-o", tmp_path / name, *flags)
        assert result.status == 0, result.err
        return (tmp_path / name).read_text()

    first = exported("first.csv", *given, "--save-reading", tmp_path / "reading.json")
    assert exported("flags.csv", *shlex.split(votes.reading["flags"])) == first
    assert exported("saved.csv", "--reading", tmp_path / "reading.json") == first


def test_a_misreading_is_noticed(tmp_path):
    layout = generate(0, tmp_path)
    reversed_too = set(layout.flags) ^ {"--reverse"}
    assert fault(layout, read(layout, reversed_too)) == "other votes for a stimulus"
