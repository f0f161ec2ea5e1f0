"""Continuous and paired studies, from the store or a simulated panel to results."""

import json
from fractions import Fraction

import numpy as np
import polars as pl
import pytest
from support.commands import run

from midgrey.api.checking import check
from midgrey.api.results import analyse
from midgrey.errors import MidgreyError
from midgrey.media.drawn.painting import write_scene
from midgrey.study.current import open_study, settle
from midgrey.study.store import Store
from midgrey.study.store.records import Headway

STUDY = """method = "{method}"
seed = 1
[panel]
observers = {observers}
seats = 2
[[source]]
name = "taught"
file = "clip.mp4"
training = true
[[source]]
name = "<b>news"
file = "clip.mp4"
[[condition]]
name = "low"
steps = [{{ encode = "h264", bitrate = "50k" }}]
[[condition]]
name = "high"
steps = [{{ encode = "h264", bitrate = "500k" }}]
"""


def write(folder, method="sscqe", observers=2, seconds=2):
    write_scene("hills", folder / "clip.mp4", 64, 36, Fraction(2), seconds)
    (folder / "study.toml").write_text(STUDY.format(method=method, observers=observers), encoding="utf-8")


def test_a_studys_samples_are_analysed_and_exported_with_their_gaps(tmp_path):
    write(tmp_path)
    with Store.open(tmp_path) as store:
        (session,) = settle(open_study(tmp_path), store).sessions
        store.keep_headway(session, Headway(()))
        for trial in range(3):
            take = store.begin_take(session.name, trial, session.seating, "clock", 4)
            take.moments[:] = np.arange(4)
            store.keep_take(take, whole=True)
            store.add_samples(take, "o01", np.array([1, 2, np.nan, 4]) + 10 * trial)
            if trial < 2:
                store.add_samples(take, "o02", [51, 52, np.nan, 54])
    found = analyse(tmp_path)
    assert found.sessions[0].trace.time == (0, 0.5, 1.5, 2, 2.5, 3.5)
    assert found.sessions[0].trace.score == (31, 32, 34, 21, 22, 24)
    assert [(o.votes, o.missed) for o in found.observers] == [(6, 2), (3, 5)]
    # The second observer followed only one segment of the two.
    assert [f.value for f in check(tmp_path).findings if f.item == "Observers"] == ["1 counted"]
    assert run("export", tmp_path, "-o", tmp_path / "out.csv").status == 0
    again = analyse(tmp_path / "out.csv")
    assert (again.stimuli, again.sessions, again.observers) == (
        found.stimuli,
        found.sessions,
        found.observers,
    )


def test_simulated_hands_lag_the_picture_and_differ(tmp_path):
    write(tmp_path, observers=16, seconds=30)
    run("simulate", tmp_path, "-o", tmp_path / "a.csv")
    run("simulate", tmp_path, "-o", tmp_path / "b.csv")
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()
    found = analyse(tmp_path / "a.csv")
    assert found.simulated and all(
        o.votes == 120 and o.observer.startswith("simulated") for o in found.observers
    )
    assert found.stimuli[0].sd > 2
    for session in found.sessions:  # the second segment opens with the mark that the first left
        last, first, later = (session.trace.score[at] for at in (59, 60, 80))
        assert abs(first - last) < abs(later - last) / 3


@pytest.mark.parametrize("method", ["sscqe", "pair", "comparison"])
def test_a_rehearsal_runs_from_plan_to_report(tmp_path, method):
    write(tmp_path, method, observers=8, seconds=15)
    votes, wide, page = (tmp_path / name for name in ("votes.csv", "wide.csv", "report.html"))
    assert run("plan", tmp_path).status == 0
    assert json.loads(run("check", tmp_path, "--format", "json").out)["findings"]
    assert run("sheets", tmp_path, "-o", tmp_path / "sheets.pdf").status == (2 if method == "sscqe" else 0)
    run("simulate", tmp_path, "-o", votes)
    run("export", votes, "-o", wide, "--as", "wide")
    long, spread = ({s.stimulus.split("/")[-1]: s.score for s in analyse(f).stimuli} for f in (votes, wide))
    assert long["high"] > long["low"] and spread == pytest.approx(long)
    assert pl.read_csv(votes)["simulated"].all()
    assert run("report", votes, "--study", tmp_path, "-o", page).status == 0
    text = page.read_text(encoding="utf-8")
    assert "SIMULATED VOTES" in text and "<b>news" not in text
    for words in ("q(t) through each session", "P(q) and its cumulative curve"):
        assert (words in text) == (method == "sscqe")


@pytest.mark.parametrize("tested", [False, True])
def test_a_completed_test_trial_locks_the_meaning_before_paper_votes_are_imported(tmp_path, tested):
    write(tmp_path, "dsis")
    with Store.open(tmp_path) as store:
        (session,) = settle(open_study(tmp_path), store).sessions
        reached = [trial.kind for trial in session.trials].index("test") + tested
        store.keep_headway(session, Headway((reached,), reached))
    (tmp_path / "study.toml").write_text(STUDY.format(method="acr", observers=2), encoding="utf-8")
    if tested:
        with pytest.raises(MidgreyError, match="`method`"):
            open_study(tmp_path)
    else:
        assert open_study(tmp_path).method.name == "acr"
