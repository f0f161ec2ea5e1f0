"""Facts of the observers."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from midgrey.analysis.counted import counted_votes
from midgrey.analysis.results import Analysis
from midgrey.conformance.readings import Reading
from midgrey.standards.profiles import Profile
from midgrey.study.planning.planner import places
from midgrey.study.planning.seating import distance_name
from midgrey.study.results.record import StudyRecord
from midgrey.study.store.records import Observer
from midgrey.votes.table import Votes


class Voter(NamedTuple):
    """An observer at one display and distance, as the vote table names them."""

    observer: str
    display: str | None = None
    distance: str | None = None


def real_votes(votes: Votes, analysis: Analysis | None = None) -> Votes | None:
    """Those that count, after any screening in `analysis`. Simulated observers are no panel."""
    if votes.simulated:
        return None
    screened = analysis is not None and any(observer.rejected for observer in analysis.observers)
    frame = counted_votes(votes, analysis) if analysis and screened else votes.frame.drop_nulls("score")
    return replace(votes, frame=frame)


def voters_in(votes: Votes | None) -> list[Voter] | None:
    if votes is None or votes.anonymous:
        return None
    frame = votes.frame
    columns = [pl.col(name).cast(pl.String) for name in Voter._fields if name in frame]
    return [Voter(**row) for row in frame.select(columns).unique(maintain_order=True).iter_rows(named=True)]


def panel_facts(
    record: StudyRecord, profile: Profile, voters: Sequence[Voter] | None
) -> dict[str, list[Reading]]:
    """Of `voters`, once the test is over. Until then they are None, and the planned panel stands.

    Either way it is without those who were left out, or who voted on too little of the test.
    """
    if voters is not None:
        by_code = {observer.code: observer for observer in record.observers}
        codes = dict.fromkeys(voter.observer for voter in voters)
        panel = [by_code.get(code, Observer(code, code)) for code in codes]
        short = {each.code for each in record.roll if each.partial}
        whole = [voter for voter in voters if voter.observer not in short]
        numbers, standing = _numbers(record, profile, whole) or {"": 0}, "counted"
    else:
        by_place = {observer.place: observer for observer in record.observers}
        out = {each.place for each in record.roll if each.left_out is not None}
        panel = [by_place.get(p, Observer(p, p)) for p in places(record.study) if p not in out]
        lost = {each.place for each in record.roll if each.lost}
        planned = _planned(record, profile)
        left = _numbers(record, profile, [voter for voter in planned if voter.observer not in lost])
        numbers, standing = left or ({"": 0} if planned else {}), "planned"

    gone = sum(each.lost for each in record.roll)
    why = f"The count is without {gone} who missed too much of the test or were left out." if gone else ""

    def each(read: Callable[[Observer], bool | None]) -> list[Reading]:
        return [Reading(read(observer), observer.code) for observer in panel]

    return {
        "observers": [
            # The place is always named, or two panels of 8 would read as one.
            Reading(number, text=f"{number} {standing}" + (f" ({where})" if where else ""), remedy=why)
            for where, number in numbers.items()
        ],
        "expert": each(lambda observer: observer.expert),
        "acuity": each(lambda observer: _passed(observer.acuity)),
        "colour_vision": each(lambda observer: _passed(observer.colour_vision)),
    }


def _passed(verdict: str | None) -> bool | None:
    return None if verdict is None else verdict == "pass"


def _planned(record: StudyRecord, profile: Profile) -> list[Voter]:
    """Empty if it matters who sits where, and there is no plan to say."""
    study = record.study
    if len(study.displays) == 1:
        seats = range(1, study.seats + 1)
        distances = {profile.distance_apart(distance_name(study, None, seat)) for seat in seats}
        if len(distances) == 1:
            return [Voter(place) for place in places(study)]
    return [
        Voter(place, session.display, distance_name(study, session.display, seat))
        for session in record.plan.sessions
        for place, seat in session.seating.items()
    ]


def _numbers(record: StudyRecord, profile: Profile, voters: Sequence[Voter]) -> dict[str, int]:
    """Results that are given apart each need a whole panel: by display, and under BT.1129 by distance.

    So does each part of a test that is shared out, and the part with the fewest stands for them.
    """
    study = record.study
    panels: defaultdict[str, set[str]] = defaultdict(set)
    for observer, display, distance in voters:
        panels[" ".join(filter(None, [display, profile.distance_apart(distance)]))].add(observer)
    # Votes from elsewhere may name the displays in their own way, and then do not show that one was left out.
    listed, seen = [display.name or "" for display in study.displays], {voter.display for voter in voters}
    unseen = [name for name in listed if name not in seen] if seen.intersection(listed) else []
    numbers = dict(_smallest_part(record, where, panel) for where, panel in panels.items())
    return numbers | dict.fromkeys(unseen, 0)


def _smallest_part(record: StudyRecord, where: str, panel: set[str]) -> tuple[str, int]:
    parts = record.study.plan.parts
    if parts == 1:
        return where, len(panel)
    share = {place: session.share for session in record.plan.sessions for place in session.observers}
    share |= {observer.code: share.get(observer.place) for observer in record.observers}
    seen = Counter(share.get(code) for code in panel)
    # With no plan, or with votes from elsewhere, the most that every part can have had.
    fewest = len(panel) // parts if None in seen else min(seen[part + 1] for part in range(parts))
    return f"{where} in the smallest of {parts} parts".strip(), fewest
