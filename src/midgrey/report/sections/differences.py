"""Which conditions differ, and whether the seat, distance, display or laboratory mattered."""

import re
from collections.abc import Iterator
from functools import partial

from midgrey.analysis.differences.results import Difference, Differences, Family, scope
from midgrey.analysis.results import unadjusted
from midgrey.report.blocks import Block, Chart, Finding, Paragraph, Table
from midgrey.report.figures import differences as figures
from midgrey.report.questions import MOST_COMPARED, compared, viewing_factors
from midgrey.report.subject import Subject
from midgrey.report.words import ABSENT, count, probability
from midgrey.text import listed

MOST_FAMILIES = 24
MOST_PAIRS = 66  # in a table: all those of twelve levels
MOST_CELLS = 200
MOST_STIMULI = 1000  # to test one by one
_NO_PROOF = "A tie does not show that two are equal, only that this panel did not tell them apart."


def blocks(subject: Subject) -> Iterator[Block]:
    found = subject.differences
    if found is None:
        if len({row.name for row in subject.analysis.conditions or subject.analysis.stimuli}) > MOST_COMPARED:
            yield Paragraph(
                "There are too many pairs to test here. `midgrey compare --within` tests them in parts."
            )
        return
    kind = "Conditions" if found.factor == "condition" else "Stimuli"
    adjusted = any(unadjusted(row) is not None for row in subject.analysis.conditions)
    means = "means, adjusted for any sources that they lack," if adjusted else "plain means"
    yield Paragraph(f"{found.explanation} {_NO_PROOF}")
    for family in found.families[:MOST_FAMILIES]:
        place = _place(family)
        yield Finding(_tally(family, f"{kind.lower()}{place}"), _beyond(family))
        if figures.fits_tie_bars(family):
            yield Chart(
                f"{kind}{place}, {subject.stage}: {means} with 95 % confidence intervals. "
                "Two with a dot on the same bar at the right were not shown to differ on this material.",
                partial(figures.ranked_with_ties, subject, family),
            )
        else:
            yield Chart(
                f"Every pair of {kind.lower()}{place}, {subject.stage}. The narrower the dark band, the "
                "more finely the panel told them apart. The tables of scores give the name at each rank.",
                partial(figures.pair_matrix, subject, family, kind),
            )
    if len(found.families) > MOST_FAMILIES:
        yield Paragraph(f"The first {MOST_FAMILIES} of {len(found.families)} groups are drawn.")
    yield from _pairs(subject, found)


def _tally(family: Family, things: str) -> str:
    differing, here = len(family.differing), scope(family.pairs)
    if len(family.pairs) == 1:
        return f"The two {things} {'differ' if differing else 'were not shown to differ'} {here}."
    verb = "differs" if differing == 1 else "differ"
    return f"{differing:,} of {count(len(family.pairs), 'pair')} of {things} {verb} {here}."


def _beyond(family: Family) -> str:
    """How many of the differences reach to other sources."""
    if not family.differing:
        return ""
    if not family.tested_over_sources:
        return "Nothing is shown about other sources."
    if not (wider := sum(pair.differs_over_sources for pair in family.pairs)):
        return "No difference was shown to hold on other sources."
    which = (
        "That is" if len(family.differing) == 1 else f"Of those, {wider:,} {'is' if wider == 1 else 'are'}"
    )
    return f"{which} likely to hold on other sources like them."


def viewing_blocks(pattern: str, subject: Subject) -> Iterator[Block]:
    """The section for the columns whose name holds a word of `questions.VIEWING`."""
    for factor in viewing_factors(subject.votes, pattern):
        if (found := subject.compared(factor)) is None:
            continue
        yield from verdicts(subject, found)
        yield Paragraph(f"{found.explanation} {_NO_PROOF}")
        ending = f"{subject.stage}. Bars are 95 % confidence intervals."
        for split in (found, *(subject.compared(factor, column) for column in _series(subject))):
            if split and len(split.families) <= figures.MOST_SERIES:
                each = "".join(f" and {column}" for column in split.families[0].within)
                draw = partial(figures.score_by_level, subject, factor, split.families)
                yield Chart(f"Score by {factor}{each}, {ending}", draw)
        yield from _pairs(subject, found)
        yield from _each_stimulus(subject, factor)


