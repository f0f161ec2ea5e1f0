"""Latecomers, leavers, exclusions, answers, notes and labels, from store to report, on made-up votes."""

import csv
import html
import re
import sqlite3
from contextlib import closing
from dataclasses import replace
from functools import partial
from random import Random
from zipfile import ZipFile

import polars as pl
import pytest
from support.live.studies import SOUND, tiny_study

import midgrey
from midgrey.study.current import open_study, settle
from midgrey.study.results.faulty import counted_traces, counted_votes
from midgrey.study.store import Store
from midgrey.study.store.backups import backup_path
from midgrey.study.store.records import Consent, Headway, Note, Observer, Showing, Vote
from midgrey.study.store.traces import StoredTrace, pack

ASKING = """
[consent]
text = "Ich nehme freiwillig teil."
[[question]]
name = "glasses"
text = "Tragen Sie eine Brille?"
choices = ["ja", "nein"]
[[question]]
name = "age"
text = "Alter?"
number = true
[[question]]
name = "remarks"
text = "Noch etwas?"
when = "after"
"""
HOSTILE = "=1+1<script>alert(1)</script>"


def edit(folder, old, new):
    file = folder / "study.toml"
    file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")


def run(folder, seats, away=lambda seat, trial: False):
    """One practice and six test trials, at which seat n gives 1 + n % 5, or 5 to the generous condition."""
    edit(tiny_study(folder, seats=seats, more=ASKING), "training = 0", "training = 1")
    with Store.open(folder) as store, store.transaction():
        (session,) = settle(open_study(folder), store).sessions
        store.keep_headway(session, Headway((), 7, 7))
        for index, trial in enumerate(session.trials):
            store.log_showing(Showing("1.1", index, f"2026-01-01T10:0{index}:00", (SOUND,), None, index))
            for place, seat in session.seating.items():
                if not away(seat, index):
                    store.issue_ballot("1.1", index, index, place, seat)
            for ballot in store.ballots("1.1", index):
                store.cast(
                    ballot.key, "v", (5 if trial.condition == "generous" else 1 + ballot.seat % 5,), "t"
                )
    return folder


@pytest.fixture
def study(tmp_path):
    """o01 is whole, o02 came late, o03 left, o04 failed an eye test and is left out, and o05 declined."""
    run(tmp_path, 5, lambda seat, trial: {2: trial < 1, 3: trial > 1, 5: True}.get(seat, False))
    with Store.open(tmp_path) as store:
        store.register(Observer("o04", "Quill", acuity="fail", acuity_chart="Snellen", acuity_result="6/18"))
        store.exclude("o04", "failed the acuity test")
        store.keep_consent("o05", Consent(False, "Ich nehme freiwillig teil.", "t"))
        store.keep_answers("o01", {"glasses": "ja", "age": "30", "remarks": HOSTILE})
        store.keep_answers("o02", {"glasses": "nein", "age": "41", "remarks": ""})
        store.keep_answers("o04", {"glasses": "ja", "age": "77", "remarks": "marmalade"})
        store.add_note(Note("1.1", 1, f"{HOSTILE} Quill sneezed", "t"))
    return tmp_path


def starved(source, **options):
    return next(row.score for row in midgrey.analyse(source, **options).conditions if row.name == "starved")


def panel_size(folder):
    return next(each.value for each in midgrey.check(folder).findings if each.item == "Observers")


def test_planned_trials_are_missing_and_the_left_out_are_gone(study):
    found = midgrey.analyse(study)
    assert {o.observer: (o.votes, o.missed) for o in found.observers} == {
        "o01": (6, 0),
        "o02": (6, 0),
        "o03": (1, 5),
    }
    assert found.to_dict()["settings"]["excluded"] == {"Quill": "failed the acuity test"}
    assert any("o03 (1 of 6)" in text for text in found.warnings)
    assert not any("each of the" in text for text in found.warnings)
    assert any(text.startswith("o02 had no training") for text in found.warnings)
    assert starved(study, exclude="o03") == (2 + 3) / 2
    with Store.open(study) as store:
        store.include("o04")
    assert starved(study, exclude=["o03"]) == pytest.approx((2 + 3 + 5) / 3)


