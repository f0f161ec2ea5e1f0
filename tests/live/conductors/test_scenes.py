"""An observer who plays, marks and revises a source's versions at will."""

import json
from dataclasses import replace

import pytest
from support.live.studies import SOUND, Rig, tiny_study

import midgrey
from midgrey.errors import MidgreyError
from midgrey.live.access import Keys
from midgrey.live.session.refusal import RefusalError
from midgrey.live.views.observers import ObserverViews
from midgrey.study.planning.planner import make_plan
from midgrey.study.planning.sessions import Length
from midgrey.study.results.faulty import counted_votes
from midgrey.study.store import Store
from midgrey.study.store.records import PlayedPicture

JERKY, WORSE = replace(SOUND, frames_presented=48), replace(SOUND, frames_presented=30)


@pytest.fixture
def store(tmp_path):
    with Store.open(tmp_path) as store:
        yield store


class Browser(Rig):
    """Two sources, each with versions A and B."""

    def __init__(self, store, faulty="repeat", training=0, **plan):
        keys = {"plan": {"dummies": 0, "training": training, **plan}, "playout": {"faulty": faulty}}
        super().__init__(store, "samviq", ("test",) * 2, panel={"observers": 2}, **keys)
        study, _, manifest = self.parts
        plan = make_plan(study, {source.name: Length(2) for source in study.sources})
        self.parts = study, plan, manifest
        self.restart()
        self.conductor.start()

    @property
    def views(self):
        return ObserverViews(self.conductor, Keys(b"secret", range(1, 2)), self.setup)

    def versions(self, key):
        return [version[key] for version in self.views.handset(1)["scene"]["versions"]]

    def watch(self, version, picture=SOUND):
        self.conductor.play(self.conductor.scene, version)
        self.play(picture)

    def mark(self, version, mark):
        assert self.vote(1, mark, key=self.versions("ballot")[version])

    def finish(self, *marks):
        for version, mark in enumerate(marks, 1):
            self.watch(version)
            self.mark(version, mark)
        self.conductor.leave(self.conductor.scene)

    def counted(self):
        policy = self.conductor.study.playout.faulty
        votes, _ = counted_votes(self.store.history(), self.store.showings(), policy)
        return {vote.trial: (*vote.marks, *["faulty"] * vote.faulty) for vote in votes}


def test_versions_are_marked_once_seen_in_any_order_and_every_change_is_kept(store):
    rig = Browser(store)
    assert rig.versions("ballot") == [None] * 3
    rig.watch(2)
    rig.watch(0)
    assert [bool(key) for key in rig.versions("ballot")] == [False, False, True]
    rig.mark(2, 40)
    with pytest.raises(RefusalError, match="every version"):
        rig.conductor.leave(rig.conductor.scene)
    rig.wait(3600)
    rig.watch(1)
    rig.mark(1, 0)
    rig.watch(2)
    rig.mark(2, 55)
    rig.watch(1)
    assert rig.versions("mark") == [None, 0, 55]
    scene = rig.conductor.scene
    rig.conductor.leave(scene)
    rig.conductor.play(scene, 1)  # a tap that was meant for the scene before
    assert rig.versions("mark") == [None] * 3 and not rig.conductor.playing
    assert [showing.trial for showing in store.showings()] == [2, 0, 1, 2, 1]
    assert [(*vote.marks, vote.late) for vote in store.history()] == [(40, False), (0, False), (55, False)]
    assert rig.counted() == {1: (0,), 2: (55,)}


def test_marks_outlive_a_server_that_dies_in_a_replay(store):
    rig = Browser(store)
    rig.watch(1)
    rig.mark(1, 70)
    rig.conductor.play(rig.conductor.scene, 1)
    rig.conductor.player_began(rig.conductor.playing.id, 0)
    assert rig.versions("ballot")[1] is None
    rig.restart()
    rig.conductor.start()
    assert rig.versions("mark") == [None, 70, None] and rig.counted() == {1: (70,)}
    assert [showing.fault for showing in store.showings()] == [None, "cut short: The server stopped."]


