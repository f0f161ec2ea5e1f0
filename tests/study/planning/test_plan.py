from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.designs import design, graded

from midgrey.errors import MidgreyError
from midgrey.study.planning.planner import make_plan

RATINGS = [("dsis", 1), ("dsis", 2), ("dscqs", 1), ("dscqs", 2), ("acr", 1), ("acr-hr", 1)]


def designs(methods=RATINGS, fewest_sources=2):
    return st.builds(
        design,
        method=st.sampled_from(methods),
        seconds=st.lists(st.integers(3, 20), min_size=fewest_sources, max_size=7),
        conditions=st.integers(1, 12),
        training=st.integers(0, 3),
        seed=st.integers(0, 10**6),
        panel=st.fixed_dictionaries({"observers": st.integers(1, 7), "seats": st.integers(1, 4)}),
        plan=st.fixed_dictionaries({"repetitions": st.integers(1, 3), "dummies": st.integers(0, 5)}),
    )


@given(designs(fewest_sources=1))
def test_every_observer_votes_on_every_stimulus_once_a_repetition(made):
    study, lengths = made
    seen = Counter(
        (observer, trial.source, trial.condition, trial.repetition)
        for session in make_plan(study, lengths).sessions
        for observer in session.observers
        for trial in graded(session)
    )
    sources = sum(not source.training for source in study.sources)
    conditions = len(study.conditions) + (study.method_name in ("dsis", "acr-hr"))
    assert set(seen.values()) == {1}
    assert len(seen) == study.panel.observers * sources * conditions * study.plan.repetitions


@given(designs())
def test_sessions_are_short_open_with_dummies_and_never_repeat_a_source(made):
    study, lengths = made
    for session in make_plan(study, lengths).sessions:
        kinds = [trial.kind for trial in session.trials]
        assert session.minutes <= 30
        assert kinds == sorted(kinds, key=["training", "dummy", "test"].index)
        assert kinds.count("dummy") == (study.plan.dummies if session.part == 1 else 3)
        assert all((trial.kind == "training") == trial.source.startswith("t") for trial in session.trials)
        assert all(a.source != b.source for a, b in pairwise(session.trials) if b.kind != "training")


@given(designs(fewest_sources=1))
def test_no_condition_gets_ahead_of_another_at_any_point(made):
    study, lengths = made
    shown = {}
    for session in make_plan(study, lengths).sessions:
        counts = shown.setdefault(session.group, dict.fromkeys(study.graded_conditions, 0))
        for trial in graded(session):
            counts[trial.condition] += 1
            assert max(counts.values()) - min(counts.values()) <= 1


@given(designs([("dscqs", 1), ("dscqs", 2)]))
def test_dscqs_reference_is_a_as_often_as_b(made):
    lead = Counter()
    for session in make_plan(*made).sessions:
        for trial in graded(session):
            assert sorted(trial.pictures) == sorted(["reference", trial.condition])
            for scope in ("plan", session.group, session.name, (session.name, trial.condition)):
                lead[scope] += 1 if trial.pictures[0] == "reference" else -1
    assert max(map(abs, lead.values())) <= 1


def test_dscqs_sides_even_out_for_each_stimulus_over_the_panel():
    plan = make_plan(*design(("dscqs", 2), conditions=4, panel={"observers": 6}))
    first = Counter(
        (t.source, t.condition) for s in plan.sessions for t in graded(s) if t.pictures[0] == "reference"
    )
    assert list(first.values()) == [3] * 16


@given(st.integers(0, 1000))
@settings(max_examples=20)
def test_each_group_has_its_own_order_and_the_seed_reproduces_it(seed):
    plan = make_plan(*design(seed=seed, panel={"observers": 18, "seats": 3}))
    assert len({tuple(graded(session)) for session in plan.sessions}) == 6
    assert plan == make_plan(*design(seed=seed, panel={"observers": 18, "seats": 3}))
    assert plan != make_plan(*design(seed=seed + 1, panel={"observers": 18, "seats": 3}))


@pytest.mark.parametrize(
    ("method", "still", "seconds"),
    [
        (("dsis", 1), False, 10 + 3 + 10 + 7),
        (("dsis", 2), False, 4 * 10 + 3 * 3 + 7),
        (("dscqs", 2), False, 4 * 10 + 3 * 3 + 8),
        (("dscqs", 2), True, 10 * 4 + 9 * 3 + 8),
        (("acr-hr", 1), False, 10 + 10),
    ],
)
def test_minutes_follow_the_methods_timeline(method, still, seconds):
    session = make_plan(*design(method, still=still, training=1)).sessions[0]
    titles, hold = len(session.trials), 10
    assert session.minutes == pytest.approx((len(session.trials) * seconds + titles + hold) / 60, abs=0.005)


def test_the_second_that_names_picture_a_cannot_take_a_session_past_its_limit():
    # 26 trials and 5 dummies take 29.45 minutes at 57 s, and 29.97 at 58 s. With 10 s more they do not fit.
    keys = {"seconds": (10, 10), "conditions": 13, "panel": {"observers": 1}}
    assert [s.minutes for s in make_plan(*design(("dscqs", 2), **keys)).sessions] == [29.97]
    assert len(make_plan(*design(("dscqs", 2), **keys, training=1, plan={"dummies": 4})).sessions) == 2


def test_a_long_test_is_split_into_the_fewest_even_sessions():
    # 120 trials of 31 s: two sessions hold 53 + 55 beside their dummies, so it takes three.
    sessions = make_plan(*design(seconds=(10,) * 12, conditions=9, panel={"observers": 1})).sessions
    assert [len(graded(session)) for session in sessions] == [40, 40, 40]


def test_one_source_is_said_to_repeat():
    assert "twice running" in make_plan(*design(seconds=(10,))).warnings[0]


def test_a_trial_that_fits_no_session_is_refused():
    with pytest.raises(MidgreyError, match="no room"):
        make_plan(*design(seconds=(600, 600)))


def test_added_observers_get_new_groups_and_begun_ones_stay():
    before = make_plan(*design(panel={"observers": 4, "seats": 3})).sessions
    after = make_plan(*design(panel={"observers": 6, "seats": 3}), kept=before).sessions
    assert after[:2] == before
    assert after[2].observers == ("o05", "o06")
