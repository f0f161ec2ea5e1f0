"""How well joined tests agree: each one's scores of the common set, against the other tests'."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from midgrey.analysis.joining.results import Joined, MappedTest
from midgrey.analysis.models import STANDARD_FACTOR
from midgrey.report.figures import style

_MOST_ACROSS = 3
_MOST_BARS = 100  # points in one plot; more intervals would hide them
_MOST_NAMED = 4  # stimuli out of line, in one plot
_GAP = 0.85  # inches between rows, for a label and a title of two lines


def draw_agreement(found: Joined) -> Figure:
    """A plot for each test, with its mapping as a line. Of two tests, the second's plot says it all."""
    tests = [row for row in found.tests if row.test != found.onto or len(found.tests) > 2]
    across = 2 if len(tests) == 4 else min(len(tests), _MOST_ACROSS)
    down, tall = math.ceil(len(tests) / across), {1: 3.6, 2: 2.6}.get(across, 1.75)
    top, side = 0.5 + 0.15 * found.simulated, 1.2 if across == 1 else 0
    height = top + down * tall + (down - 1) * _GAP + 0.75
    others = f"Score in “{found.onto}”" if len(found.tests) == 2 else "The other tests"
    with style.styled_figure(height, simulated=found.simulated) as figure:
        style.set_margins(figure, left=0.6 + side, right=0.15 + side, top=top, bottom=0.75)
        grid = figure.add_gridspec(down, across, hspace=_GAP / tall, wspace=0.1)
        for at, test in enumerate(tests):
            axes = figure.add_subplot(grid[divmod(at, across)])
            _plot(axes, found, test, style.WIDTH / across - 0.4)
            axes.tick_params(labelleft=at % across == 0)
            axes.set_ylabel("" if at % across else style.fitted(others, tall))
        key = (
            f"Heights are on the scale of “{style.fitted(found.onto, 1.5)}”. Line: the mapping. "
            "Dotted: no mapping. Bars: 95 % intervals."
        )
        figure.text(0.5, 0.1 / height, key, ha="center", color=style.QUIET)
    return figure


def _plot(axes: Axes, found: Joined, test: MappedTest, inches: float) -> None:
    rows = [row for row in found.common if row.test == test.test]
    x, y, error = np.array([(row.own, row.others, row.own_error) for row in rows]).T
    own = _limits(x.tolist(), test.scale)
    if test.scale == found.settings.scale:
        axes.plot(own, own, ":", color="#999999")
    axes.plot(own, test.offset + test.gain * np.array(own), color=style.QUIET)
    if len(rows) <= _MOST_BARS:
        axes.hlines(y, x - STANDARD_FACTOR * error, x + STANDARD_FACTOR * error, style.FAINT, linewidth=0.7)
    odd = np.array([row.out_of_line for row in rows])
    axes.plot(x[~odd], y[~odd], "o", color=style.ACCENT, markersize=3.5)
    axes.plot(x[odd], y[odd], "s", color=style.SECOND)
    for row in [row for row in rows if row.out_of_line][:_MOST_NAMED]:
        right = row.own > sum(own) / 2
        axes.annotate(
            style.fitted(row.stimulus, inches / 2),
            (row.own, row.others),
            (-5 if right else 5, 4),
            textcoords="offset points",
            ha="right" if right else "left",
            color=style.CAUTION,
        )
    axes.set_xlim(own)
    axes.locator_params(axis="x", nbins=6, integer=True, steps=[1, 2, 5, 10])
    style.score_upwards(axes, _limits([row.others for row in found.common], found.settings.scale))
    fit = f", r = {np.corrcoef(x, y)[0, 1]:.3f}" if len(x) > 2 and np.ptp(x) and np.ptp(y) else ""
    title = f"Offset {test.offset:.3g}, gain {test.gain:.3g}\n{len(rows):,} common stimuli{fit}"
    axes.set_title(title.replace("-", "−"), loc="left")
    axes.set_xlabel(style.fitted(f"Score in “{test.test}”", inches), color=style.INK)


def _limits(scores: list[float], scale: tuple[float, float]) -> tuple[float, float]:
    """The whole scale, or for differences zero and the data."""
    ends = [*scores, *(scale if scale[0] >= 0 else (0, scale[1] / 10))]
    room = (max(ends) - min(ends)) * 0.05
    return min(ends) - room, max(ends) + room
