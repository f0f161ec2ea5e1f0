"""A faulty showing is repeated, left out or kept, and every vote on it is accounted for."""

from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import run
from support.live.studies import SOUND, Rig, prepared_rig, tiny_study

from midgrey.live.protocol.continuous import Track
from midgrey.live.session.faults import judge
from midgrey.live.session.order import queue_after
from midgrey.study.current import stored_results
from midgrey.study.file.conduct import Playout
from midgrey.study.planning.sessions import Session, Trial
from midgrey.study.results.faulty import Fate, counted_traces, counted_votes
from midgrey.study.store import Store
from midgrey.study.store.records import Showing, Vote
from midgrey.study.store.traces import sample_frame

JERKY = replace(SOUND, frames_presented=44)


@pytest.fixture
def store(tmp_path):
    with Store.open(tmp_path) as store:
        yield store


def watch(rig, picture, *marks):
    rig.play(picture)
    for seat, mark in enumerate(marks, 1):
        rig.vote(seat, mark)
    rig.wait(11)


def counted(store, policy):
    votes, fates = counted_votes(store.history(), store.showings(), policy)
    return [(vote.trial, vote.marks, vote.faulty) for vote in votes], fates


def test_the_study_sets_what_is_faulty():
    slow = replace(SOUND, seconds_taken=2.3)
    assert judge([JERKY], 1, Playout(max_dropped_frames=5)) and judge([slow], 1, Playout(max_time_error=0.29))
    assert judge([JERKY, slow], 2, Playout(max_dropped_frames=6, max_time_error=0.31)) is None
    assert judge([replace(SOUND, frames_expected=1, frames_presented=0)], 1, Playout(max_dropped_frames=6))


def test_faulty_trial_comes_again_at_the_end_even_after_a_restart_and_the_sound_vote_stands(store):
    rig = Rig(store, "acr", ("dummy", "test", "test"), seats=1)
    rig.conductor.start()
    watch(rig, JERKY, 3)
    watch(rig, JERKY, 1)
    rig.restart()
    rig.conductor.start()
    watch(rig, SOUND, 4)
    watch(rig, SOUND, 5)
    assert rig.conductor.state == "finished"
    assert [showing.trial for showing in store.showings()] == [0, 1, 2, 1]
    votes, fates = counted(store, "repeat")
    assert votes[1:] == [(1, (5,), False), (2, (4,), False)]
    assert fates[1] == Fate(cast=1, counted=0)
    assert len(store.history()) == 4


@pytest.mark.parametrize(
    ("keys", "shown", "marks"),
    [({}, 2, (2,)), ({"repeats": 3}, 4, (4,)), ({"faulty": "keep"}, 1, (1,)), ({"faulty": "exclude"}, 1, ())],
)
def test_machine_that_never_keeps_time_still_ends_its_session(store, keys, shown, marks):
    rig = Rig(store, "acr", ("test",), seats=1, playout=keys)
    rig.conductor.start()
    for mark in range(1, shown + 1):
        watch(rig, JERKY, mark)
    assert rig.conductor.state == "finished"
    assert counted(store, rig.conductor.study.playout.faulty)[0] == [(0, marks, True)]


def test_showing_for_a_newcomer_does_not_take_over_the_votes_on_the_one_before(store):
    rig = Rig(store, "acr")
    rig.conductor.seat("o02", None)
    rig.conductor.start()
    rig.play(SOUND)
    rig.vote(1, 4)
    rig.conductor.pause()
    rig.conductor.seat("o02", 2)
    rig.conductor.start()
    watch(rig, JERKY, 1, 1)
    assert counted(store, "repeat")[0] == [(0, (4,), False), (0, (), True)]


def test_vote_that_comes_after_an_early_end_stays_with_its_faulty_showing(store):
    rig = Rig(store, "acr", seats=1)
    rig.conductor.start()
    rig.play(JERKY)
    key = rig.key(1)
    rig.conductor.end()
    rig.vote(1, 1, key=key)
    rig.conductor.start()
    rig.play(SOUND)
    assert (rig.conductor.ledger.marks, counted(store, "repeat")[0]) == ({}, [(0, (), True)])


def test_vote_on_a_showing_that_died_with_the_server_is_on_a_faulty_one(store):
    rig = Rig(store, "dscqs", seats=1)
    rig.conductor.start()
    rig.conductor.player_began(rig.conductor.playing.id, 4)
    rig.vote(1, 10, 20)
    assert store.showings() == ()
    for _ in range(2):
        rig.restart()
    assert [showing.fault for showing in store.showings()] == ["cut short: The server stopped."]
    assert counted(store, "exclude")[0] == [(0, (), True)]


