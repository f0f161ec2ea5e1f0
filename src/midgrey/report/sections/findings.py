"""What the test showed, in plain words, and what a reader should be wary of."""

from collections.abc import Iterator, Sequence

from midgrey.analysis.differences.results import Difference, scope
from midgrey.analysis.results import Score
from midgrey.report.blocks import Block, Finding, Paragraph
from midgrey.report.questions import VIEWING, viewing_factors
from midgrey.report.sections import conformance, differences, failure, material, people, savings, validation
from midgrey.report.sections.playout import faulty_tests
from midgrey.report.subject import Subject
from midgrey.report.words import count
from midgrey.standards.bt500 import REFERENCE
from midgrey.text import listed

SIMULATED = Finding(
    "These votes are simulated.", "They rehearse the test, and say nothing about the pictures.", caution=True
)
_SAME = 1e-9  # scores closer than this differ only by rounding


def blocks(subject: Subject, gave: str = "cast", unit: str = "vote", remark: str = "") -> Iterator[Block]:
    """`gave`, `unit` and `remark` word the opening for tests whose rows are not plain votes."""
    analysis = subject.analysis
    stimuli = len({row.stimulus for row in analysis.stimuli})
    yield Paragraph(
        f"{subject.turnout(gave, unit)} on "
        f"{count(stimuli, 'stimulus', 'stimuli')}. {remark}{subject.measure.meaning} "
        f"Scores are given {subject.stage}, and ± marks a 95 % confidence interval."
    )
    if analysis.simulated:
        yield SIMULATED
    yield from (Finding("Caution.", text, caution=True) for text in analysis.warnings if _overturns(text))
    yield from failure.verdicts(subject)
    yield from savings.verdicts(subject)
    yield from validation.verdicts(subject)
    for group in analysis.groups:
        yield from _outcome(subject, group)
    for factor in (factor for word in VIEWING.values() for factor in viewing_factors(subject.votes, word)):
        if found := subject.compared(factor):
            yield from differences.verdicts(subject, found)
    yield from _screening(subject)
    yield from conformance.verdicts(subject)
    yield from cautions(subject)


def _overturns(warning: str) -> bool:
    """Votes that look reversed would turn every finding round, so that warning comes before them."""
    return "--reverse" in warning or "looks reversed" in warning


def cautions(subject: Subject) -> Iterator[Finding]:
    for warning in subject.analysis.warnings:
        if not _overturns(warning):
            yield Finding("Caution.", warning, caution=True)
    yield from people.cautions(subject)
    yield from material.cautions(subject)
    if faulty := faulty_tests(subject):
        yield Finding(
            f"Playout was faulty in {count(faulty, 'test trial')}.",
            "Any votes counted from a faulty showing may reflect that as well as the picture; see Playout.",
            caution=True,
        )


def _outcome(subject: Subject, group: str | None) -> Iterator[Finding]:
    analysis, phrase, within = subject.analysis, subject.measure.phrase, subject.within(group)
    conditions = subject.ranked(analysis.conditions, group)
    tested = [row for row in conditions if row.name != REFERENCE]
    if tested:
        yield from _extremes(subject, tested, "condition", group)
    elif not (subject.savings or subject.failure.found):  # beside those, file names say little
        yield from _extremes(subject, subject.ranked(analysis.stimuli, group), "stimulus", group)
    for row in conditions:
        if row.name == REFERENCE and row.mos is None:
            yield Finding(f"The reference{within} scored", f"{phrase(row)}.")
        elif row.name == REFERENCE:
            yield Finding(f"The hidden reference{within} had a MOS of", f"{subject.measure.number(row.mos)}.")
    yield from _sources(subject, group)
    for row in subject.ranked(analysis.grand_means, group):
        yield Finding(f"The grand mean{within} was", f"{phrase(row)}.")


def _sources(subject: Subject, group: str | None) -> Iterator[Finding]:
    sources, within = subject.ranked(subject.analysis.sources, group), subject.within(group)
    if len(sources) < 2:
        return
    best, worst, measure = sources[0], sources[-1], subject.measure
    pair = _pairs(subject, "source", group, best).get(worst.name)
    if subject.verdict(pair) == (best.name, worst.name):
        yield Finding(
            f"Source {worst.name}{within} fared worse than source {best.name}.",
            f"They had the worst and the best score: {measure.phrase(worst)}, and {measure.phrase(best)}.",
        )
    else:
        low, high = sorted(row.score or 0 for row in (best, worst))
        verdict = (
            " The two extremes were not shown to differ." if pair and pair.test and not pair.differs else ""
        )
        yield Finding(
            f"The sources{within} scored", f"from {measure.number(low)} to {measure.number(high)}.{verdict}"
        )


