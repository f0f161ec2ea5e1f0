"""How the test was run and analysed."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import PurePath

from midgrey.analysis.screening import RULES
from midgrey.report.blocks import Block, Facts
from midgrey.report.subject import Subject
from midgrey.report.words import count, without_folders
from midgrey.room.lengths import INCH
from midgrey.standards.methods import Pairing, Phase, Scoring
from midgrey.standards.requirements import Value, show
from midgrey.standards.scales import Scale
from midgrey.study.file.model import Study
from midgrey.study.file.venue import Display
from midgrey.study.planning.sessions import NAMED, graded, timed_phases
from midgrey.study.results.record import StudyRecord
from midgrey.study.wording import asked
from midgrey.votes.table import Votes

_PICTURES = {
    Pairing.ALONE: ("test picture", ""),
    Pairing.REFERENCE_FIRST: ("reference", "test picture"),
    Pairing.CELL: ("A", "B"),
    Pairing.REFERENCE_HIDDEN: ("A", "B"),
    Pairing.TWO_CONDITIONS: ("A", "B"),
}
_AGAIN = "To read it so again"


def blocks(subject: Subject) -> Iterator[Block]:
    method, settings = subject.votes.method, subject.analysis.settings
    scale = method.scale if method and method.scoring is Scoring.DIFFERENCE else subject.votes.scale
    own = subject.record.study.wording.grades if subject.record else None
    rows = [
        ("Method", method.title if method else "Not stated"),
        ("Scale", _scale(scale, own or scale.words)),
    ]
    if subject.record:
        rows += _study(subject.record)
    else:
        rows.append(("Votes", f"{PurePath(subject.votes.origin).name}, which does not describe the set-up"))
    apart = f"; each {settings.by} apart" if settings.by else ""
    choices = f"{RULES[settings.screening].title}; {settings.model} model; {settings.interval} intervals"
    rows.append(("Analysis", choices.capitalize() + apart))
    if subject.votes.reading is not None:
        rows += _reading(subject.votes)
    yield Facts(rows)


def _scale(scale: Scale, words: tuple[str, ...]) -> str:
    """With each word's number, unless the words simply count down from the top."""
    if words and not scale.continuous and len(words) != scale.high - scale.low + 1:
        words = tuple(f"{grade} {word}" for grade, word in scale.worded(words).items() if word)
    return f"{scale.high:g} to {scale.low:g}" + (f": {'; '.join(words)}" if words else "")


def _reading(votes: Votes) -> list[tuple[str, str]]:
    """In words, and as the flags that repeat it."""
    folder = votes.origin.removesuffix(PurePath(votes.origin).name)  # which may hold spaces
    notes = [without_folders(note.replace(folder, "") if len(folder) > 1 else note) for note in votes.notes]
    flags = [note.removeprefix(f"{_AGAIN}: ") for note in notes if note.startswith(f"{_AGAIN}: ")]
    words = " ".join(note for note in notes if not note.startswith(f"{_AGAIN}: "))
    return [("Reading", words), *((_AGAIN, f"`{each}`") for each in flags)]


def _study(record: StudyRecord) -> Iterator[tuple[str, str]]:
    study, sessions = record.study, record.plan.sessions
    yield from zip(("Question", "Instructions"), asked(study, record.manifest), strict=True)
    if study.method.browsed:
        yield "One source", _browsing(record)
    elif record.manifest:
        made = {(each.source, each.condition): each.length for each in record.manifest.stimuli}
        pictures = (
            [made.get((trial.source, name)) for name in trial.pictures]
            for s in sessions
            for trial in s.trials
        )
        timelines = {
            tuple(_phase(phase, study.method.pairing) for phase in timed_phases(study, *lengths)): None
            for lengths in dict.fromkeys(tuple(filter(None, each)) for each in pictures)
            if lengths
        }
        # Sources differ in length, so each step lists its own range of seconds.
        for steps in dict.fromkeys(tuple(name for name, _ in timeline) for timeline in timelines):
            alike = [timeline for timeline in timelines if tuple(name for name, _ in timeline) == steps]
            yield (
                "One trial",
                ", ".join(_step(name, [line[i][1] for line in alike]) for i, name in enumerate(steps)),
            )
    if study.method.labels or study.method.browsed:
        yield "Before the first picture", _step("Its name on grey for", [study.timing.title])
    grey = (
        "None: segments run on"
        if study.method.continuous
        else f"Luma code {study.playout.grey_level} (8 bit, narrow range)"
    )
    yield "Grey between pictures", grey
    trials = [trial for session in sessions if session.group == 1 for trial in session.trials]
    first = [trial.kind for trial in trials if trial.letter != NAMED]
    tests = (trial for trial in trials if trial.kind == "test")
    shown = Counter((trial.source, name) for trial in tests for name in graded(study, trial)).values()
    times = " to ".join(dict.fromkeys(map(str, (min(shown), max(shown)))))
    paired = study.method.pairing is Pairing.TWO_CONDITIONS
    each = f"each of {count(len(shown), 'pair')}" if paired else "each stimulus"
    each += " in the observer's part" if study.plan.parts > 1 else ""
    yield (
        "Trials for each observer",
        f"{first.count('test')} test ({times} of {each}), {first.count('training')} "
        f"training and {first.count('dummy')} dummy. Only test trials are analysed.",
    )
    yield (
        "Sessions planned",
        f"{len(sessions)}, for {count(len({session.group for session in sessions}), 'group')} of observers; "
        f"the longest {max(session.minutes for session in sessions):.1f} minutes",
    )
    yield "Order", f"Random for each group, from seed {study.seed}"
    for warning in record.plan.warnings:
        yield "Note on the plan", warning
    for display in study.displays:
        yield f"Display {display.name or ''}".strip(), _described(_display(display))
    yield "Room", _described(_room(study))