@pytest.mark.parametrize(
    ("policy", "steps", "shown", "open_", "counted"),
    [
        ("repeat", [JERKY], None, False, None),
        ("repeat", [JERKY, SOUND, 60], 60, True, (60,)),
        ("repeat", [SOUND, 60, JERKY], 60, False, (60,)),
        ("repeat", [SOUND, 60, JERKY, SOUND, 50], 50, True, (50,)),
        ("repeat", [SOUND, JERKY, JERKY, 50], 50, True, (50,)),
        ("repeat", [JERKY, JERKY, 30, WORSE, 20], 20, True, (20, "faulty")),
        ("repeat", [JERKY, JERKY, 30, SOUND], None, True, ("faulty",)),
        ("exclude", [JERKY, JERKY, 30], 30, True, ("faulty",)),
        ("keep", [SOUND, 60, JERKY, 30], 30, True, (30, "faulty")),
    ],
)
def test_a_faulty_play_is_logged_and_no_mark_on_it_passes_for_sound(
    store, policy, steps, shown, open_, counted
):
    rig = Browser(store, policy)
    for step in steps:
        rig.mark(1, step) if isinstance(step, int) else rig.watch(1, step)
    assert (rig.versions("mark")[1], bool(rig.versions("ballot")[1])) == (shown, open_)
    assert rig.counted().get(1) == counted
    assert sum(bool(each.fault) for each in store.showings()) == sum(s in (JERKY, WORSE) for s in steps)


@pytest.mark.parametrize(
    ("whole_first", "earlier", "stops"),
    [(True, [], False), (True, [JERKY, JERKY], False), (True, [SOUND], True), (False, [], True)],
)
def test_a_play_can_be_stopped_once_its_version_was_seen_whole(store, whole_first, earlier, stops):
    rig = Browser(store, whole_first=whole_first)
    conductor, scene = rig.conductor, rig.conductor.scene
    for picture in earlier:
        rig.watch(1, picture)
    conductor.play(scene, 1)
    conductor.stop(scene)  # the second half of a double tap
    assert not conductor.playing.stopped
    conductor.player_began(conductor.playing.id, 0)
    conductor.play(scene, 2)
    assert rig.views.stage()["showing"]["stopped"] == stops
    rig.play(PlayedPicture(10, 10, 0.4, 0.4) if stops else SOUND)
    assert rig.views.handset(1)["scene"]["playing"] == (2 if stops else None)
    rig.mark(1, 60)
    assert rig.counted() == {1: (60,)}


def test_the_operator_skips_and_repeats_whole_scenes_after_the_practice(store):
    rig = Browser(store, training=1)
    rig.finish(1, 2)
    assert rig.conductor.state == "hold"
    rig.conductor.start()
    rig.watch(1)
    rig.mark(1, 10)
    rig.conductor.skip()
    assert rig.counted() == {1: (1,), 2: (2,), 4: (10,), 5: ()}
    rig.conductor.repeat(5)
    rig.finish(30, 40)
    assert rig.versions("mark") == [None] * 3
    rig.finish(50, 60)
    assert rig.conductor.state == "finished"
    assert rig.counted() == {1: (1,), 2: (2,), 4: (50,), 5: (60,), 7: (30,), 8: (40,)}


def test_the_hidden_reference_is_told_of_as_any_other_version(store):
    rig, told, urls = Browser(store), [], set()
    for version in range(3):
        rig.conductor.play(rig.conductor.scene, version)
        stage = rig.views.stage()
        urls.add(stage["showing"]["media"][0].pop("url"))
        told.append(stage | {"words": None})
        rig.play()
    assert len(urls) == 3 and told[1]["showing"]["media"] == told[2]["showing"]["media"]
    assert not [word for word in ("harbour", "starved", "reference", "dummy") if word in json.dumps(told)]


def test_a_withdrawal_erases_what_was_played_too(store):
    rig = Browser(store)
    for session in ("1.1", "2.1"):
        rig.conductor.pause()
        rig.conductor.choose(session)
        rig.conductor.start()
        rig.finish(1, 2)
    store.erase("o01")
    assert {each.session for each in (*store.showings(), *store.history())} == {"2.1"}


def test_paper_and_files_refuse_it(tmp_path):
    study = tiny_study(tmp_path, method="samviq", seats=1)
    for attempt, medium in (
        (lambda: midgrey.sheets(study, tmp_path / "sheets.pdf"), "paper"),
        (lambda: midgrey.import_marks(study, tmp_path / "sheets.xlsx"), "paper"),
        (lambda: midgrey.render(study, tmp_path / "out"), "a file"),
        (lambda: midgrey.serve(study, port=0, player="cues"), "a file"),
    ):
        with pytest.raises(MidgreyError, match=rf"(?s)which {medium} cannot.*midgrey serve"):
            attempt()
