"""The sections on quality over time, and on how often each level of it occurred."""

from collections.abc import Iterator, Sequence
from functools import partial

from midgrey.analysis.traces.results import ConditionTrace, GrandScore, Histogram, SourceTrace, TraceScore
from midgrey.report.blocks import Block, Chart, Paragraph, Table
from midgrey.report.traces import figures
from midgrey.report.traces.subject import TraceSubject
from midgrey.report.words import ABSENT

MOST_PANELS, MOST_SESSIONS, MOST_CURVES = 120, 24, 36
_ROWS, _SESSIONS_A_PAGE, _CURVES_A_CHART = 6, 4, 6


def over_time(subject: TraceSubject) -> Iterator[Block]:
    analysis = subject.analysis
    yield Paragraph(
        f"q(t) is the mean of the observers' marks at each moment, {subject.stage}. The band is its 95 % "
        "confidence interval, and a break is a time that nobody marked. Where there are more samples than "
        "the page can show, neighbours are drawn as their mean."
    )
    yield from _panels(subject, analysis.conditions, "each condition (quality parameter), over its sources")
    yield from _panels(subject, analysis.sources, "each source (programme segment), over its conditions")
    yield from _panels(subject, analysis.stimuli, "each stimulus")


def _panels(
    subject: TraceSubject, rows: Sequence[TraceScore | ConditionTrace | SourceTrace], what: str
) -> Iterator[Block]:
    traces = [(row.name + subject.within(row.group), row.trace) for row in rows if row.trace.time]
    if len(traces) > MOST_PANELS:
        yield Paragraph(f"The first {MOST_PANELS} of {len(traces):,} are drawn; the JSON holds them all.")
        traces = traces[:MOST_PANELS]
    across = 4 if len(traces) > 18 else 2 if len(traces) == 4 else max(1, min(len(traces), 3))
    span = max((trace.time[-1] + (trace.step or 0) for _, trace in traces), default=0)
    for start in range(0, len(traces), _ROWS * across):
        page = traces[start : start + _ROWS * across]
        caption = f"q(t) of {what}{', continued' if start else ''}."
        yield Chart(caption, partial(figures.panels, subject, page, across, span))


def sessions(subject: TraceSubject) -> Iterator[Block]:
    found = [session for session in subject.analysis.sessions if session.trace.time]
    if len(found) > MOST_SESSIONS:
        yield Paragraph(f"The first {MOST_SESSIONS} of {len(found)} are drawn; the JSON holds them all.")
    for start in range(0, min(len(found), MOST_SESSIONS), _SESSIONS_A_PAGE):
        yield Chart(
            "q(t) through each session's test segments, from the observers who sat in it"
            f"{', continued' if start else ''}.",
            partial(figures.sessions, subject, found[start : start + _SESSIONS_A_PAGE]),
        )


def distribution(subject: TraceSubject) -> Iterator[Block]:
    analysis = subject.analysis
    yield Paragraph(
        "P(q) is the share of the time that the stimuli's q(t) spent at each level of quality. "
        "The cumulative curve gives the share of the time that it was worse than a level."
    )
    listed: list[tuple[str, Histogram]] = []
    kinds: list[tuple[str, Sequence[GrandScore | ConditionTrace | SourceTrace]]] = [
        ("the whole test", analysis.grand_means),
        ("each condition", analysis.conditions),
        ("each source", analysis.sources),
    ]
    for what, rows in kinds:
        named = [(row.name + subject.within(row.group), row.histogram) for row in rows if row.histogram]
        listed += named
        for start in range(0, min(len(named), MOST_CURVES), _CURVES_A_CHART):
            chart = partial(figures.distribution, subject, named[start : start + _CURVES_A_CHART])
            yield Chart(f"P(q) and its cumulative curve for {what}{', continued' if start else ''}.", chart)
    edges = listed[0][1].edges
    fifth = (len(edges) - 1) // 5
    starts = range(0, len(edges) - 1, fifth)
    words = subject.measure.scale.words[::-1] if subject.measure.scale.continuous else ()
    spans = [f"{edges[at]:g}–{edges[at + fifth]:g}" for at in starts]
    yield Table(
        f"Per cent of the time in each fifth of the scale{subject.provenance}.",
        ("Of", *(words if len(words) == len(spans) else spans)),
        [
            (name, *(f"{100 * sum(found.probability[at : at + fifth]):.1f}" for at in starts))
            for name, found in listed
        ],
    )


def overall(subject: TraceSubject) -> Iterator[Block]:
    analysis, number = subject.analysis, subject.measure.number
    fit = analysis.recency_fit
    yield Paragraph(
        "The overall rating estimates what viewers would say at the end of a stimulus. It is the mean of "
        "q(t) with weights that fade exponentially into the past, with a time constant of "
        f"{analysis.settings.recency:g} s."
        + (
            f" That was fitted to the viewers' own ratings of {fit.stimuli} stimuli. On those same stimuli "
            f"the two correlate at {fit.correlation:.3f}, against {fit.plain_correlation:.3f} for the plain "
            "time average."
            if fit
            else " It was not fitted to this panel."
        )
    )

    def extreme(row: TraceScore) -> tuple[str, str]:
        if not row.trace.time:
            return ABSENT, ABSENT
        score, time = min(zip(row.trace.score, row.trace.time, strict=True))
        return number(score), f"{time // 60:.0f}:{time % 60:04.1f}"

    yield Table(
        f"Overall ratings and worst moments, {subject.stage}{subject.provenance}. One in the first seconds "
        "may be only where the sliders began.",
        ("Stimulus", "Time average", "Overall", "Lowest q(t)", "At (min:s)"),
        [
            (row.name + subject.within(row.group), number(row.score), number(row.overall), *extreme(row))
            for row in analysis.stimuli
        ],
    )
