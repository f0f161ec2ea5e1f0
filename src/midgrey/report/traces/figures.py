"""q(t) and P(q), drawn."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from midgrey.analysis.ratings import Floats
from midgrey.analysis.traces.results import Histogram, SessionTrace, Trace
from midgrey.report.figures import style
from midgrey.report.traces.subject import TraceSubject

POINTS = 900  # across the page; a longer trace is drawn as means of neighbouring samples
_BAND = "#c5d6ea"
_LEFT, _RIGHT = 0.8, 0.15  # inches


def panels(subject: TraceSubject, traces: Sequence[tuple[str, Trace]], across: int, span: float) -> Figure:
    """A small chart for each named trace, all on the same axes, which run to `span` seconds."""
    down, tall = math.ceil(len(traces) / across), 1.15 if across > 2 else 1.5
    unit, label = _unit(span)
    with style.styled_figure(0.65 + tall * down, simulated=subject.analysis.simulated) as figure:
        style.set_margins(figure, left=_LEFT, right=_RIGHT, top=0.42, bottom=0.45)
        grid = figure.add_gridspec(down, across, wspace=0.1, hspace=0.3)
        titles = style.fitted_apart([name for name, _ in traces], 5.9 / across)
        for at, (_, trace) in enumerate(traces):
            axes = figure.add_subplot(grid[at])
            _draw(axes, trace, unit, POINTS // across)
            _scale_upwards(axes, subject, labelled=at % across == 0)
            axes.set_xlim(min(0, trace.time[0]) / unit, span / unit)
            axes.locator_params(axis="x", nbins=4 if across > 2 else 7)
            axes.set_title(titles[at], loc="left", pad=3, fontsize=7.5)
            if at + across >= len(traces):
                axes.set_xlabel(label)
            else:
                axes.tick_params(labelbottom=False)
    return figure


def sessions(subject: TraceSubject, shown: Sequence[SessionTrace]) -> Figure:
    """Each session across the page, with its segments named where they have room, and else numbered."""
    span = max(session.segments[-1].start + session.segments[-1].seconds for session in shown)
    unit, label = _unit(span)
    parts = {row.stimulus: (row.source, row.condition) for row in subject.analysis.stimuli}
    with style.styled_figure(0.5 + 1.9 * len(shown), simulated=subject.analysis.simulated) as figure:
        style.set_margins(figure, left=_LEFT, right=_RIGHT, top=0.65, bottom=0.45)
        grid = figure.add_gridspec(len(shown), 1, hspace=0.65)
        for at, session in enumerate(shown):
            axes = figure.add_subplot(grid[at])
            _draw(axes, session.trace, unit, POINTS)
            _scale_upwards(axes, subject, labelled=True)
            axes.set(xlim=(0, span / unit), xlabel=label if at == len(shown) - 1 else "")
            title = f"Session {session.session}{subject.within(session.group)}"
            axes.set_title(style.fitted(title, 5), loc="left", pad=20, weight="bold")
            for number, segment in enumerate(session.segments, 1):
                start, inches = segment.start / unit, (style.WIDTH - _LEFT - _RIGHT) * segment.seconds / span
                if number % 2 == 0:
                    axes.axvspan(start, start + segment.seconds / unit, color="#f1f1f1", zorder=0, lw=0)
                names = [part for part in parts[segment.stimulus] if part] or [segment.stimulus]
                text = "\n".join(style.fitted(name, inches * 1.3) for name in names)
                axes.text(
                    start + segment.seconds / unit / 2,
                    1.02,
                    text if inches > 0.35 else str(number) if inches > 0.11 else "",
                    transform=axes.get_xaxis_transform(),
                    ha="center",
                    va="bottom",
                    fontsize=6,
                    color=style.QUIET,
                )
    return figure


def distribution(subject: TraceSubject, named: Sequence[tuple[str, Histogram]]) -> Figure:
    """P(q), and its cumulative curve beside it."""
    legend = 0.18 * math.ceil(len(named) / 3) if len(named) > 1 else 0
    with style.styled_figure(2.7 + legend, simulated=subject.analysis.simulated) as figure:
        style.set_margins(figure, left=0.6, right=0.15, top=0.25, bottom=0.5 + legend)
        bars, sums = figure.subplots(1, 2, gridspec_kw={"wspace": 0.25})
        lines = []
        for at, (_, found) in enumerate(named):
            look, edges = style.series_style(at), np.array(found.edges)
            shares = 100 * np.array(found.probability)
            if len(named) == 1:
                bars.bar(edges[:-1], shares, np.diff(edges), align="edge", color=style.ACCENT, ec="white")
            else:
                # Several outlines of bars would hide each other's upright edges.
                bars.plot((edges[:-1] + edges[1:]) / 2, shares, **look, markersize=3)
            lines += sums.plot(edges, 100 * np.array([0, *found.cumulative]), **look, markersize=3)
        for axes, label in ((bars, "P(q), % of the time"), (sums, "% of the time below q")):
            axes.set(xlabel="Quality q", ylabel=label, xlim=(edges[0], edges[-1]))
            axes.grid(axis="y")
        bars.set_ylim(bottom=0)
        sums.set_ylim(0, 102)
        if legend:
            names = style.fitted_apart([name for name, _ in named], 1.6)
            figure.legend(lines, names, loc="lower center", ncols=3, handlelength=3)
    return figure


def _unit(span: float) -> tuple[int, str]:
    return (60, "Minutes") if span > 240 else (1, "Seconds")


def _scale_upwards(axes: Axes, subject: TraceSubject, *, labelled: bool) -> None:
    """Lines between the scale's lengths, and their words where it has them."""
    scale, grades = subject.measure.scale, subject.measure.grades
    axes.set_ylim(scale.low, scale.high)
    axes.set_yticks(np.linspace(scale.low, scale.high, 6 if scale.continuous else 5))
    axes.tick_params(labelsize=6.5, labelleft=labelled, length=2)
    axes.grid(axis="y")
    for value, word in grades if labelled else ():
        place = axes.get_yaxis_transform(), "offset points"
        axes.annotate(
            word[:11], (0, value), (-18, 0), *place, ha="right", va="center", size=6.5, c=style.QUIET
        )


def _draw(axes: Axes, trace: Trace, unit: int, most: int) -> None:
    time, score, low, high = drawn(trace, most)
    axes.fill_between(time / unit, low, high, color=_BAND, linewidth=0)
    alone = np.isnan(np.append(np.nan, score[:-1])) & np.isnan(np.append(score[1:], np.nan))
    axes.plot(time / unit, score, color=style.ACCENT, lw=0.9, marker=".", ms=2, markevery=alone.tolist())


def drawn(trace: Trace, most: int) -> Floats:
    """Rows of time, score and the interval's ends, of about `most` points, with NaN at each gap."""
    values = np.array([trace.time, trace.score, trace.ci_low, trace.ci_high], float)
    if not trace.step:
        return np.full((4, 1), np.nan)
    breaks = np.flatnonzero(np.diff(values[0]) > 1.5 * trace.step) + 1
    starts = np.union1d(np.arange(0, len(trace.time), math.ceil(len(trace.time) / most)), breaks)
    means = np.add.reduceat(values, starts, axis=1) / np.diff(starts, append=len(trace.time))
    return np.insert(means, np.searchsorted(starts, breaks), np.nan, axis=1)
