"""Score against the bit rate: a panel for each source, a line for each codec."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from midgrey.analysis.results import StimulusScore
from midgrey.report.figures import style
from midgrey.report.subject import Subject

MOST_PANELS = 12  # that fit one printed page
_PANEL_INCHES = 2.0
_SAME_RATE = 1.15  # the ratio by which encoders that aim at one rate may differ


def coded_sources(subject: Subject, group: str | None = None) -> list[str | None]:
    """The sources that have a scored stimulus with a bit rate."""
    return list(dict.fromkeys(row.source for row in _coded(subject) if row.group == group))


def rates_vary(subject: Subject) -> bool:
    """Whether any source was coded at more than one rate, as it is not in a sweep of error ratios."""
    rates: dict[str | None, list[float]] = {}
    for row in _coded(subject):
        rates.setdefault(row.source, []).append(_megabits(row))
    return any(max(own) > _SAME_RATE * min(own) for own in rates.values())


def score_against_bitrate(
    subject: Subject, group: str | None = None, sources: Sequence[str | None] | None = None
) -> Figure:
    """A panel for each of `sources`, by default all that have bit rates. Panels share their scales."""
    rows = _coded(subject)
    sources = coded_sources(subject, group) if sources is None else sources
    codecs = list(dict.fromkeys(row.codec for row in rows))
    columns = 2 if len(sources) == 4 else min(len(sources), 3)
    lines = math.ceil(len(sources) / columns)
    top = 0.36 + 0.17 * math.ceil(len(codecs) / 5)
    height = top + _PANEL_INCHES * lines + (0.5 if lines == 1 else 0)
    rates = [_megabits(row) for row in rows]
    limits = style.score_limits(rows, subject.measure)
    with style.styled_figure(height, simulated=subject.analysis.simulated) as figure:
        style.set_margins(figure, left=0.6, right=0.15, top=top, bottom=0.48)
        grid = figure.add_gridspec(lines, columns, hspace=0.36, wspace=0.18)
        titles = style.fitted_apart([source or "" for source in sources], 5.4 / columns)
        for index, source in enumerate(sources):
            axes = figure.add_subplot(grid[divmod(index, columns)])
            axes.set_title(titles[index], loc="left")
            _rate_axis(axes, min(rates) / 1.3, max(rates) * 1.3)
            style.score_upwards(axes, limits)
            own = [row for row in rows if (row.group, row.source) == (group, source)]
            for number, codec in enumerate(codecs):
                _curve(axes, [row for row in own if row.codec == codec], number, subject)
        measured = " achieved" if subject.record and subject.record.manifest else ""  # others may be targets
        figure.supxlabel(f"Bit rate{measured} (Mbit/s)", y=0.05 / height, size="medium", color=style.QUIET)
        figure.supylabel(style.score_label(subject.measure), x=0.01, size="medium", color=style.QUIET)
        keys = [Line2D([], [], **style.series_style(number)) for number in range(len(codecs))]
        names = [
            style.fitted(codec or "codec not stated", 1.1 if len(codecs) < 4 else 0.6) for codec in codecs
        ]
        figure.legend(keys, names, loc="upper left", ncols=5, handlelength=3, columnspacing=1.2)
    return figure


def frontier(rows: Sequence[StimulusScore], *, larger_is_better: bool) -> list[StimulusScore]:
    """The stimuli that none of a lower or equal bit rate outscores, by rising bit rate.

    A ladder may hold several picture sizes at one bit rate, and a line through them all would zigzag.
    """

    def merit(row: StimulusScore) -> float:
        return (row.score or 0) * (1 if larger_is_better else -1)

    kept: list[StimulusScore] = []
    for row in sorted(rows, key=lambda row: (_megabits(row), -merit(row))):
        if not kept or merit(row) >= merit(kept[-1]):
            kept.append(row)
    return kept


def _coded(subject: Subject) -> list[StimulusScore]:
    return [row for row in subject.analysis.stimuli if row.score is not None and _megabits(row) > 0]


def _megabits(row: StimulusScore) -> float:
    return (row.bitrate or 0) / 1e6


def _curve(axes: Axes, rows: Sequence[StimulusScore], number: int, subject: Subject) -> None:
    if not rows:
        return
    look = style.series_style(number)
    scores, margins = style.points(rows)
    rates = [_megabits(row) for row in rows]
    axes.errorbar(
        rates, scores, yerr=margins, elinewidth=0.7, capsize=1.5, ms=3.5, **look | {"linestyle": ""}
    )
    best = frontier(rows, larger_is_better=subject.measure.larger_is_better)
    axes.plot([_megabits(row) for row in best], style.points(best)[0], **look | {"marker": ""})


def _rate_axis(axes: Axes, low: float, high: float) -> None:
    axes.set(xscale="log", xlim=(low, high))
    steps = (1, 1.5, 2, 3, 5, 7) if high < 6 * low else (1, 2, 5) if high < 100 * low else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=steps, numticks=12))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(axis="x")
