"""Whether the pictures reached the screen whole and on time."""

from collections.abc import Iterator, Sequence

from midgrey.report.blocks import Block, Paragraph, Table
from midgrey.report.subject import Subject
from midgrey.report.words import ABSENT, count
from midgrey.study.record import StudyRecord
from midgrey.study.records import Showing
from midgrey.study.sessions import Trial, stimulus_name


def blocks(subject: Subject) -> Iterator[Block]:
    record = subject.record
    if subject.analysis.simulated:
        yield Paragraph("Nothing was shown, because the votes are simulated.")
    elif record is None or not record.showings:
        yield Paragraph("There is no playout log for these votes.")
    else:
        faults = sum(showing.fault is not None for showing in record.showings)
        yield Paragraph(
            f"The player counted and timed the frames of {count(len(record.showings), 'showing')}, "
            f"and found a fault in {faults or 'none'}."
        )
        yield _sessions(record.showings)
        if faults:
            yield _faults(record)


def faulty_tests(subject: Subject) -> int:
    """How many test trials ended on a faulty showing."""
    if subject.record is None or subject.analysis.simulated:
        return 0
    trials = _trials(subject.record)
    return sum(
        showing.fault is not None and (key not in trials or trials[key].kind == "test")
        for key, showing in _last_showings(subject.record).items()
    )


def _trials(record: StudyRecord) -> dict[tuple[str, int], Trial]:
    return {(s.name, index): trial for s in record.plan.sessions for index, trial in enumerate(s.trials)}


def _last_showings(record: StudyRecord) -> dict[tuple[str, int], Showing]:
    return {(showing.session, showing.trial): showing for showing in record.showings}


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
    trials, last = _trials(record), _last_showings(record)
    rows: list[tuple[str, ...]] = []
    standing = set()
    for showing in record.showings:
        if showing.fault is None:
            continue
        key = showing.session, showing.trial
        trial = trials.get(key)
        shown = f"{stimulus_name(trial.source, trial.condition)} ({trial.kind})" if trial else ABSENT
        mended = last[key].fault is None
        if not mended:
            standing.add(len(rows))
        where = f"Session {showing.session}\nTrial {showing.trial + 1}\n{_time(showing)[11:]}"
        rows.append((where, shown, showing.fault, *_measured([showing]), "Yes" if mended else "No"))
    headings = ("Showing (UTC)", "Stimulus", "Fault", "Frames presented", "Seconds taken", "Repeated soundly")
    return Table("Every faulty showing.", headings, rows, range(3), standing)


def _measured(showings: Sequence[Showing]) -> tuple[str, str]:
    played = [picture for showing in showings for picture in showing.pictures]
    return (
        f"{sum(p.frames_presented for p in played):,} of {sum(p.frames_expected for p in played):,}",
        f"{sum(p.seconds_taken for p in played):.2f} for {sum(p.seconds_expected for p in played):.2f}",
    )


def _time(showing: Showing) -> str:
    return showing.time[:19].replace("T", " ")
