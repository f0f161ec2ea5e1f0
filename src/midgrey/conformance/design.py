"""Facts of the method, the sessions and the panel."""

from collections import defaultdict
from collections.abc import Callable

from midgrey.conformance.chains import purpose_of
from midgrey.conformance.readings import Reading
from midgrey.study.planning.planner import places
from midgrey.study.record import StudyRecord
from midgrey.study.sessions import Session
from midgrey.study.store.records import Observer


def design_facts(record: StudyRecord) -> dict[str, list[Reading]]:
    study, sessions = record.study, record.plan.sessions
    needed = {source.name for source in study.sources if not source.training}, set(study.graded_conditions)

    def complete(session: Session) -> bool:
        tests = [trial for trial in session.trials if trial.kind == "test"]
        return ({trial.source for trial in tests}, {trial.condition for trial in tests}) == needed

    stimuli = record.manifest.stimuli if record.manifest else ()
    made = {stimulus.source for stimulus in stimuli}
    deinterlaced = {
        stimulus.source
        for stimulus in stimuli
        if any(note.startswith("de-interlaced") for note in stimulus.processing)
    }
    purpose = study.assessment.purpose
    return {
        "stated_purpose": [Reading(purpose, text="" if purpose else f"taken as {purpose_of(study)}")],
        "problem": [Reading(study.assessment.problem)],
        "method": [Reading(study.method.name)],
        "variant": [Reading("I" * study.method.variant)],
        "session_minutes": [Reading(session.minutes, f"session {session.name}") for session in sessions],
        "session_complete": [Reading(complete(session), f"session {session.name}") for session in sessions],
        "first_dummies": [Reading(study.plan.dummies)],
        "later_dummies": [Reading(study.plan.later_dummies)],
        "deinterlaced": [
            Reading(source.name in deinterlaced if source.name in made else None, source.name)
            for source in study.sources
        ],
    }


def panel_facts(record: StudyRecord, voters: int | None) -> dict[str, list[Reading]]:
    """`voters` is how many counted, once the test is over. Until then the plan's number stands."""
    entered = {observer.place: observer for observer in record.observers}
    over = voters is not None and len(entered) >= voters > 0
    panel = [
        entered.get(place, Observer(place, place)) for place in (entered if over else places(record.study))
    ]

    def each(read: Callable[[Observer], bool | None]) -> list[Reading]:
        return [Reading(read(observer), observer.code) for observer in panel]

    numbers = _planned(record)
    if voters is not None:
        numbers = [Reading(voters, "in all", f"{voters} counted"), *(each for each in numbers if each.where)]
    return {
        "observers": numbers,
        "expert": each(lambda observer: observer.expert),
        "acuity": each(lambda observer: _passed(observer.acuity)),
        "colour_vision": each(lambda observer: _passed(observer.colour_vision)),
    }


def _passed(verdict: str | None) -> bool | None:
    return None if verdict is None else verdict == "pass"


def _planned(record: StudyRecord) -> list[Reading]:
    """Where each observer sees one of several displays, each display needs a panel of its own."""
    study = record.study
    counts = {"": study.panel.observers}
    if len(study.displays) > 1 and study.panel.displays == "one":
        if not record.plan.sessions:
            return []
        panels: defaultdict[str | None, set[str]] = defaultdict(set)
        for session in record.plan.sessions:
            panels[session.display].update(session.observers)
        counts = {display.name or "": len(panels[display.name]) for display in study.displays}
    return [Reading(count, name, f"{count} planned") for name, count in counts.items()]