def test_vote_follows_the_showing_that_it_was_cast_on():
    cut, jerky, sound = ((), "cut short"), ((JERKY,), "dropped"), ((SOUND,), None)

    def stands(policy, log, *turns):
        showings = [Showing("1.1", 0, "t", *kind, turn) for turn, kind in log]
        history = [Vote("1.1", 0, "o01", 1, (turn,), "t", turn=turn) for turn in turns]
        return counted_votes(history, showings, policy)[0][0].marks

    assert stands("exclude", [(0, cut), (0, sound)], 0) == (0,)
    assert stands("repeat", [(0, sound), (1, jerky)], 0, 1) == (0,)
    assert stands("keep", [(0, sound), (1, jerky)], 0, 1) == (1,)
    assert stands("repeat", [(0, jerky), (1, sound)], 0) == ()
    assert stands("exclude", [(0, jerky)], 9) == ()  # typed in from paper
    assert stands("exclude", [(0, jerky), (1, sound)], 9) == (9,)


@given(st.lists(st.sampled_from("abc"), min_size=1, max_size=8))
def test_repeat_meets_its_own_source_only_if_it_must(sources):
    session = Session(1, 1, ("o01",), 1, tuple(Trial(name, "c", "test", ("c",)) for name in sources))
    whole = tuple(range(len(sources)))
    queue = queue_after(whole, session, [Showing("1.1", 0, "t", (JERKY,), "dropped")], Playout())
    assert [trial for trial in queue if trial] == list(whole[1:]) and queue.count(0) == 1
    played, at = [*(sources[trial] for trial in (0, *queue)), None], queue.index(0) + 1
    possible = any(sources[0] not in pair for pair in pairwise([*sources, None]))
    assert (sources[0] not in (played[at - 1], played[at + 1])) == possible


@pytest.mark.parametrize(("policy", "marks"), [("repeat", [30, 20]), ("exclude", [20]), ("keep", [10, 20])])
def test_faulty_segment_follows_the_policy_without_breaking_its_run(store, policy, marks):
    rig = Rig(store, "sscqe", ("test", "test"), seats=1, frames=10, playout={"faulty": policy})
    conductor, runs = rig.conductor, []
    conductor.start()
    while run := conductor.run:
        runs.append(run.id)
        rig.now += 1
        conductor.player_position(run.id, run.done, 0, rig.now)
        conductor.player_segment(run.id, run.done, JERKY if len(runs) == 1 else SOUND)
    clocks, moves = {conductor.clock_name: 0.0}, ((0.5, 10), (1.5, 20), (2.5, 30))
    conductor.offer("page", 1, Track(type="track", id="t", key="1.1/o01", clocks=clocks, moves=moves, end=3))
    rig.now += 1
    conductor.commit()
    traces, fates = counted_traces(store.all_traces(), store.showings(), policy)
    assert (conductor.state, runs[0]) == ("finished", runs[1])
    assert sample_frame(traces)["mark"].to_list() == marks
    assert fates == {0: Fate(1, policy == "keep")}


def test_export_and_report_say_what_became_of_faulty_and_late_votes(tmp_path, store):
    tiny_study(tmp_path, method="acr", more="[playout]\nfaulty = 'exclude'", timing="wait_for_votes = false")
    rig = prepared_rig(store)
    rig.conductor.start()
    watch(rig, JERKY, 1, 2)
    assert "no votes that count" in run("analyse", tmp_path).err
    rig.play()
    key = rig.key(2)
    rig.vote(1, 4)
    rig.wait(11)
    rig.vote(2, 5, key=key)

    def exported():
        said = run("export", tmp_path, "-o", tmp_path / "out.csv").err
        head, *rows = (line.split(",") for line in (tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
        columns = [head.index(name) for name in ("score", "late", "faulty_showing")]
        return " ".join(said.split()), sorted(
            " ".join(row[c] for c in columns).replace(".0", "") for row in rows
        )

    said, rows = exported()
    assert rows == [" no yes", " no yes", "4 no no", "5 yes no"]
    assert "0 counted and 2 set aside" in said
    assert run("analyse", tmp_path / "out.csv").status == 0
    assert run("report", tmp_path, "-o", tmp_path / "report.html").status == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "dropped 6 of 50 frames" in page and ">2 set aside<" in page
    file = tmp_path / "study.toml"
    file.write_text(file.read_text("utf-8").replace("exclude", "keep"), "utf-8")
    assert exported()[1] == ["1 no yes", "2 no yes", "4 no no", "5 yes no"]


def test_excluded_segment_is_in_the_table_as_missing_and_marked(tmp_path, store):
    tiny_study(tmp_path, method="sscqe", seats=1, more="[playout]\nfaulty = 'exclude'")
    rig = prepared_rig(store)
    conductor = rig.conductor
    conductor.start()
    for rig.now, picture in ((1, JERKY), (2, SOUND)):
        conductor.player_position(conductor.run.id, conductor.run.done, 0, rig.now)
        conductor.player_segment(conductor.run.id, conductor.run.done, picture)
    fields = {"clocks": {conductor.clock_name: 0.0}, "moves": ((0, 40),), "end": 2}
    conductor.offer("page", 1, Track(type="track", id="t", key="1.1/o01", **fields))
    conductor.commit()
    votes, _ = stored_results(tmp_path)
    assert votes.frame.sort("order").select("score", "faulty_showing").rows() == [(None, "yes"), (40, "no")]
    assert votes.notes[-1].startswith("Traces on faulty showings of test trials: 1.")