def verdicts(subject: Subject, found: Differences) -> Iterator[Finding]:
    """Whether a factor mattered, with the widest gap that the tests support."""
    number, factor = subject.measure.number, found.factor
    for family in found.families[:MOST_FAMILIES]:
        if not any(pair.test for pair in family.pairs):
            continue
        if not family.differing:
            yield Finding(f"No effect of {factor}{_place(family)} was shown.")
            continue
        widest = max(family.differing, key=lambda pair: abs(pair.difference or 0))
        better, worse = subject.verdict(widest) or ("", "")
        yield Finding(
            f"Scores depend on {factor}{_place(family)}, {scope(family.differing)}.",
            f"A difference was shown in {len(family.differing)} of {count(len(family.pairs), 'pair')}. "
            f"In the widest, {factor} {better} scored better than {factor} {worse}, "
            f"by {number(abs(widest.difference or 0))}. {_beyond(family)}",
        )


def _series(subject: Subject) -> list[str]:
    """Columns with few enough values to draw a line for each."""
    frame, by = subject.votes.frame, subject.analysis.settings.by
    named = [c for c in frame.columns if re.fullmatch("condition|.*resolution|.*height", c, re.I) and c != by]
    return [column for column in named if 1 < frame[column].n_unique() <= figures.MOST_SERIES][:2]


def _place(family: Family) -> str:
    return "".join(f" ({column} {value or '(blank)'})" for column, value in family.within.items())


def _pairs(subject: Subject, found: Differences) -> Iterator[Block]:
    number = subject.measure.number
    pairs = [(family, pair) for family in found.families for pair in family.pairs]
    if len(pairs) > MOST_PAIRS:
        yield Paragraph(f"`midgrey compare --format csv` lists all {len(pairs):,} pairs with their tests.")
        return
    wider = any(family.tested_over_sources for family in found.families)
    yield Table(
        f"Each pair by {found.factor}: the first's score minus the second's. Those in bold differ. "
        "An interval is for its pair alone, so it may exclude zero where the corrected test finds a tie."
        + " “Won” counts the sources on which each was better. The last p takes the sources as a sample too: "
        "below 0.05, the difference is likely on others like them." * wider,
        ("First", "Second", "Test", "N", "Difference", "95 % interval", "Corrected p")
        + ("Won", "p over sources") * wider,
        [
            (
                pair.first + _place(family),
                pair.second,
                pair.test or "not tested",
                str(pair.n),
                number(pair.difference),
                ABSENT if pair.ci_low is None else f"{number(pair.ci_low)} to {number(pair.ci_high)}",
                probability(pair.p_holm),
            )
            + (_won(pair), probability(pair.p_holm_over_sources)) * wider
            for family, pair in pairs
        ],
        text_columns=range(3),
        strong={row for row, (_, pair) in enumerate(pairs) if pair.differs},
    )


def _won(pair: Difference) -> str:
    return f"{pair.sources_first_better}\xa0to\xa0{pair.sources_second_better}" if pair.sources else ABSENT


def _each_stimulus(subject: Subject, factor: str) -> Iterator[Block]:
    if subject.votes.frame["stimulus"].n_unique() > MOST_STIMULI:
        return
    found = compared(subject.votes, subject.analysis, factor, "stimulus")
    tested = [family for family in (found.families if found else ()) if any(p.test for p in family.pairs)]
    if len(tested) < 2:
        return
    differing = [family for family in tested if family.differing]
    yield Paragraph(
        f"Taking each stimulus apart at the 5 % level, {factor} made a difference for {len(differing):,} of "
        f"{len(tested):,}. With no effect at all, chance would give up to one in twenty on average."
    )
    if differing:
        first = f" (the first {MOST_CELLS})" if len(differing) > MOST_CELLS else ""
        yield Table(
            f"The stimuli on which {factor} made a difference{first}.",
            ("Stimulus", f"Which {factor} scored better"),
            [(", ".join(reversed(f.within.values())), _shown(subject, f)) for f in differing[:MOST_CELLS]],
            text_columns=(0, 1),
        )


def _shown(subject: Subject, family: Family) -> str:
    beaten: dict[str, list[str]] = {}
    for better, worse in filter(None, map(subject.verdict, family.differing)):
        beaten.setdefault(better, []).append(worse)
    return "\n".join(f"{name} over {listed(figures.in_order(rest), 12)}" for name, rest in beaten.items())
