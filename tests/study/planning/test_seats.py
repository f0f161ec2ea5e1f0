"""Seats, distances and displays as factors, from the plan through to the results."""

from random import Random

import pytest

import midgrey
from midgrey.study.file.model import Study
from midgrey.study.planning.planner import make_plan
from midgrey.study.planning.sessions import Length
from midgrey.study.results.vote_table import vote_table
from midgrey.study.store.records import Vote
from midgrey.votes.writing.writers import write_votes

POSITIONS_8K = [
    *({"name": third, "distance": "0.75H", "faces": third} for third in ("left", "centre", "right")),
    {"name": "far", "distance": "1.5H"},
]


def voted(file, effect, sources=6, conditions=5, **keys):
    """A simulated DSIS panel whose grades move by `effect(session, seat, trial)`."""
    listed = [{"name": f"s{i}", "file": "x"} for i in range(sources)]
    coded = [{"name": f"c{i}", "files": "{source}"} for i in range(conditions)]
    study = Study.model_validate({"method": "dsis", "source": listed, "condition": coded, **keys})
    sessions = make_plan(study, {source["name"]: Length(10) for source in listed}).sessions
    random = Random(1)
    votes = [
        Vote(session.name, index, place, seat, (min(max(round(grade), 1), 5),), "")
        for session in sessions
        for place, seat in session.seating.items()
        for index, trial in enumerate(session.trials)
        for grade in [3.4 + Random(place).gauss(0, 0.3) + random.gauss(effect(session, seat, trial), 0.6)]
    ]
    write_votes(vote_table(study, sessions, votes, {}, None, simulated=True), file)
    return file


def experiment_8k(file, effect, **size):
    panel = {"observers": 24, "rotate": True}
    votes = voted(file, effect, profile="uhdtv-8k", position=POSITIONS_8K, panel=panel, **size)
    return midgrey.compare(votes, factor="position", within=["source", "condition"]).families


def test_a_fault_in_the_left_third_of_one_stimulus_is_found_there(tmp_path):
    def effect(_, seat, trial):
        return -1.2 if (seat, trial.source, trial.condition) == (1, "s2", "c1") else 0

    families = experiment_8k(tmp_path / "votes.csv", effect)
    planted = next(family for family in families if family.within == {"source": "s2", "condition": "c1"})
    assert len(families) == 36
    assert {frozenset((pair.first, pair.second)) for pair in planted.differing} >= {
        frozenset(("left", other)) for other in ("centre", "right", "far")
    }
    assert planted.levels[-1].level == "left"
    by_position = midgrey.analyse(tmp_path / "votes.csv", by="position").stimuli
    assert (len(by_position), {row.n for row in by_position}) == (4 * 36, {24})
    assert midgrey.analyse(tmp_path / "votes.csv").groups == ("0.75H", "1.5H")


def test_with_no_position_effect_false_alarms_stay_at_five_percent(tmp_path):
    families = experiment_8k(tmp_path / "votes.csv", lambda *_: 0, sources=30, conditions=19)
    # Of 600 families, 5 % is 30 with a standard deviation of 5.3. Holm's correction errs on the safe side.
    assert 12 <= sum(bool(family.differing) for family in families) <= 40


@pytest.mark.parametrize(("by", "groups"), [(None, {"4H", "6H"}), ("seat", {"1, 4H", "2, 6H"})])
def test_bt1129_results_at_4h_and_6h_are_never_pooled(tmp_path, by, groups):
    positions = [{"name": "near", "distance": "1.2 m"}, {"name": "far", "distance": "6H"}]
    display = {"diagonal": "50 cm", "aspect": "4:3"}
    votes = voted(tmp_path / "v.csv", lambda *_: 0, profile="bt1129-lab", position=positions, display=display)
    assert {row.group for row in midgrey.analyse(votes, by=by).stimuli} == groups


@pytest.mark.parametrize(
    ("distances", "groups"),
    [
        (("5.7H", "6.3H"), {None}),
        (("4H", "5.7H", "6.3H"), {"4H", "6H"}),
        (("1.2 m", "1.8 m"), {"1.2 m", "1.8 m"}),  # 4 H and 6 H if it is 4:3, which the study does not say
    ],
)
def test_bt1129_results_are_given_at_the_distances_that_are_known(tmp_path, distances, groups):
    positions = [{"name": each, "distance": each} for each in distances]
    keys = {"profile": "bt1129-lab", "position": positions, "display": {"diagonal": "50 cm"}}
    votes = voted(tmp_path / "v.csv", lambda *_: 0, sources=2, conditions=1, **keys)
    assert {row.group for row in midgrey.analyse(votes).stimuli} == groups


def test_displays_are_compared_on_the_same_observers(tmp_path):
    displays = [{"name": "oled"}, {"name": "lcd"}]
    votes = voted(tmp_path / "v.csv", lambda session, *_: 0.4 * (session.display == "lcd"), display=displays)
    (pair,) = midgrey.compare(votes, factor="display").families[0].differing
    assert (pair.first, pair.difference) == ("lcd", pytest.approx(0.4, abs=0.1))


def test_the_distance_effect_in_a_real_4k_test_is_found_and_drawn(reference_data, tmp_path):
    votes = reference_data / "avt-distance" / "raw_ratings_study_1.csv"
    levels = midgrey.compare(votes, factor="rel_distance").families[0].levels
    assert levels[-1].level == "1.6"  # impairments are easiest to see from the nearest seat
    midgrey.write_report(votes, tmp_path / "report.html")
    assert "Scores depend on rel_distance" in (tmp_path / "report.html").read_text("utf-8")