def test_a_leaver_is_not_the_fifteenth(tmp_path):
    run(tmp_path, 15, lambda seat, trial: seat == 15 and trial > 1)
    assert panel_size(tmp_path) == "14 counted"
    assert any("leaves 14, so the test is informal" in text for text in midgrey.analyse(tmp_path).warnings)
    edit(tmp_path, "observers = 15", "observers = 16")
    assert panel_size(tmp_path) == "15 planned"


def test_report_tells_each_truly(study):
    edit(study, "name = 'starved'", "name = 'starved'\nlabel = 'H.264 <low>'")
    result = midgrey.write_report(study, study / "report.html")
    assert {row.name for row in result.conditions} == {"H.264 <low>", "generous", "reference"}
    page = (study / "report.html").read_text("utf-8")
    assert "<script" not in page
    text = " ".join(html.unescape(re.sub("<[^>]+>", " ", page)).split())
    for told in (
        "3 voted and 2 counted",
        "13 cast; 5 missing",
        "o02 o02 6 of 6 No Came late. Counted",
        "o03 o03 1 of 6 Yes Left early. Votes counted, but not towards",
        "Quill o04 6 of 6 Yes Left out: failed the acuity test",
        "o05 o05 0 of 6 – Declined",
        "observers = 8",
        "Quill failed, Snellen, 6/18",
        "ja (1); nein (1); no answer (1)",
        "From 30 to 41, median 35.5",
        "Trial 1 Session 1.1",
        f"{HOSTILE} Quill sneezed",
        "“H.264 <low>” is starved",
    ):
        assert told in text
    assert "marmalade" not in text


def test_answers_are_factors_and_stay_text(study):
    rows = midgrey.analyse(study, by="glasses", exclude={"o03": "left"}).conditions
    assert {row.group: row.score for row in rows if row.name == "starved"} == {"ja": 2, "nein": 3}
    for every in (False, True):
        midgrey.export(study, study / "votes.xlsx", every_vote=every)
        with ZipFile(study / "votes.xlsx") as book:
            sheet = book.read("xl/worksheets/sheet1.xml").decode()
        assert f"<t>{html.escape(HOSTILE)}" in sheet and "<f>" not in sheet
    midgrey.export(study, study / "votes.csv")
    assert f"'{HOSTILE}" in (study / "votes.csv").read_text("utf-8")
    assert starved(study / "votes.csv") == starved(study)


def test_every_vote_says_whether_it_counted_and_when_it_was_shown(study):
    with Store.open(study) as store:
        store.log_showing(Showing("1.1", 1, "2026-01-01T10:09:00", (SOUND,), None, 7))
        store.issue_ballot("1.1", 1, 7, "o01", 1)
        for vote_id, mark in (("a", 1), ("b", 4)):
            store.cast(store.ballots("1.1", 7)[0].key, vote_id, (mark,), "t")
    midgrey.export(study, study / "all.csv", every_vote=True)
    rows = list(csv.DictReader((study / "all.csv").read_text("utf-8").splitlines()))
    assert [
        (row["showing"], row["shown_at"][-5:], row["counted"], row["why_not"], row["score"])
        for row in rows
        if (row["observer"], row["shown_as"]) == ("o01", "Trial 1")
    ] == [
        ("2", "01:00", "no", "replaced", ""),
        ("8", "09:00", "no", "changed", ""),
        ("8", "09:00", "yes", "", "4"),
    ]
    assert {row["why_not"] for row in rows if row["observer"] == "Quill"} == {
        "training",
        "observer left out: failed the acuity test",
    }
    assert sum(row["counted"] == "yes" for row in rows) == 13
    assert starved(study / "all.csv") == pytest.approx(starved(study))


def test_withdrawing_erases_the_new_data_from_every_backup(study):
    with Store.open(study) as store:
        store.back_up(backup_path(store.path, "1.1"))
    midgrey.withdraw(study, "Quill")
    files = list(study.rglob("*.sqlite*"))
    assert len(files) == 2
    for file in files:
        assert not re.search(b"Quill|marmalade|Snellen|acuity test", file.read_bytes())
        with closing(sqlite3.connect(file)) as database:
            assert database.execute("SELECT text FROM note").fetchall() == [
                (f"{HOSTILE} [withdrawn] sneezed",)
            ]


