"""Whether the pictures reached the screen whole and on time."""

from collections.abc import Iterator, Sequence

from midgrey.report.blocks import Block, Paragraph, Table
from midgrey.report.subject import Subject
from midgrey.report.words import ABSENT, count
from midgrey.study.planning.sessions import Trial
from midgrey.study.results.faulty import Fate
from midgrey.study.results.record import StudyRecord
from midgrey.study.store.records import UNMEASURED, Showing
from midgrey.text import listed


def blocks(subject: Subject) -> Iterator[Block]:
    record = subject.record
    if record and not subject.analysis.simulated and (unseen := _never_served(subject, record)):
        yield Paragraph(
            f"Playout was not measured in {'sessions' if unseen[1:] else 'session'} {listed(unseen)}: "
            "there are votes, but no showing was logged."
        )
    if record and record.showings and not subject.analysis.simulated:
        faults = sum(showing.fault is not None for showing in record.showings)
        unmeasured = sum(UNMEASURED in showing.pictures for showing in record.showings)
        if measured := any(p != UNMEASURED for showing in record.showings for p in showing.pictures):
            timed = count(len(record.showings) - unmeasured, "showing")
            yield Paragraph(
                f"The player counted and timed the frames of {timed}, "
                f"and found a fault in {faults or 'none'}."
            )
        if unmeasured:
            yield Paragraph(
                f"Playout was not measured in {count(unmeasured, 'showing')}: another machine played the "
                "session's file, and the handsets followed its cue sheet by the clock."
            )
        yield _sessions(record.showings)
        if measured or faults:
            yield Paragraph(_policy(record))
        if faults:
            yield _faults(record)


def _never_served(subject: Subject, record: StudyRecord) -> list[str]:
    """Sessions that were played by hand, and voted on paper."""
    cast = subject.votes.frame.drop_nulls("score")
    voted = set(map(str, cast["session"].unique())) if "session" in cast else set()
    voted -= {showing.session for showing in record.showings}
    return [session.name for session in record.plan.sessions if session.name in voted]


def faulty_tests(subject: Subject) -> int:
    """How many test trials have votes that count from a faulty showing, or were never shown soundly."""
    if subject.record is None or subject.analysis.simulated:
        return 0
    trials = _trials(subject.record)
    showings = subject.record.showings
    counted = [showings[index] for index, fate in subject.record.fates.items() if fate.counted]
    keys = {(s.session, s.trial) for s in showings} - _sound(showings)
    keys |= {(s.session, s.trial) for s in counted}
    return sum(key not in trials or trials[key].kind == "test" for key in keys)


def _policy(record: StudyRecord) -> str:
    keys = record.study.playout
    time = f"{keys.max_time_error:g} s" if keys.max_time_error else "2 % (at least 0.1 s, at most 0.25 s)"
    dropped = f"more than {count(keys.max_dropped_frames, 'frame')}" if keys.max_dropped_frames else "a frame"
    again = (
        "must be played again before it is marked" if record.study.method.browsed else "is shown again later"
    )
    policy = {
        "repeat": f"A faulty test trial {again}, up to {count(keys.repeats, 'time')}. "
        "Votes on a faulty showing count only if the trial had no sound one: those on the least faulty.",
        "exclude": "Votes on a faulty showing are left out.",
        "keep": "Votes on a faulty showing count, unless they were replaced.",
    }[keys.faulty]
    return (
        f"A showing is faulty if it is cut short, or if a picture drops {dropped} or its time is off by "
        f"more than {time}. {policy} {record.faulty_votes or ''}"
    ).strip()


def _trials(record: StudyRecord) -> dict[tuple[str, int], Trial]:
    return {(s.name, index): trial for s in record.plan.sessions for index, trial in enumerate(s.trials)}


def _sound(showings: Sequence[Showing]) -> set[tuple[str, int]]:
    return {(showing.session, showing.trial) for showing in showings if showing.fault is None}


def _votes(fate: Fate | None, trial: Trial | None) -> str:
    if not fate:
        return "None cast"
    if trial and trial.kind != "test":
        return "Not scored"
    parts = {"counted": fate.counted, "set aside": fate.cast - fate.counted}
    return ", ".join(f"{number} {word}" for word, number in parts.items() if number)


def _sessions(showings: Sequence[Showing]) -> Table:
    by_session: dict[str, list[Showing]] = {}
    for showing in showings:
        by_session.setdefault(showing.session, []).append(showing)
    rows = [
        (name, _time(own[0]), str(len(own)), str(sum(s.fault is not None for s in own)), *_measured(own))
        for name, own in by_session.items()
    ]
    headings = ("Session", "First showing (UTC)", "Showings", "Faulty", "Frames presented", "Seconds taken")
    return Table("Playout in each session.", headings, rows, (0, 1))


def _faults(record: StudyRecord) -> Table:
    trials = _trials(record)
    names = {(s.name, i): s.trial_name(i) for s in record.plan.sessions for i in range(len(s.trials))}
    rows: list[tuple[str, ...]] = []
    standing = set()
    for index, showing in enumerate(record.showings):
        if showing.fault is None:
            continue
        key = showing.session, showing.trial
        trial = trials.get(key)
        shown = (
            f"{trial.source}\n{record.study.label_of(trial.condition)} ({trial.kind})" if trial else ABSENT
        )
        mended = key in _sound(record.showings[index:])
        if not mended:
            standing.add(len(rows))
        where = f"Session {showing.session}\n{names.get(key, ABSENT)}\n{_time(showing)[11:]}"
        votes = _votes(record.fates.get(index), trial) + "\nrepeated soundly" * mended
        timed = any(picture != UNMEASURED for picture in showing.pictures)
        played = "{}\n{} s".format(*_measured([showing])) if timed else ABSENT
        rows.append((where, shown, showing.fault, played, votes))
    return Table(
        "Every faulty showing. Those that are shaded were not repeated soundly.",
        ("Showing (UTC)", "Stimulus", "Fault", "Frames, and time", "Votes"),
        rows,
        range(3),
        standing,
    )


def _measured(showings: Sequence[Showing]) -> tuple[str, str]:
    played = [picture for showing in showings for picture in showing.pictures]
    if set(played) == {UNMEASURED}:
        return "Not measured", "Not measured"
    return (
        f"{sum(p.frames_presented for p in played):,} of {sum(p.frames_expected for p in played):,}",
        f"{sum(p.seconds_taken for p in played):.2f} for {sum(p.seconds_expected for p in played):.2f}",
    )


def _time(showing: Showing) -> str:
    return showing.time[:19].replace("T", " ")
