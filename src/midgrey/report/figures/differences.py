"""Which levels differ: ranked scores with tie bars, a matrix of pairs, and score by level."""

import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from midgrey.analysis.differences.results import Family
from midgrey.report.figures import scores, style
from midgrey.report.subject import Subject

MOST_SERIES = 12
_TIE_INCHES = 0.11
_SHADES = {"differ": "#dbe6f3", "not shown to differ": style.ACCENT, "not tested": "#e9b878"}


def tie_letters(family: Family) -> list[str]:
    return list(dict.fromkeys(letter for level in family.levels for letter in level.ties))


def fits_tie_bars(family: Family) -> bool:
    return len(family.levels) <= style.MOST_NAMED and len(tie_letters(family)) <= 22


def ranked_with_ties(subject: Subject, family: Family) -> Figure:
    """Each level, best first, beside bars that join the levels not shown to differ."""
    levels, letters = family.levels, tie_letters(family)
    width = max(_TIE_INCHES * len(letters), 0.4)
    figure = scores.named(subject, levels, style.score_limits(levels, subject.measure), right=width + 0.4)
    box = figure.axes[0].get_position()
    axes = figure.add_axes((box.x1 + 0.3 / style.WIDTH, box.y0, width / style.WIDTH, box.height))
    axes.set(xlim=(-0.5, len(letters) - 0.5), ylim=figure.axes[0].get_ylim())
    axes.set_axis_off()
    axes.hlines(range(len(levels)), -0.5, len(letters) - 0.5, color=style.RULE, linewidth=0.8)
    for column, letter in enumerate(letters):
        rows = [row for row, level in enumerate(levels) if letter in level.ties]
        axes.plot([column] * len(rows), rows, "o-", color=style.INK, markersize=3.2, linewidth=1.1)
    axes.text(
        0.5,
        -0.08 / (box.height * figure.get_figheight()),
        "Ties",
        transform=axes.transAxes,
        ha="center",
        va="top",
        color=style.QUIET,
        size=style.FONT_POINTS,
    )
    return figure


def pair_matrix(subject: Subject, family: Family, kind: str) -> Figure:
    """Every pair of levels, both ways ranked from the best. Ties show as a band along the diagonal."""
    size, rank = len(family.levels), {level.name: row for row, level in enumerate(family.levels)}
    verdicts = np.ones((size, size), int)
    for pair in family.pairs:
        one, other = rank[pair.first], rank[pair.second]
        verdicts[one, other] = verdicts[other, one] = 0 if pair.differs else 1 if pair.test else 2
    is_named = size <= style.MOST_NAMED
    names = [f"{style.fitted(level.name, 2.3)} ({row})" for row, level in enumerate(family.levels, 1)]
    left = max(map(style.text_width, names)) + 0.15 if is_named else 2.0
    side = min(style.WIDTH - left - 0.15, 0.2 * size if is_named else 3.0)
    with style.styled_figure(side + 0.85, simulated=subject.analysis.simulated) as figure:
        style.set_margins(figure, left=left, right=style.WIDTH - left - side, top=0.4, bottom=0.45)
        axes = figure.add_subplot(facecolor=_SHADES["differ"])
        for code, shade in list(enumerate(_SHADES.values()))[1:]:
            axes.add_artist(PathPatch(_runs(verdicts == code), facecolor=shade, linewidth=0))
        axes.set(xlim=(0.5, size + 0.5), ylim=(size + 0.5, 0.5), xlabel=f"{kind}, ranked from the best")
        if is_named:
            axes.set_yticks(range(1, size + 1), names, parse_math=False, fontsize=7)
        keys = [Patch(color=shade, label=word) for word, shade in _SHADES.items()][
            : max(verdicts.max(), 1) + 1
        ]
        axes.legend(handles=keys, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0.2)
    return figure


def _runs(cells: np.ndarray) -> Path:
    """One outline for all flagged cells, a rectangle for each run, which keeps the page small."""
    rectangles = []
    for row, flags in enumerate(cells.tolist()):
        left = 0.5
        for flag, run in groupby(flags):
            right = left + len(list(run))
            if flag:
                rectangles.append(
                    [(left, row + 0.5), (right, row + 0.5), (right, row + 1.5), (left, row + 1.5)]
                )
            left = right
    return Path.make_compound_path_from_polys(np.array(rectangles).reshape(-1, 4, 2))


def in_order(names: Sequence[str]) -> list[str]:
    """Numbers within names sort by value.

    >>> in_order(["1080p", "360p", "2.4 H", "10 H"])
    ['2.4 H', '10 H', '360p', '1080p']
    >>> in_order(["hevc-1M", "hevc-700k", "ber-1e-4", "ber-3e-7"])
    ['ber-3e-7', 'ber-1e-4', 'hevc-700k', 'hevc-1M']
    """

    def key(name: str) -> list[str | float]:
        pieces = re.split(r"((?:^-)?[0-9]+(?:\.[0-9]+)?(?:e-[0-9]+|[kM])?)", name)
        return [
            float(piece.replace("k", "e3").replace("M", "e6")) if index % 2 else piece
            for index, piece in enumerate(pieces)
        ]

    return sorted(dict.fromkeys(names), key=key)


def score_by_level(subject: Subject, factor: str, families: Sequence[Family]) -> Figure:
    """Score against the levels of a factor in their own order, with a line for each family."""
    names = in_order([level.name for family in families for level in family.levels])
    positions = [position.name for position in subject.record.study.positions] if subject.record else []
    if set(names) <= set(positions):
        names.sort(key=positions.index)
    labelled = {", ".join(family.within.values()) or "": family for family in families}
    labels = {label: style.fitted(label or "(blank)", 2.0) for label in in_order(list(labelled))}
    right = (
        max(map(style.text_width, [*labels.values(), *families[0].within])) + 0.8 if len(labels) > 1 else 1.5
    )
    height = max(2.4, 0.8 + 0.175 * len(labels))  # with room for the legend
    with style.styled_figure(height, simulated=subject.analysis.simulated) as figure:
        style.set_margins(figure, left=0.6, right=right, top=0.22, bottom=0.45)
        axes = figure.add_subplot()
        for index, label in enumerate(labels):
            _line(axes, labelled[label], names, index, (index - (len(labels) - 1) / 2) * 0.025)
        room = (style.WIDTH - 0.6 - right) / len(names)
        axes.set_xticks(range(len(names)), [style.fitted(name, room) for name in names], parse_math=False)
        axes.set(xlim=(-0.4, len(names) - 0.6), xlabel=factor, ylabel=style.score_label(subject.measure))
        levels = [level for family in families for level in family.levels]
        style.score_upwards(axes, style.score_limits(levels, subject.measure))
        if len(labels) > 1:
            keys = [Line2D([], [], **style.series_style(index)) for index in range(len(labels))]
            axes.legend(
                keys,
                list(labels.values()),
                title=", ".join(families[0].within),
                alignment="left",
                loc="upper left",
                bbox_to_anchor=(1.01, 1),
                handlelength=3,
            )
    return figure


def _line(axes: Axes, family: Family, names: list[str], index: int, shift: float) -> None:
    levels = sorted(family.levels, key=lambda level: names.index(level.name))
    values, margins = style.points(levels)
    places = [names.index(level.name) + shift for level in levels]
    axes.errorbar(places, values, yerr=margins, elinewidth=0.8, capsize=2, **style.series_style(index))
