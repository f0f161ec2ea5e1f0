"""Scores with their intervals: named row by row, or ranked where there are too many to name."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from midgrey.analysis.results import Score
from midgrey.report.figures import style
from midgrey.report.subject import Subject

_MOST_WORDS = 7  # that fit along an axis; of more, every other one is printed


def score_by_condition(subject: Subject, group: str | None = None) -> Figure:
    """Each condition over all sources, best first."""
    return _scores(subject, subject.analysis.conditions, group, "Conditions")


def score_by_source(subject: Subject, group: str | None = None) -> Figure:
    """Each source over all conditions, best first."""
    return _scores(subject, subject.analysis.sources, group, "Sources")


def score_by_stimulus(subject: Subject, group: str | None = None) -> Figure:
    """Each stimulus, best first."""
    return _scores(subject, subject.analysis.stimuli, group, "Stimuli")


def _scores(subject: Subject, rows: Sequence[Score], group: str | None, kind: str) -> Figure:
    ranked = subject.ranked(rows, group)
    limits = style.score_limits(rows, subject.measure)  # of all groups, so that their figures compare
    return (
        named(subject, ranked, limits)
        if len(ranked) <= style.MOST_NAMED
        else _unnamed(subject, ranked, limits, kind)
    )


def named(
    subject: Subject, rows: Sequence[Score], limits: tuple[float, float], right: float = 0.35
) -> Figure:
    """A row for each score, with `right` inches left free beside them."""
    measure = subject.measure
    names = style.fitted_apart([row.name for row in rows], min(2.9, 4 - right))
    grades = {value: f"{value:g}\n{textwrap.fill(word, 13)}" for value, word in measure.grades}
    if len(grades) > _MOST_WORDS:
        grades = {value: f"{value:g}" if at % 2 else text for at, (value, text) in enumerate(grades.items())}
    bottom = 0.45 + 0.12 * max((label.count("\n") for label in grades.values()), default=0)
    height = 0.22 + bottom + style.ROW_INCHES * (len(rows) + 1)
    with style.styled_figure(height, simulated=subject.analysis.simulated) as figure:
        left = max([1.0, *map(style.text_width, names)]) + 0.15
        style.set_margins(figure, left=left, right=right, top=0.22, bottom=bottom)
        axes = figure.add_subplot()
        scores, margins = style.points(rows)
        axes.errorbar(scores, range(len(rows)), xerr=margins, fmt="o", color=style.ACCENT, capsize=2.5)
        axes.set_yticks(range(len(rows)), names, parse_math=False, color=style.INK)
        axes.tick_params(axis="y", length=0)
        axes.set(xlim=limits, ylim=(len(rows) - 0.3, -0.7), xlabel=style.score_label(measure))
        if grades:
            axes.set_xticks(list(grades), list(grades.values()), fontsize=7, parse_math=False)
        axes.grid()
    return figure


def _unnamed(subject: Subject, rows: Sequence[Score], limits: tuple[float, float], kind: str) -> Figure:
    with style.styled_figure(3.0, simulated=subject.analysis.simulated) as figure:
        style.set_margins(figure, left=0.6, right=0.15, top=0.22, bottom=0.45)
        axes = figure.add_subplot()
        scores, margins = style.points(rows)
        ranks = np.arange(1, len(rows) + 1)
        # One broken line holds every error bar, which keeps ten thousand of them small and quick.
        ends = np.column_stack([scores - margins, scores + margins, np.full(len(rows), np.nan)])
        axes.plot(np.repeat(ranks, 3), ends.ravel(), color=style.FAINT, linewidth=0.9)
        axes.plot(ranks, scores, "." if len(rows) <= 500 else "-", color=style.ACCENT)
        axes.set(xlabel=f"{kind}, ranked from the best", ylabel=style.score_label(subject.measure))
        axes.margins(x=0.01)
        style.score_upwards(axes, limits)
    return figure
