"""Each observer's bias against their inconsistency."""

import numpy as np
from matplotlib.figure import Figure

from midgrey.report.figures import style
from midgrey.report.subject import Subject

_MOST_NAMED = 10
_HEIGHT = 3.2  # inches
_LEFT, _RIGHT, _TOP, _BOTTOM = 0.6, 0.15, 0.22, 0.45


def bias_and_inconsistency(subject: Subject) -> Figure:
    """One point for each observer. Those furthest from the typical are named, where a name has room."""
    observers = [o for o in subject.analysis.observers if o.inconsistency is not None]
    points = np.array([(o.bias, o.inconsistency) for o in observers], float)
    reach, top = 1.3 * np.abs(points[:, 0]).max() or 1, 1.12 * points[:, 1].max() or 1
    with style.styled_figure(_HEIGHT, simulated=subject.analysis.simulated) as figure:
        style.set_margins(figure, left=_LEFT, right=_RIGHT, top=_TOP, bottom=_BOTTOM)
        axes = figure.add_subplot()
        axes.axvline(0, color=style.QUIET, linewidth=0.6)
        axes.plot(*points.T, "o" if len(points) <= 200 else ".", color=style.ACCENT, alpha=0.75, mew=0)
        harsh, lenient = ("harsher", "more lenient")[:: 1 if subject.measure.larger_is_better else -1]
        axes.set(xlim=(-reach, reach), ylim=(0, top), ylabel="Inconsistency")
        axes.set_xlabel(f"← {harsh}  ·  Bias  ·  {lenient} →")
        axes.grid()

        inches = points * ((style.WIDTH - _LEFT - _RIGHT) / (2 * reach), (_HEIGHT - _TOP - _BOTTOM) / top)
        oddness = np.hypot(*((points - np.median(points, axis=0)) / (points.std(axis=0) + 1e-12)).T)
        for index in np.argsort(-oddness)[:_MOST_NAMED]:
            observer = observers[index]
            name = style.fitted(observer.observer + subject.within(observer.group), 1.2)
            across, up = np.abs(np.delete(inches, index, axis=0) - inches[index] - (0, 0.11)).T
            if not ((across < style.text_width(name) / 2 + 0.05) & (up < 0.1)).any():
                axes.annotate(name, tuple(points[index]), (0, 5), textcoords="offset points", ha="center")
                inches = np.vstack([inches, inches[index] + (0, 0.11)])
    return figure
