"""What the test showed, in plain words, and what a reader should be wary of."""

from collections.abc import Iterator, Sequence

from midgrey.analysis.results import Score
from midgrey.report.blocks import Block, Finding, Paragraph
from midgrey.report.sections.playout import faulty_tests
from midgrey.report.subject import Subject
from midgrey.report.words import count, listed
from midgrey.standards.bt500 import REFERENCE

_SAME = 1e-9  # scores closer than this differ only by rounding


def blocks(subject: Subject) -> Iterator[Block]:
    analysis = subject.analysis
    voters = len({observer.observer for observer in analysis.observers if observer.votes})
    stimuli = len({row.stimulus for row in analysis.stimuli})
    yield Paragraph(
        f"{count(voters, 'simulated observer' if analysis.simulated else 'observer')} cast "
        f"{count(sum(observer.votes for observer in analysis.observers), 'vote')} on "
        f"{count(stimuli, 'stimulus', 'stimuli')}. {subject.measure.meaning} "
        f"Scores are given {subject.stage}, and ± marks a 95 % confidence interval."
    )
    if analysis.simulated:
        yield Finding(
            "These votes are simulated.",
            "They rehearse the test, and say nothing about the pictures.",
            caution=True,
        )
    for group in analysis.groups:
        yield from _outcome(subject, group)
    yield from _screening(subject)
    for warning in analysis.warnings:
        yield Finding("Caution.", warning, caution=True)
    if faulty := faulty_tests(subject):
        yield Finding(
            f"The last showing of {count(faulty, 'test trial')} was faulty.",
            "Votes on those trials may reflect the playout as well as the picture; see Playout.",
            caution=True,
        )


def _outcome(subject: Subject, group: str | None) -> Iterator[Finding]:
    analysis, phrase, within = subject.analysis, subject.measure.phrase, subject.within(group)
    conditions = subject.ranked(analysis.conditions, group)
    tested = [row for row in conditions if row.name != REFERENCE]
    if tested:
        yield from _extremes(subject, tested, "condition", within)
    else:
        yield from _extremes(subject, subject.ranked(analysis.stimuli, group), "stimulus", within)
    for row in conditions:
        if row.name == REFERENCE and row.mos is None:
            yield Finding(f"The unimpaired reference{within} scored", f"{phrase(row)}.")
        elif row.name == REFERENCE:
            yield Finding(f"The hidden reference{within} had a MOS of", f"{subject.measure.number(row.mos)}.")
    sources = subject.ranked(analysis.sources, group)
    if len(sources) > 1 and (_overlap(sources[0], sources[-1]) or _tied(sources[0], sources[-1])):
        low, high = sorted(row.score or 0 for row in (sources[0], sources[-1]))
        number = subject.measure.number
        yield Finding(f"The sources{within} scored much alike:", f"from {number(low)} to {number(high)}.")
    elif len(sources) > 1:
        yield Finding(
            f"Of the sources{within}, {_with_ties(sources, sources[-1])} fared worst:",
            f"{phrase(sources[-1])}. The best was {_with_ties(sources, sources[0])}: {phrase(sources[0])}.",
        )
    for row in subject.ranked(analysis.grand_means, group):
        yield Finding(f"The grand mean{within} was", f"{phrase(row)}.")


def _extremes(subject: Subject, ranked: Sequence[Score], kind: str, within: str) -> Iterator[Finding]:
    if not ranked:
        return
    phrase, best, worst = subject.measure.phrase, ranked[0], ranked[-1]
    if _tied(best, worst):
        yield Finding(f"{listed([row.name for row in ranked], 3)}{within} scored", f"{phrase(best)}.")
        return
    close = [row.name for row in ranked if not _tied(row, best) and _overlap(row, best)]
    caveat = (
        f" Its interval overlaps that of {listed(close, 3)}, so the order may be chance." if close else ""
    )
    yield Finding(
        f"The best-rated {kind}{within} was {_with_ties(ranked, best)}:", f"{phrase(best)}.{caveat}"
    )
    yield Finding(f"The worst-rated {kind}{within} was {_with_ties(ranked, worst)}:", f"{phrase(worst)}.")


def _tied(one: Score, other: Score) -> bool:
    return abs((one.score or 0) - (other.score or 0)) < _SAME


def _with_ties(rows: Sequence[Score], chosen: Score) -> str:
    level = [row.name for row in rows if row is not chosen and _tied(row, chosen)]
    return chosen.name + (f" (level with {listed(level, 2)})" if level else "")


def _overlap(one: Score, other: Score) -> bool:
    if one.margin is None or other.margin is None:
        return False
    return abs((one.score or 0) - (other.score or 0)) <= one.margin + other.margin


def _screening(subject: Subject) -> Iterator[Finding]:
    analysis = subject.analysis
    if analysis.settings.screening == "none":
        return
    if not analysis.rejected:
        yield Finding("Screening rejected nobody,", "so the scores are the same before and after it.")
        return
    names = [observer.observer + subject.within(observer.group) for observer in analysis.rejected]
    moves = [
        abs(after.score - before.score)
        for after, before in zip(analysis.stimuli, analysis.before_screening.stimuli, strict=True)
        if after.score is not None and before.score is not None
    ]
    yield Finding(
        f"Screening rejected {count(len(names), 'observer')}:",
        f"{listed(names)}. The most that this moved a stimulus's score was "
        f"{subject.measure.number(max(moves, default=None))}; the tables give both sets of scores.",
    )