def test_erasure_from_a_backup_would_outlast_a_power_cut(study, monkeypatch):
    settings = []

    class Watched(sqlite3.Connection):
        def execute(self, statement, *values):
            if statement == "VACUUM":
                settings.append(
                    [self.execute(f"PRAGMA {p}").fetchone()[0] for p in ("fullfsync", "synchronous")]
                )
            return super().execute(statement, *values)

    with Store.open(study) as store:
        store.back_up(backup_path(store.path, "1.1"))
    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Watched))
    midgrey.withdraw(study, "Quill")
    assert settings == [[1, 3], [1, 2]]  # EXTRA for the backup's journal, FULL for the store's log


def test_notes_of_a_session_that_they_sat_alone_go_with_them(tmp_path):
    with Store.open(run(tmp_path, 1)) as store:
        store.add_note(Note("1.1", 2, "complained of a migraine", "t"))
    midgrey.withdraw(tmp_path, "o01")
    assert b"migraine" not in (tmp_path / "votes.sqlite").read_bytes()


def test_exclude_works_on_any_votes():
    votes = pl.DataFrame({"observer": ["a", "b", "c,d"], "stimulus": "x", "score": [1, 4, 5]})
    found = midgrey.analyse(votes, method="acr", exclude=["A=asleep", "c,d"])
    assert found.stimuli[0].score == 4
    assert found.settings.excluded == {"a": "asleep", "c,d": "no reason given"}
    for asked, refusal in (("z", "not one of the observers"), (["a,b", "c,d"], "leaves no votes")):
        with pytest.raises(midgrey.MidgreyError, match=refusal):
            midgrey.analyse(votes, method="acr", exclude=asked)


@pytest.mark.parametrize("ask", [midgrey.compare, midgrey.observers, midgrey.map_conditions])
def test_excluding_equals_never_having_had_them(ask):
    random = Random(1)
    rows = [(f"p{o}", s, c, random.randint(1, 5)) for o in range(6) for s in "xyz" for c in "abcde"]
    votes = pl.DataFrame(rows, ["observer", "source", "condition", "score"], orient="row")

    def figures(source, **options):
        found = ask(source, method="acr", **options).to_dict()
        return {key: value for key, value in found.items() if key not in ("settings", "reading")}

    assert figures(votes, exclude="p2") == figures(votes.filter(pl.col("observer") != "p2")) != figures(votes)


@pytest.mark.parametrize("seed", range(10))
def test_of_faulty_showings_the_least_faulty_counts(seed):
    dropped = Random(seed).sample(range(1, 41), 3)
    showings = [
        Showing("1.1", 0, "", (replace(SOUND, frames_presented=50 - lost),), "dropped", turn, take=turn)
        for turn, lost in enumerate(dropped)
    ]
    votes = [Vote("1.1", 0, "o01", 1, (lost,), "", turn=turn) for turn, lost in enumerate(dropped)]
    assert counted_votes(votes, showings, "repeat")[0][0].marks == (min(dropped),)
    assert counted_votes(votes, showings, "keep")[0][0].marks == (dropped[-1],)
    paper = Vote("1.1", 0, "o01", 1, (99,), "", turn=9)
    assert counted_votes([*votes, paper], showings, "repeat")[0][0].marks == (99,)
    traces = [StoredTrace("1.1", 0, "o01", 1, True, pack([1]), take) for take in range(3)]
    assert counted_traces(traces, showings, "repeat")[0][0].take == dropped.index(min(dropped))


def test_one_training_source_shows_the_range_unless_groups_began_with_less(tmp_path):
    edit(tiny_study(tmp_path), "training = 0\n", "")
    edit(tmp_path, "name = 'meadow'", "name = 'meadow'\ntraining = true")
    edit(tmp_path, "observers = 2", "observers = 4")

    def training():
        sessions = midgrey.plan(tmp_path).sessions
        return [sorted(t.condition for t in each.trials if t.kind == "training") for each in sessions]

    assert training() == [["generous", "reference", "starved"]] * 2
    first = midgrey.plan(tmp_path).sessions[0]
    with Store.open(tmp_path) as store:  # as an earlier release planned it
        settle(open_study(tmp_path), store)
        store.keep_meaning({key: value for key, value in store.meaning().items() if key != "plan"})
        store.keep_headway(replace(first, trials=first.trials[2:]), Headway((), 3))
    assert list(map(len, training())) == [1, 1]
