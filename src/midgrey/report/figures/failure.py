"""Failure characteristics: score against error ratio, and the five figures of BT.1129 §3.4.2."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from midgrey.analysis.failure.programme import Programme
from midgrey.analysis.failure.results import Band, ContentShare, Crossing, Curve, Share, ratio_text
from midgrey.report.figures import style
from midgrey.report.subject import Subject

MOST_PANELS, MOST_SERIES = 12, 6
_CRITICALITY = "Criticality (bits per pixel)"
_GUIDE: dict[str, Any] = {"color": style.QUIET, "linewidth": 0.6, "linestyle": (0, (2, 3))}
_RAREST = 0.01  # per cent of the time


def transmission(subject: Subject, curves: Sequence[Curve], crossings: Sequence[Crossing]) -> Figure:
    """A panel for each curve of one system. The score without errors stands at the left edge."""
    columns = 2 if len(curves) == 4 else min(len(curves), 3)
    lines = math.ceil(len(curves) / columns)
    height = 0.9 + 2.0 * lines
    ratios = [x for curve in curves for x in curve.fitted.x]
    low, high = min(ratios), max(ratios)
    room = (high / low) ** 0.05
    clean = low / room**3.5 if any(curve.scores.x[0] == 0 for curve in curves) else None
    limits = _limits(subject, [band for curve in curves for band in (curve.scores, curve.fitted)])
    with style.styled_figure(height, simulated=subject.analysis.simulated) as figure:
        style.set_margins(figure, left=0.6, right=0.2, top=0.42, bottom=0.5)
        grid = figure.add_gridspec(lines, columns, hspace=0.36, wspace=0.18)
        for index, curve in enumerate(curves):
            axes = figure.add_subplot(grid[divmod(index, columns)])
            axes.set_title(style.fitted(curve.source or "All sources", 5.4 / columns), loc="left")
            _ratio_axis(axes, low, high, clean, 9 // columns + 1)
            axes.set_xlim((clean or low) / room, high * room)
            style.score_upwards(axes, limits)
            _line(axes, curve.fitted, 0)
            _points(axes, curve.scores, 0, [x or clean or 0 for x in curve.scores.x])
            for crossing in (row for row in crossings if row.source == curve.source):
                axes.axhline(crossing.grade, **_GUIDE)
                if crossing.ratio and not crossing.extrapolated:
                    span = max(crossing.ci_low or low, low), min(crossing.ci_high or high, high)
                    if subject.analysis.grand_means[0].n > 1:
                        axes.plot(span, [crossing.grade] * 2, color=style.SECOND, linewidth=1.6)
                    axes.plot(crossing.ratio, crossing.grade, "D", color=style.SECOND, markersize=3.5)
        label = {"bit_errors": "Bit error ratio", "packet_loss": "Packet loss ratio"}
        figure.supxlabel(
            label.get(curves[0].errors, "Error ratio"), y=0.05 / height, size="medium", color=style.QUIET
        )
        figure.supylabel(style.score_label(subject.measure), x=0.01, size="medium", color=style.QUIET)
    return figure


def source_criticality(programme: Programme) -> Figure:
    rows = sorted(programme.sources, key=lambda row: row.mean)
    with _chart(0.9 + 0.2 * len(rows), _CRITICALITY, "", left=_name_room(programme)) as (figure, axes):
        axes.errorbar(
            [row.mean for row in rows],
            range(len(rows)),
            xerr=[row.sd for row in rows],
            fmt="o",
            color=style.ACCENT,
            elinewidth=0.8,
            capsize=2,
        )
        _name_rows(axes, [row.source for row in rows])
        axes.set_xlim(left=0)
        axes.grid(axis="x")
    return figure


def distribution(programme: Programme) -> Figure:
    """Each source is a mark above the distribution, and the range that they span is shaded."""
    means = sorted(row.mean for row in programme.sources)
    shares = 100 * programme.amounts / programme.amounts.sum()
    label = f"Programme time (%), in bins of {programme.edges[1] - programme.edges[0]:g}"
    with _chart(2.8, _CRITICALITY, label) as (figure, axes):
        axes.axvspan(means[0], means[-1], color=style.RULE, alpha=0.6, linewidth=0, zorder=0)
        axes.stairs(shares, programme.edges, fill=True, color=style.ACCENT)
        axes.plot(means, [shares.max() * 1.08] * len(means), "v", color=style.SECOND)
        bulk = programme.edges[np.searchsorted(programme.below(programme.edges), 0.999)]
        axes.set(xlim=(0, 1.05 * max(bulk, means[-1])), ylim=(0, shares.max() * 1.15))
        axes.grid(axis="y")
    return figure


def source_scores(subject: Subject, programme: Programme, rows: Sequence[ContentShare]) -> Figure:
    shown = {source for row in rows for source in row.sources}
    names = sorted(shown, key=lambda name: (programme.criticality[name], name))
    height, label = 1.2 + max(0.25, 0.09 * len(rows)) * len(names), style.score_label(subject.measure)
    keys = [row.condition for row in rows]
    with _chart(height, label, "", subject, keys, _name_room(programme)) as (figure, axes):
        for number, row in enumerate(rows):
            offset = 0.7 * ((len(rows) - 1) / 2 - number) / len(rows)
            places = [names.index(source) + offset for source in row.sources]
            axes.errorbar(row.scores.y, places, xerr=_margins(row.scores), **_marks(number))
        _name_rows(axes, names)
        axes.set_xlim(_limits(subject, [row.scores for row in rows]))
        axes.grid(axis="x")
    return figure


def relation(subject: Subject, rows: Sequence[ContentShare], threshold: float) -> Figure:
    keys = [row.condition for row in rows]
    with _chart(3.4, _CRITICALITY, style.score_label(subject.measure), subject, keys) as (figure, axes):
        for number, row in enumerate(rows):
            _line(axes, row.fitted, number)
            _points(axes, row.scores, number, row.scores.x)
        axes.axhline(threshold, **_GUIDE)
        bands = [band for row in rows for band in (row.scores, row.fitted)]
        style.score_upwards(axes, _limits(subject, bands, threshold))
    return figure


def cumulative(subject: Subject, rows: Sequence[Share], names: Sequence[str], threshold: float) -> Figure:
    """On a logarithmic scale of time, since failure should be rare."""
    label = "Programme time with a worse score (%)"
    with _chart(3.4, style.score_label(subject.measure), label, subject, names) as (figure, axes):
        for number, row in enumerate(rows):
            _line(axes, row.cumulative, number)
            axes.plot(threshold, row.share, **style.series_style(number))
        axes.axvline(threshold, **_GUIDE)
        rarest = min([_RAREST, *(row.share / 3 for row in rows if row.share > 1e-6)])
        axes.set(yscale="log", ylim=(rarest, 140))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_locator(NullLocator())
        scale = subject.measure.scale
        if subject.measure.larger_is_better:
            axes.set_xlim(scale.high, scale.low)  # worse to the right, as with differences
        else:
            seen = [
                x
                for row in rows
                for x, y in zip(row.cumulative.x, row.cumulative.y, strict=True)
                if y > rarest
            ]
            axes.set_xlim(0, min(scale.high, 1.25 * max([threshold, *seen])))
        axes.grid(axis="y")
    return figure


@contextmanager
def _chart(
    height: float, x: str, y: str, subject: Subject | None = None, keys: Sequence[str] = (), left: float = 0.7
) -> Iterator[tuple[Figure, Axes]]:
    """One pair of axes. `subject` is given where the figure rests on votes."""
    top = 0.2 + 0.17 * math.ceil(len(keys) / 3)
    with style.styled_figure(height, simulated=bool(subject and subject.analysis.simulated)) as figure:
        style.set_margins(figure, left=left, right=0.2, top=top, bottom=0.48)
        axes = figure.add_subplot(xlabel=x, ylabel=y)
        if keys:
            lines = [Line2D([], [], **style.series_style(number)) for number in range(len(keys))]
            names = style.fitted_apart(keys, 1.4)
            figure.legend(lines, names, loc="upper left", ncols=3, handlelength=3, columnspacing=1.2)
        yield figure, axes


def _name_room(programme: Programme) -> float:
    return 0.25 + min(1.6, max(style.text_width(row.source) for row in programme.sources))


def _name_rows(axes: Axes, names: Sequence[str]) -> None:
    axes.set_yticks(range(len(names)), style.fitted_apart(names, 1.6))
    axes.set_ylim(-0.6, len(names) - 0.4)


def _marks(number: int) -> dict[str, Any]:
    return style.series_style(number) | {
        "linestyle": "",
        "elinewidth": 0.7,
        "capsize": 1.5,
        "markersize": 3.5,
    }


def _margins(band: Band) -> Any:
    return abs(np.array([band.ci_low, band.ci_high], float) - band.y)


def _points(axes: Axes, band: Band, number: int, x: Sequence[float]) -> None:
    axes.errorbar(x, band.y, yerr=_margins(band), **_marks(number))


def _line(axes: Axes, band: Band, number: int) -> None:
    look = style.series_style(number) | {"marker": ""}
    low, high = np.array([band.ci_low, band.ci_high], float)
    axes.fill_between(band.x, low, high, color=look["color"], alpha=0.13, linewidth=0)
    axes.plot(band.x, band.y, **look)


def _limits(subject: Subject, bands: Sequence[Band], *also: float) -> tuple[float, float]:
    ends = [y for band in bands for y in (*band.y, *band.ci_low, *band.ci_high) if y is not None]
    scale = subject.measure.scale
    ends += [*also, *((scale.low, scale.high) if subject.measure.larger_is_better else (0, 10))]
    low, high = max(min(ends), scale.low), max(ends)  # a hidden reference allows scores above the scale
    return low - 0.03 * (high - low), high + 0.03 * (high - low)


def _ratio_axis(axes: Axes, low: float, high: float, clean: float | None, most: int) -> None:
    axes.set_xscale("log")
    steps = (1,) if high > 30 * low else (1, 2, 5)
    ticks = [
        t for t in LogLocator(subs=steps, numticks=99).tick_values(low, high) if low / 1.1 < t < high * 1.1
    ]
    ticks = ticks[:: math.ceil(len(ticks) / most)] if len(ticks) > 1 else [low, high]
    labels = [ratio_text(tick).replace(".0e", "e") for tick in ticks]
    axes.set_xticks([clean, *ticks] if clean else ticks, ["0", *labels] if clean else labels)
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(axis="x")
