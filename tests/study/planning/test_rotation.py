from collections import Counter
from itertools import pairwise

import pytest

from midgrey.study.file.model import Study
from midgrey.study.planning.planner import make_plan
from midgrey.study.planning.rotation import balanced_order
from midgrey.study.planning.sessions import Length

POSITIONS_8K = [
    *({"name": third, "distance": "0.75H", "faces": third} for third in ("left", "centre", "right")),
    {"name": "far", "distance": "1.5 H"},
]


def planned(**keys):
    """The UHDTV draft's experiment: six sources, five codings and the reference."""
    sources = [{"name": f"s{i}", "file": "x"} for i in range(6)]
    conditions = [{"name": f"c{i}", "files": "{source}"} for i in range(5)]
    study = Study.model_validate({"method": "dsis", "source": sources, "condition": conditions, **keys})
    return make_plan(study, {source["name"]: Length(10) for source in sources}).sessions


@pytest.mark.parametrize("observers", [24, 6])
def test_every_observer_rates_every_stimulus_once_in_every_position(observers):
    sessions = planned(position=POSITIONS_8K, panel={"observers": observers, "rotate": True})
    seen = Counter(
        (place, seat, trial.source, trial.condition)
        for session in sessions
        for place, seat in session.seating.items()
        for trial in session.trials
        if trial.kind == "test"
    )
    assert set(seen.values()) == {1}
    assert len(seen) == observers * 4 * 36
    assert {session.part for session in sessions} == {1, 2, 3, 4}
    assert all(len(set(s.seats)) == len(s.observers) and s.minutes <= 30 for s in sessions)
    assert len({session.trials for session in sessions}) == len(sessions)


@pytest.mark.parametrize(("each_sees", "expected"), [("all", "oled lcd lcd oled"), ("one", "oled lcd")])
def test_groups_take_the_displays_in_turn(each_sees, expected):
    displays = [{"name": "oled"}, {"name": "lcd"}]
    sessions = planned(display=displays, panel={"observers": 2, "displays": each_sees})
    assert [session.display for session in sessions] == expected.split()


@pytest.mark.parametrize("count", range(2, 8))
def test_each_item_follows_each_other_equally_often(count):
    rows = [balanced_order(count, row) for row in range(2 * count)]
    assert Counter(pair for row in rows for pair in pairwise(row)) == {
        (a, b): 2 for a in range(count) for b in range(count) if a != b
    }
