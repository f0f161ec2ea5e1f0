"""What a paired comparison showed, in plain words."""

from collections.abc import Iterator
from statistics import median

from midgrey.analysis.pairs.results import ConditionValue, DesignPart
from midgrey.report.blocks import Block, Finding, Paragraph
from midgrey.report.pairs.subject import MOST_DRAWN, PairSubject, span
from midgrey.report.sections import conformance
from midgrey.report.sections.findings import SIMULATED, cautions
from midgrey.report.words import count, number, share
from midgrey.text import listed

_LEVEL = 0.05


def blocks(subject: PairSubject) -> Iterator[Block]:
    analysis = subject.analysis
    cast = subject.votes.frame.drop_nulls("score")
    sources = cast["source"].drop_nulls().n_unique() if "source" in cast else 0
    pooled = analysis.settings.by is None and sources > 1
    yield Paragraph(
        f"{subject.turnout()} on pairs of "
        f"{count(len({row.stimulus for row in analysis.stimuli}), 'condition')}"
        f"{f', pooled over {sources} sources' if pooled else ''}. Scores are in just-objectionable "
        f"differences (JOD), with {analysis.anchoring}: a condition 1 JOD ahead of another wins 75 % of "
        "votes against it. Ranges are 95 % confidence intervals, for this material. "
        f"{analysis.direction}".rstrip()
    )
    if analysis.simulated:
        yield SIMULATED
    for part in analysis.parts[:MOST_DRAWN]:
        yield _outcome(subject, part)
    yield from _panel(subject)
    yield from conformance.verdicts(subject)
    yield from cautions(subject)


def _outcome(subject: PairSubject, part: DesignPart) -> Finding:
    def phrase(row: ConditionValue) -> str:
        exact = row.ci_low is None or row.stimulus == part.anchor
        return f"{number(row.score)} JOD" + ("" if exact else f" ({span(row.ci_low, row.ci_high)})")

    rows, place = subject.analysis.ranked(part), subject.in_part(part)
    best, last = ([row.stimulus for row in rows if row.rank == end.rank] for end in (rows[0], rows[-1]))
    if len(best) == len(rows):
        return Finding(f"No condition{place} was preferred:", f"{listed(best, 3)} scored the same.")
    lead = f" {subject.analysis.lead(part)}".rstrip()
    return Finding(
        f"Ranked first{place}: {listed(best, 3)},",
        f"at {phrase(rows[0])}.{lead} Ranked last: {listed(last, 3)}, at {phrase(rows[-1])}.",
    )


def _panel(subject: PairSubject) -> Iterator[Finding]:
    analysis = subject.analysis
    overall = [row for row in analysis.agreement if row.source is None and row.p is not None]
    if overall:
        weak = [subject.group_name(row.group) for row in overall if (row.p or 0) >= _LEVEL]
        ends = sorted(row.u or 0 for row in overall)
        claim = "The observers agreed more than chance would give."
        if weak:
            claim = f"Agreement may be chance{f' for {listed(weak)}' if any(weak) else ''}."
        value = span(ends[0], ends[-1]) if len(ends) > 1 else number(ends[0])
        yield Finding(claim, f"Kendall's u was {value}: 1 is unanimity, and 0 chance.", caution=bool(weak))
    if closed := sum(observer.closed_triads for observer in analysis.observers):
        circular = sum(observer.triads for observer in analysis.observers)
        sampled = any(not row.complete for observer in analysis.observers for row in observer.sources)
        middle = median(o.consistence for o in analysis.observers if o.consistence is not None)
        yield Finding(
            f"Of {count(closed, 'triad')}, {circular:,} went in a circle:",
            f"{share(circular / closed)}, where guessing gives 25 %. "
            f"The median observer's consistence was {number(middle)}."
            + " If the pairs were chosen by sorting, no circle could arise."
            * (sampled and not circular),
        )
    for sides in analysis.side_bias:
        if sides.favours:
            yield Finding(
                f"The panel{subject.within(sides.group)} leant towards the {sides.favours} picture.",
                f"The second took {share(sides.second_share)} of choices, where the scale predicts "
                f"{share(sides.expected_share)}.",
                caution=True,
            )
