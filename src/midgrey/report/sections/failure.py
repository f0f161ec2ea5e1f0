"""Failure characteristics, for votes that give error ratios or a study that names a survey."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TypeVar

from midgrey.analysis.failure.programme import Programme
from midgrey.analysis.failure.results import CompositeShare, Crossing, Failure, Share, ratio_text
from midgrey.analysis.failure.shares import share_text
from midgrey.report.blocks import Block, Chart, Finding, Paragraph, Table
from midgrey.report.figures import failure as figures
from midgrey.report.subject import Subject
from midgrey.report.words import ABSENT, count

S = TypeVar("S", bound=Share)


def blocks(subject: Subject) -> Iterator[Block]:
    found, programme = subject.failure.found, subject.failure.programme
    yield from subject.failure.cautions
    if found is None:
        return
    if found.transmission:
        yield from _transmission(subject, found)
    if found.content and programme:
        yield from _content(subject, found, programme)
    if found.composite:
        yield from _composite(subject, found)


def verdicts(subject: Subject) -> Iterator[Finding]:
    """Where each system fails, and for how much of the time, with whatever qualifies that."""
    if found := subject.failure.found:
        yield from (_crossing(subject, row) for row in found.crossings if row.source is None)
        yield from (_finding(row) for row in (*found.content, *found.composite))
    yield from subject.failure.cautions


def _crossing(subject: Subject, row: Crossing) -> Finding:
    name = _system(row) + subject.within(row.group)
    if row.ratio is None:
        return Finding(f"{name} has no ratio for a score of {row.grade:g}.", row.note)
    claim = f"{name} reaches a score of {row.grade:g} at a ratio of {ratio_text(row.ratio)}"
    detail = f"(interval {_interval(row.ci_low, row.ci_high)} on the sources tested"
    if row.ci_low_over_sources or row.ci_high_over_sources:
        detail += f", and {_interval(row.ci_low_over_sources, row.ci_high_over_sources)} on others like them"
    return Finding(claim, f"{detail}). {row.note}", caution=row.extrapolated)


def _system(row: Crossing | CompositeShare) -> str:
    return f"{row.system} under {row.errors.replace('_', ' ')}"


def _interval(low: float | None, high: float | None) -> str:
    if low and high:
        return f"{ratio_text(low)} to {ratio_text(high)}"
    if low:
        return f"{ratio_text(low)} or more"
    return f"{ratio_text(high)} or less" if high else ABSENT


def _transmission(subject: Subject, found: Failure) -> Iterator[Block]:
    yield Paragraph(
        "Transmission. The score is fitted with a logistic curve on the logarithm of the error ratio "
        f"(BT.1129 §3.3). Bands and intervals are at 95 %, from {found.resamples:,} resamplings of the "
        f"{subject.analysis.settings.sampled}. They hold for these sources, and for the errors that "
        "struck them. An interval on others "
        "like them takes the sources as a sample too, and is for the mean over such sources."
    )
    for key in dict.fromkeys((row.group, row.system, row.errors) for row in found.crossings):
        crossings = [row for row in found.crossings if (row.group, row.system, row.errors) == key]
        curves = [row for row in found.transmission if (row.group, row.system, row.errors) == key]
        name = _system(crossings[0]) + subject.within(key[0])
        for first in range(0, len(curves), figures.MOST_PANELS):
            yield Chart(
                f"Score against error ratio for {name}, {subject.stage}, with the fitted curve and its band. "
                "Diamonds mark the crossings.",
                partial(
                    figures.transmission, subject, curves[first : first + figures.MOST_PANELS], crossings
                ),
            )
        yield Table(
            f"The error ratios at which {name} reaches each score.",
            ("Source", "Score", "Ratio", "95 % interval", "Note"),
            [
                (
                    row.source or "All sources",
                    f"{row.grade:g}",
                    ratio_text(row.ratio) if row.ratio else ABSENT,
                    _interval(row.ci_low, row.ci_high),
                    row.note,
                )
                for row in crossings
            ],
            text_columns={0, 4},
            strong={index for index, row in enumerate(crossings) if row.source is None},
        )


def _content(subject: Subject, found: Failure, programme: Programme) -> Iterator[Block]:
    about = programme.about
    seconds = float(programme.amounts.sum())
    length = f"{seconds / 3600:,.1f} hours" if seconds >= 3600 else count(round(seconds), "second")
    yield Paragraph(
        "Picture content. The four steps of BT.1129 §3.4.2 relate each source's score to its criticality, "
        f"by a {found.fit} fit, and apply that to {length} of programmes ({about['file']}). Criticality "
        f"is the bits per pixel of MPEG-2 at quantiser {about['quantiser']}, with a GOP of {about['gop']} "
        f"and {about['b_frames']} B frames. Intervals allow for the observers and for the sources' scatter "
        "about the fit; they take the survey as exact."
    )
    yield Chart(
        "Step 1: the criticality of each source, as the mean and standard deviation over its frames.",
        partial(figures.source_criticality, programme),
    )
    yield Chart(
        f"Step 2: the criticality of the programmes, by {about['counted_by']}. "
        "Triangles mark the sources, and shading their range.",
        partial(figures.distribution, programme),
    )
    for rows in _batches(found.content):
        where = subject.within(rows[0].group)
        yield Chart(
            f"Step 3: the score of each source{where}, {subject.stage}, with the most critical at the top.",
            partial(figures.source_scores, subject, programme, rows),
        )
        yield Chart(
            f"Step 3: score against criticality{where}, with the {found.fit} fit and its band. "
            "The level line is the threshold.",
            partial(figures.relation, subject, rows, found.threshold),
        )
        yield Chart(
            f"Step 4: the picture-content failure characteristic{where}. The upright line is the threshold.",
            partial(figures.cumulative, subject, rows, [row.condition for row in rows], found.threshold),
        )
    yield Table(
        f"Programme time with a score worse than {found.threshold:g}, and outside the criticality tested.",
        ("Condition", "Time", "95 % interval", "R²", "Less critical", "More critical"),
        [
            (
                row.condition + subject.within(row.group),
                share_text(row.share),
                ABSENT
                if row.ci_low is None or row.ci_high is None
                else f"{share_text(row.ci_low)} to {share_text(row.ci_high)}",
                ABSENT if row.r_squared is None else f"{row.r_squared:.2f}",
                share_text(row.below_tested or 0),
                share_text(row.above_tested or 0),
            )
            for row in found.content
        ],
    )


def _composite(subject: Subject, found: Failure) -> Iterator[Block]:
    yield Paragraph(
        "Composite. The time that fails in each state of the channel is weighted by its probability. "
        "Picture content and channel are taken to be independent, and the probabilities to be exact."
    )
    for rows in _batches(found.composite):
        yield Chart(
            f"The composite failure characteristic{subject.within(rows[0].group)}. "
            "The upright line is the threshold.",
            partial(figures.cumulative, subject, rows, [_short(row, rows) for row in rows], found.threshold),
        )
    yield Table(
        f"What each state of the channel adds to the time with a score worse than {found.threshold:g}.",
        ("System", "Error ratio", "Probability", "Of that time, failing", "Of all time"),
        [
            (
                _system(row) + subject.within(row.group),
                ratio_text(state.ratio) + " (extrapolated)" * state.extrapolated,
                f"{state.probability:.6g}",
                share_text(state.share),
                share_text(state.share * state.probability),
            )
            for row in found.composite
            for state in row.states
        ],
    )


def _short(row: CompositeShare, among: Sequence[CompositeShare]) -> str:
    return row.system if all(other.errors == row.errors for other in among) else _system(row)


def _finding(row: Share) -> Finding:
    return Finding(row.statement, row.note)


def _batches(rows: Sequence[S]) -> Iterator[list[S]]:
    """As many of one group as a figure can tell apart."""
    for group in dict.fromkeys(row.group for row in rows):
        own = [row for row in rows if row.group == group]
        yield from (
            own[first : first + figures.MOST_SERIES] for first in range(0, len(own), figures.MOST_SERIES)
        )