def _pairs(subject: Subject, factor: str, group: str | None, row: Score) -> dict[str, Difference]:
    found = subject.compared(factor)
    for family in found.families if found else ():
        if list(family.within.values()) == ([] if group is None else [group]):
            return family.pairs_of(row.name)
    return {}


def _extremes(subject: Subject, ranked: Sequence[Score], kind: str, group: str | None) -> Iterator[Finding]:
    if not ranked:
        return
    phrase, within, best, worst = subject.measure.phrase, subject.within(group), ranked[0], ranked[-1]
    if _tied(best, worst):
        yield Finding(f"{listed([row.name for row in ranked], 3)}{within} scored", f"{phrase(best)}.")
        return
    if len(ranked) == 2:
        yield _of_two(subject, best, worst, kind, group)
        return
    for word, than, step in (("best", "better", 1), ("worst", "worse", -1)):
        order = ranked[::step]
        end, pairs = order[0], _pairs(subject, kind, group, order[0])
        close = [
            row.name
            for row in order[1:]
            if subject.verdict(pairs.get(row.name)) != (end.name, row.name)[::step]
        ]
        lead = f"The {word}-rated {kind}{within} was {_quoted(end.name)}:"
        if not any(pair.test for pair in pairs.values()):
            verdict = "It was not tested against the others, so the order may be chance."
        elif close:
            lead = f"There was no clear {word}. {lead}"
            verdict = f"It was not shown to be {than} than {_rivals(close)}, so the order may be chance."
        else:
            rivals = {row.name: pairs[row.name] for row in order[1:]}
            verdict = f"The tests show it {than} than every other {kind} under test{_reach(rivals, kind)}."
        yield Finding(lead, f"{phrase(end)}. {verdict}")


def _of_two(subject: Subject, best: Score, worst: Score, kind: str, group: str | None) -> Finding:
    pair, phrase = _pairs(subject, kind, group, best).get(worst.name), subject.measure.phrase
    first, second = _quoted(best.name), _quoted(worst.name) + subject.within(group)
    scores = f"They scored {phrase(best)}, and {phrase(worst)}."
    if pair and subject.verdict(pair) == (best.name, worst.name):
        reach = _reach({worst.name: pair}, kind)
        return Finding(
            f"{first} was rated better than {second}.", f"{scores} The test shows a difference{reach}."
        )
    why = "" if pair and pair.test else "They were not tested against each other. "
    return Finding(
        f"{first} was not shown to be better than {second}.", f"{scores} {why}The order may be chance."
    )


def _reach(rivals: dict[str, Difference], kind: str) -> str:
    """The material for which a lead over all `rivals` is claimed, to end the sentence."""
    if kind == "stimulus":  # a stimulus is its own material
        return ""
    here = scope(rivals.values())
    if all(pair.p_holm_over_sources is None for pair in rivals.values()):
        return f" {here}. Nothing is shown about other sources"
    if unsure := [name for name, pair in rivals.items() if not pair.differs_over_sources]:
        return f" {here}. On other sources, that was not shown to hold against {_rivals(unsure)}"
    return f" {here}, and likely on others like them"


def _rivals(names: Sequence[str]) -> str:
    return listed([*map(_quoted, names)], 3) if len(" ".join(names[:3])) < 90 else count(len(names), "other")


def _quoted(name: str) -> str:
    """A name with no letter in it would read as a score."""
    return name if any(map(str.isalpha, name)) else f"“{name}”"


def _tied(one: Score, other: Score) -> bool:
    return abs((one.score or 0) - (other.score or 0)) < _SAME


def _screening(subject: Subject) -> Iterator[Finding]:
    analysis = subject.analysis
    if analysis.settings.screening == "none":
        if flagged := [o.observer + subject.within(o.group) for o in analysis.observers if o.would_reject]:
            yield Finding(
                "Screening was not applied." if analysis.settings.excluded else "Every observer is counted.",
                f"BT.500's kurtosis screening would reject {len(flagged)}: {listed(flagged)}.",
            )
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
