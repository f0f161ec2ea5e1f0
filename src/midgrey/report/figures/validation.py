"""The panel's scores against metrics': one plot for each metric, or for each source."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from midgrey.analysis.ratings import Flags
from midgrey.analysis.validation.panel import Panel
from midgrey.analysis.validation.pipeline import predicted
from midgrey.analysis.validation.results import MetricResult
from midgrey.report.figures.style import (
    FAINT,
    INK,
    QUIET,
    RULE,
    WIDTH,
    fitted,
    fitted_apart,
    score_label,
    score_upwards,
    series_style,
    set_margins,
    styled_figure,
    text_width,
)
from midgrey.report.words import Measure, number

MOST_SERIES = 12  # beyond which marks cannot be told apart
_MOST_ACROSS = 3
_MOST_BARS = 300  # points in one plot; more intervals would hide them
_MOST_VECTOR = 2000  # points in one plot; more are drawn as a picture, to keep the page light
_KEY_LINE = 0.18  # inches


def series(labels: Sequence[str | None]) -> list[str]:
    """The labels to mark points by; none if there are too few or too many."""
    names = list(dict.fromkeys(label or "(not given)" for label in labels))
    return names if 1 < len(names) <= MOST_SERIES else []


def by_metric(
    panel: Panel,
    rows: Sequence[MetricResult],
    labels: Sequence[str | None],
    measure: Measure,
    simulated: bool,
) -> Figure:
    """A plot for each metric, with the points marked by `labels`."""
    plots = [(row, _merit(row), np.ones(len(labels), bool)) for row in rows]
    return _plots(panel, plots, labels, measure, simulated)


def by_source(
    panel: Panel, row: MetricResult, sources: Sequence[str], measure: Measure, simulated: bool
) -> Figure:
    """One metric, with a plot for each source and the points marked by codec."""
    plots = [(row, source, np.array([each == source for each in panel.sources])) for source in sources]
    return _plots(panel, plots, panel.codecs, measure, simulated)


def _merit(row: MetricResult) -> str:
    return f"Spearman {number(row.spearman)}" + ("" if row.rmse is None else f", RMSE {number(row.rmse)}")


def _plots(
    panel: Panel,
    plots: Sequence[tuple[MetricResult, str, Flags]],
    labels: Sequence[str | None],
    measure: Measure,
    simulated: bool,
) -> Figure:
    across = 2 if len(plots) == 4 else min(len(plots), _MOST_ACROSS)
    down, tall = math.ceil(len(plots) / across), {1: 3.2, 2: 2.4}.get(across, 1.75)
    names = series(labels)
    shown = fitted_apart(names, 2.8)
    in_line = max(1, min(len(names), int((WIDTH - 0.3) / (max(map(text_width, shown), default=0) + 0.45))))
    top = 0.3 + _KEY_LINE * (math.ceil(len(names) / in_line) + simulated) + 0.08 * bool(names)
    height = top + down * tall + (down - 1) * 0.7 + 0.45
    side = 1.1 if across == 1 else 0
    ends = [panel.score.min(), panel.score.max()]
    ends += [measure.scale.low, measure.scale.high] if measure.larger_is_better else [0]
    room = (max(ends) - min(ends)) * 0.05
    with styled_figure(height, simulated=simulated) as figure:
        set_margins(figure, left=0.55 + side, right=0.15 + side, top=top, bottom=0.45)
        grid = figure.add_gridspec(down, across, hspace=0.7 / tall, wspace=0.1)
        for at, (row, title, kept) in enumerate(plots):
            axes = figure.add_subplot(grid[divmod(at, across)])
            _scatter(axes, panel, row, kept, labels)
            score_upwards(axes, (min(ends) - room, max(ends) + room))
            axes.set_title(fitted(title, WIDTH / across - 0.2), loc="left")
            axes.set_xlabel(fitted(row.metric, WIDTH / across - 0.3), color=INK)
            axes.locator_params(axis="x", nbins=5)
            axes.tick_params(labelleft=at % across == 0)
            axes.set_ylabel("" if at % across else score_label(measure).replace(" (", "\n("))
        if names:
            marks = [Line2D([], [], **series_style(at) | {"linestyle": "none"}) for at in range(len(names))]
            anchor = (0.5, 1 - _KEY_LINE * simulated / height)
            figure.legend(
                marks, shown, loc="upper center", bbox_to_anchor=anchor, ncols=in_line, handletextpad=0.1
            )
    return figure


def _scatter(axes: Axes, panel: Panel, row: MetricResult, kept: Flags, labels: Sequence[str | None]) -> None:
    x, y = panel.metrics[row.metric], panel.score
    dots: dict[str, Any] = {
        "markersize": 3.7,
        "markeredgewidth": 0,
        "linestyle": "none",
        "rasterized": len(x) > _MOST_VECTOR,
    }
    axes.plot(x[~kept], y[~kept], **dots | {"marker": "o", "color": RULE, "markersize": 2.4})
    if kept.sum() <= _MOST_BARS:
        low, high = (y + side * panel.margin for side in (-1, 1))
        axes.vlines(x[kept], low[kept], high[kept], color=FAINT, linewidth=0.4, zorder=2)
    if row.mapping:
        along = np.linspace(np.nanmin(x), np.nanmax(x), 100)
        axes.plot(along, predicted(along, row), color=QUIET)
    marks = np.array([label or "(not given)" for label in labels])
    for at, own in enumerate([marks == name for name in series(labels)] or [kept]):
        axes.plot(x[own & kept], y[own & kept], **series_style(at) | dots, alpha=0.9)