def _browsing(record: StudyRecord) -> str:
    letters = {trial.letter for session in record.plan.sessions for trial in session.trials} - {NAMED}
    rules = record.study.plan
    return (
        f"A named reference and up to {len(letters)} lettered versions, among them a hidden reference, "
        "played and marked in any order. Below, each version counts as a trial. "
        + ("It is seen whole before its first mark, and a replay" if rules.whole_first else "Any play")
        + " can be stopped. The last mark counts. The letters are shuffled "
        + ("for each source and observer." if rules.reshuffle else "once for each observer.")
        + " These rules are not confirmed against BT.1788, and no conformance to it is claimed."
    )


def _described(parts: Iterable[tuple[str, Value | None, str]]) -> str:
    known = [f"{name} {show(value, unit)}".strip() for name, value, unit in parts if value is not None]
    text = "; ".join(known) or "not recorded"
    return text[0].upper() + text[1:]


def _display(display: Display) -> Iterator[tuple[str, Value | None, str]]:
    yield "", " ".join(filter(None, [display.make, display.model])) or None, ""
    yield "", display.technology and display.technology.upper(), ""
    yield "", display.grade, ""
    yield "", display.diagonal and display.diagonal / INCH, "in"
    yield "", "{} × {}".format(*display.resolution) if display.resolution else None, ""
    yield "peak", display.peak, "cd/m²"
    yield "black", display.black_luminance, "cd/m²"
    yield "inactive screen", display.inactive_luminance, "cd/m²"
    yield "contrast", f"{1 / display.contrast:.0f}:1" if display.contrast else None, ""
    yield "set with PLUGE:", display.pluge, ""
    yield "resolution at the centre", display.centre_resolution, ""
    yield "resolution at the corners", display.corner_resolution, ""
    yield "de-interlacing:", display.deinterlacing, ""
    yield "other processing:", display.processing, ""
    yield "motion artefacts:", display.motion_artefacts, ""


def _room(study: Study) -> Iterator[tuple[str, Value | None, str]]:
    room, colour = study.room, study.room.background_chromaticity
    distances = dict.fromkeys(str(d) for seat in range(study.seats) if (d := study.distance_of(seat + 1)))
    yield "viewing distance", " and ".join(distances) or None, ""
    yield "light on the screen", room.illuminance, "lux"
    yield "background", room.background_luminance, "cd/m²"
    yield "background colour", colour.written if colour else None, ""
    yield "background width", room.background_width, "m"
    yield "background height", room.background_height, "m"


def _phase(phase: Phase, pairing: Pairing) -> tuple[str, float | None]:
    if phase.show == "switch":
        return "A and B, switched freely", None
    first, second = _PICTURES[pairing]
    names = {"first": first, "second": second, "third": "source", "both": "A and B side by side"}
    return names.get(phase.show, phase.show), phase.seconds


def _step(name: str, seconds: list[float | None]) -> str:
    known = sorted(round(value, 1) for value in seconds if value is not None)
    if not known:
        return name
    return f"{name} {known[0]:g}{f'–{known[-1]:g}' if known[-1] > known[0] else ''}\N{NO-BREAK SPACE}s"
