"""Plans in which an observer browses all versions of a source."""

from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chisquare

from midgrey.errors import MidgreyError
from midgrey.study.file.model import Study
from midgrey.study.planning.planner import make_plan
from midgrey.study.planning.sessions import Length


def planned(sources=3, conditions=3, observers=2, seed=0, **plan):
    names = [f"s{number}" for number in range(sources)]
    study = Study.model_validate(
        {
            "method": "samviq",
            "seed": seed,
            "panel": {"observers": observers},
            "plan": plan,
            "source": [{"name": n, "file": f"{n}.y4m", "training": n == "t"} for n in (*names, "t")],
            "condition": [{"name": f"c{n}", "files": f"{n}/{{source}}.mp4"} for n in range(conditions)],
        }
    )
    return make_plan(study, dict.fromkeys((*names, "t"), Length(10)))


def scenes(session):
    starts = [at for at, trial in enumerate(session.trials) if trial.letter == "Reference"]
    return [session.trials[start:end] for start, end in pairwise([*starts, len(session.trials)])]


@settings(max_examples=25)
@given(st.integers(2, 8), st.integers(1, 9), st.integers(1, 2), st.integers(0, 99))
def test_each_observer_marks_every_version_in_whole_scenes(sources, conditions, repetitions, seed):
    plan = planned(sources, conditions, seed=seed, repetitions=repetitions)
    versions, marked = ["reference", *(f"c{n}" for n in range(conditions))], Counter()
    assert not any("twice running" in warning for warning in plan.warnings)
    for session in plan.sessions:
        assert len(session.observers) == 1 and session.minutes <= 30
        for named, *lettered in scenes(session):
            assert named.pictures == ("reference",) and named.kind != "test"
            assert "".join(trial.letter for trial in lettered) == "ABCDEFGHIJ"[: conditions + 1]
            assert sorted(trial.condition for trial in lettered) == sorted(versions)
            assert {trial.source for trial in lettered} == {named.source}
        kinds = [trial.kind for trial in session.trials if trial.letter != "Reference"]
        assert kinds.count("dummy") >= (5 if session.part == 1 else 3)
        assert kinds.count("training") == (len(versions) if session.part == 1 else 0)
        tests = (trial for trial in session.trials if trial.kind == "test")
        marked.update((session.group, t.source, t.condition, t.repetition) for t in tests)
    assert list(marked.values()) == [1] * (2 * sources * len(versions) * repetitions)


def test_the_hidden_reference_is_as_likely_under_one_letter_as_another():
    trials = (trial for session in planned(observers=100).sessions for trial in session.trials)
    letters = Counter(t.letter for t in trials if (t.kind, t.condition) == ("test", "reference"))
    assert sorted(letters) == list("ABCD") and chisquare(list(letters.values())).pvalue > 0.01


def test_without_reshuffling_an_observer_keeps_their_letters_and_is_warned_of():
    plan = planned(observers=6, reshuffle=False)
    orders = [
        {
            tuple(trial.condition for trial in scene)
            for scene in scenes(session)
            if scene[1].kind != "training"
        }
        for session in plan.sessions
    ]
    assert {len(own) for own in orders} == {1} and len(set.union(*orders)) > 1
    assert "which letter hides the reference" in plan.warnings[0]


def test_every_scene_of_a_shared_test_hides_the_reference():
    for session in planned(sources=4, conditions=8, observers=4, parts=2).sessions:
        for _, *lettered in scenes(session):
            assert [trial.condition for trial in lettered].count("reference") == 1


def test_too_many_versions_are_warned_of_and_then_refused():
    assert "up to 11 versions" in planned(conditions=10).warnings[0]
    assert planned(conditions=10, versions=11).warnings == ()
    with pytest.raises(MidgreyError, match="27 versions"):
        planned(conditions=26)
