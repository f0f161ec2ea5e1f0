"""Candidate sources: how critical each is, as in BT.1129 Figure 1, and where it lies by SI and TI."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import PureWindowsPath
from statistics import fmean
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from midgrey.media.measures.results import Measures, spread
from midgrey.report.figures.style import ACCENT, QUIET, fitted, set_margins, styled_figure, text_width

_ROW, _PANEL, _NAMES = 0.2, 2.4, 1.9  # inches: a clip's row, the least height of a panel, the longest name


def candidates_figure(clips: Mapping[str, Measures], suggested: Collection[str] = ()) -> Figure:
    """A row for each clip, hardest first, and beside them the plane of SI and TI."""
    first = next(iter(clips.values()))
    ranked_by = "criticality" if first.criticality else "entropy" if first.entropy else "si"
    names = sorted(clips, key=lambda name: -fmean(getattr(clips[name], ranked_by)))
    rows = [clips[name] for name in names]
    chosen = [not suggested or name in suggested for name in names]
    labels = [f"{fitted(label, _NAMES)} ({n})" for n, label in enumerate(_short(names), 1)]
    top, bottom = 0.4 if suggested else 0.15, 0.7
    with styled_figure(max(_PANEL, _ROW * len(rows)) + top + bottom, simulated=False) as figure:
        set_margins(figure, left=max(map(text_width, labels)) + 0.15, right=0.2, top=top, bottom=bottom)
        panels = figure.subplots(1, 2 if first.si else 1, squeeze=False, gridspec_kw={"wspace": 0.28})[0]
        _ranking(panels[0], [getattr(row, ranked_by) for row in rows], labels, chosen)
        title = "SI" if ranked_by == "si" else f"{ranked_by.capitalize()} (bits/pixel)"
        detail = f"\n{first.settings.criticality.describe()}" if first.criticality else ""
        panels[0].set_xlabel(f"{title}, mean ± SD{detail}")
        if first.si:
            _plane(panels[1], rows, chosen)
        if suggested:
            keys = [Line2D([], [], linestyle="", **_mark(state)) for state in (True, False)]
            figure.legend(keys, ["Suggested", "Other candidates"], loc="upper right", ncols=2)
    return figure


def _short(names: Sequence[str]) -> Sequence[str]:
    """Without their folders, if they can still be told apart."""
    short = [PureWindowsPath(name).name for name in names]  # this kind of path splits on either slash
    return short if len(set(short)) == len(names) else names


def _mark(chosen: bool) -> dict[str, Any]:
    colour = ACCENT if chosen else QUIET
    return {"marker": "o", "color": colour, "markerfacecolor": colour if chosen else "white"}


def _ranking(
    axes: Axes, series: Sequence[Sequence[float]], labels: Sequence[str], chosen: Sequence[bool]
) -> None:
    for row, (values, state) in enumerate(zip(series, chosen, strict=True)):
        axes.errorbar(fmean(values), row, xerr=spread(values), **_mark(state))
    axes.set_yticks(range(len(labels)), labels)
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.set_xlim(left=0)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="x")


def _plane(axes: Axes, rows: Sequence[Measures], chosen: Sequence[bool]) -> None:
    places = [(row.si_summary or 0, row.ti_summary or 0) for row in rows]  # a still does not move
    for number, (place, state) in enumerate(zip(places, chosen, strict=True), 1):
        axes.plot(*place, clip_on=False, **_mark(state))
        axes.annotate(str(number), place, (3, 3), textcoords="offset points")
    axes.set_xlim(0, 1.12 * max(si for si, _ in places) or 1)
    axes.set_ylim(0, 1.12 * max(ti for _, ti in places) or 1)
    axes.set_xlabel(f"Spatial information (SI)\n{rows[0].settings.siti} P.910")
    axes.set_ylabel("Temporal information (TI)")
    axes.locator_params(nbins=5)
    axes.grid()
