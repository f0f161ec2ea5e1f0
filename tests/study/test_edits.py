"""Editing a study once votes exist."""

import shutil
from fractions import Fraction

import pytest

from midgrey.errors import MidgreyError
from midgrey.media.drawn.painting import write_scene
from midgrey.study.current import current_plan, open_study, settle, stored_results
from midgrey.study.store import Store
from midgrey.study.store.records import Headway

STUDY = """title = "First"
method = "dscqs"
seed = 1
[panel]
observers = 3
seats = 2
[plan]
dummies = 1
[[source]]
name = "hills"
file = "clips/hills.mp4"
[[source]]
name = "water"
file = "clips/water.mp4"
[[condition]]
name = "low"
steps = [{ encode = "h264", bitrate = "50k" }]
"""


def draw(folder, scene, name):
    write_scene(scene, folder / "clips" / f"{name}.mp4", 64, 36, Fraction(25), 0.2)


def begin(folder, marks):
    """Begin the last group's session, and give these marks on each of its trials."""
    for name in ("hills", "water"):
        draw(folder, name, name)
    (folder / "study.toml").write_text(STUDY)
    with Store.open(folder) as store:
        session = settle(open_study(folder), store).sessions[-1]
        store.keep_headway(session, Headway((0,)))
        for trial in range(len(session.trials) if marks else 0):
            store.issue_ballot(session.name, trial, trial, "o03", 1)
            store.cast(store.ballots(session.name, trial)[0].key, "id", marks, "2026-01-01T10:00:00+00:00")
    return session


def edit(folder, old, new):
    assert old in STUDY
    (folder / "study.toml").write_text(STUDY.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('"dscqs"', '"dsis"', "`method`"),
        ("seed = 1", "seed = 2", "`seed`"),
        ('"50k"', '"60k"', '"hills/low"'),
        ('name = "low"', 'name = "lower"', "conditions"),
        ("clips/water", "clips/hills", '"water/reference"'),
        ("[plan]", "[timing]\ngrey = 1\n[plan]", "`grey`"),
        ("observers = 3", "observers = 2", "o03"),
    ],
)
def test_an_edit_that_changes_the_votes_meaning_is_refused(tmp_path, old, new, named):
    begin(tmp_path, (70, 40))
    edit(tmp_path, old, new)
    with pytest.raises(MidgreyError, match=named):
        open_study(tmp_path)


def test_a_replaced_clip_is_refused_and_a_renamed_one_is_not(tmp_path):
    begin(tmp_path, (70, 40))
    (tmp_path / "clips/water.mp4").rename(tmp_path / "clips/sea.mp4")
    edit(tmp_path, "water.mp4", "sea.mp4")
    assert open_study(tmp_path).sources[1].file == "clips/sea.mp4"
    draw(tmp_path, "marble", "sea")
    with pytest.raises(MidgreyError, match="water/reference"):
        open_study(tmp_path)


def test_added_observers_do_not_join_a_group_that_has_begun(tmp_path):
    session = begin(tmp_path, (70, 40))
    edit(tmp_path, "observers = 3", "observers = 5")
    sessions = current_plan(open_study(tmp_path)).sessions
    assert [s.observers for s in sessions] == [("o01", "o02"), ("o03",), ("o04", "o05")]
    assert sessions[1] == session


def test_a_group_that_has_begun_keeps_its_sessions_under_another_reckoning_of_time(tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr("midgrey.study.planning.sessions.title_seconds", lambda study: 0)
        session = begin(tmp_path, (70, 40))
    waiting, begun = current_plan(open_study(tmp_path)).sessions
    assert begun == session and waiting.minutes > session.minutes


def test_before_the_first_vote_any_edit_starts_the_plan_afresh(tmp_path):
    begin(tmp_path, ())
    edit(tmp_path, 'name = "low"', 'name = "lower"')
    with Store.open(tmp_path) as store:
        plan = settle(open_study(tmp_path), store)
        assert store.begun_sessions() == ()
    assert {trial.condition for session in plan.sessions for trial in session.trials} == {"lower"}


def test_votes_are_read_with_sides_undone_after_the_clips_are_archived(tmp_path):
    session = begin(tmp_path, (70, 40))
    shutil.rmtree(tmp_path / "clips")
    frame = stored_results(tmp_path)[0].frame
    expected = {t.source: 30 if t.pictures[0] == "reference" else -30 for t in session.trials[1:]}
    assert dict(frame.select("source", "score").rows()) == expected
    assert sorted(expected.values()) == [-30, 30]


@pytest.mark.parametrize(("old", "new"), [('"50k"', '"80k"'), ('water.mp4"', 'water.mp4"\nstart = 0.08')])
def test_edit_to_the_pictures_is_refused_after_the_clips_are_archived(tmp_path, old, new):
    begin(tmp_path, (70, 40))
    shutil.rmtree(tmp_path / "clips")
    edit(tmp_path, old, new)
    with pytest.raises(MidgreyError, match=r"the pictures of .* changed after votes"):
        stored_results(tmp_path)


def test_misspelt_clip_is_named_with_its_source_and_the_nearest_file(tmp_path):
    begin(tmp_path, (70, 40))
    edit(tmp_path, "water.mp4", "watre.mp4")
    with pytest.raises(MidgreyError, match=r'(?s)study.toml, source "water": .*watre.mp4.*"water.mp4"'):
        current_plan(open_study(tmp_path))
