"""The figures of a paired comparison."""

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from midgrey.analysis.pairs.results import ConditionValue, PairCount, PairObserver
from midgrey.report.figures import style

_MOST_NUMBERED = 16  # rows of a matrix whose cells have room for a number
_SHARES = ("#fff1d6", "#a3c1e0", "#12406f")  # ever darker, so that they keep their order in grey


def ranking(rows: Sequence[ConditionValue], simulated: bool) -> Figure:
    """One part's conditions, best first."""
    named = len(rows) <= style.MOST_NAMED
    names = style.fitted_apart([row.stimulus for row in rows], 2.9)
    score, low, high = np.array([(row.score, row.ci_low, row.ci_high) for row in rows], float).T
    places = np.arange(1, len(rows) + 1)
    height = 0.85 + style.ROW_INCHES * len(rows) if named else 4
    with style.styled_figure(height, simulated=simulated) as figure:
        left = max(0.8, *map(style.text_width, names)) + 0.15 if named else 0.6
        style.set_margins(figure, left=left, right=0.35, top=0.22, bottom=0.45)
        axes = figure.add_subplot()
        axes.axvline(0, color="#999999", linewidth=0.8)
        axes.hlines(places, low, high, color=style.ACCENT if named else style.FAINT)
        axes.plot(score, places, "o" if named else ".", color=style.ACCENT)
        axes.set(ylim=(len(rows) + 0.7, 0.3), xlabel="Quality (JOD)", ylabel="" if named else "Rank")
        if named:
            axes.set_yticks(places, names, parse_math=False, color=style.INK)
            axes.tick_params(axis="y", length=0)
        axes.grid()
    return figure


def win_matrix(rows: Sequence[ConditionValue], pairs: Sequence[PairCount], simulated: bool) -> Figure:
    """The share of votes that each row won against each column, both in order of rank."""
    size, place = len(rows), {row.stimulus: index for index, row in enumerate(rows)}
    share = np.full((size, size), np.nan)
    for pair in pairs:
        if pair.condition in place:
            one, other = place[pair.condition], place[pair.against]
            share[one, other] = 100 * (pair.wins + pair.ties / 2) / (pair.wins + pair.ties + pair.losses)
            share[other, one] = 100 - share[one, other]
    names = [f"{style.fitted(row.stimulus, 2.1)} ({number})" for number, row in enumerate(rows, 1)]
    left = max(1.0, *map(style.text_width, names)) + 0.15
    width = min(style.WIDTH - left - 0.9, 0.55 * size)
    height = max(min(width, 0.3 * size), 0.125 * size, 0.9)
    with style.styled_figure(height + 0.55, simulated=simulated) as figure:
        style.set_margins(figure, left=left, right=style.WIDTH - left - width, top=0.45, bottom=0.1)
        axes = figure.add_subplot(facecolor="white")
        axes.patch.set(hatch="////", edgecolor="#c8c8c8")
        colours = LinearSegmentedColormap.from_list("wins", _SHARES)
        edges = np.arange(size + 1) - 0.5
        mesh = axes.pcolormesh(edges, edges, np.ma.masked_invalid(share), cmap=colours, vmin=0, vmax=100)
        axes.set_ylim(size - 0.5, -0.5)
        small = 8 if size <= _MOST_NUMBERED else 6.5
        axes.set_yticks(range(size), names, parse_math=False, color=style.INK, fontsize=small)
        columns = range(0, size, 1 if size <= 24 else 2)
        axes.set_xticks(columns, [str(column + 1) for column in columns], fontsize=small)
        axes.tick_params(length=0, labeltop=True, labelbottom=False)
        axes.spines[:].set_visible(False)
        if size <= _MOST_NUMBERED:
            for y, x in np.argwhere(np.isfinite(share)):
                ink = "white" if share[y, x] > 70 else style.INK
                axes.text(x, y, f"{share[y, x]:.0f}", ha="center", va="center", color=ink)
        key = axes.inset_axes((1 + 0.15 / width, 0, 0.1 / width, 1))
        bar = figure.colorbar(mesh, cax=key, ticks=[0, 50, 100], label="Votes won (%)")
        if bar.solids is not None:
            bar.solids.set(rasterized=False, edgecolor="face")  # the page's policy blocks embedded images
    return figure


def side_shares(observers: Sequence[PairObserver], simulated: bool) -> Figure:
    """Each observer's share of choices for the second picture, beside what the scale predicts."""
    sides = [observer.side_bias for observer in observers]
    share, expected = 100 * np.array([(side.second_share, side.expected_share) for side in sides], float).T
    biased, places = np.array([side.favours is not None for side in sides]), np.arange(1, len(sides) + 1)
    named = len(observers) <= style.MOST_NAMED
    names = [style.fitted(observer.observer, 1.0) for observer in observers]
    bottom = 0.2 + max(map(style.text_width, names)) if named else 0.45
    with style.styled_figure(2.1 + bottom, simulated=simulated) as figure:
        style.set_margins(figure, left=0.6, right=0.15, top=0.3, bottom=bottom)
        axes = figure.add_subplot()
        axes.plot(places, expected, "_", color=style.QUIET, markersize=8, label="Expected")
        axes.plot(places[~biased], share[~biased], "o", color=style.ACCENT, label="Observed")
        if biased.any():
            axes.plot(places[biased], share[biased], "D", color=style.SECOND, label="Favours a side")
        axes.set(ylim=(-4, 104), ylabel="Chose the second (%)", xlabel="" if named else "Observer")
        axes.set_yticks(range(0, 101, 25))
        if named:
            axes.set_xticks(places, names, rotation=90, parse_math=False, fontsize=7)
        axes.grid(axis="y")
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0.1)
    return figure
