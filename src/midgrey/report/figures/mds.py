"""A map from multidimensional scaling."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from matplotlib.figure import Figure

from midgrey.analysis.mds import Map
from midgrey.analysis.ratings import Floats
from midgrey.report.figures import style

_LEFT, _RIGHT, _TOP, _BOTTOM = 0.65, 0.15, 0.3, 0.45  # inches
_LINE, _DOT = 0.12, 0.035  # inches: the height of a label, and the radius of a point
_ROOM_FOR_NAMES = 22  # inches, end to end
_MOST_LABELS = 60


def is_numbered(found: Map) -> bool:
    """Whether points carry their numbers in the list of points, for lack of room for names."""
    return sum(min(style.text_width(point.name), 2) for point in found.points) > _ROOM_FOR_NAMES


def draw_map(found: Map) -> Figure:
    """One unit is as long across as it is up. A label that has no room is left out."""
    places = np.array([(point.x, point.y) for point in found.points])
    span, centre = np.ptp(places, axis=0), (places.max(axis=0) + places.min(axis=0)) / 2
    width = style.WIDTH - _LEFT - _RIGHT
    per_inch = max(span[0] / (width - 1), span[1] / 3.8) or 1
    box = np.array([width, max(span[1] / per_inch + 0.8, 2.2)])
    corner = centre - box * per_inch / 2
    names = [point.name for point in found.points]
    labels = [str(n + 1) for n in range(len(names))] if is_numbered(found) else style.fitted_apart(names, 2)
    with style.styled_figure(box[1] + _TOP + _BOTTOM, simulated=found.simulated) as figure:
        style.set_margins(figure, left=_LEFT, right=_RIGHT, top=_TOP, bottom=_BOTTOM)
        axes = figure.add_subplot()
        axes.plot(*places.T, "o", color=style.ACCENT)
        axes.set_title(f"Stress {found.stress:.3f} ({found.fit})", loc="left")
        axes.set(xlabel=f"Dimension 1 ({found.unit})", ylabel=f"Dimension 2 ({found.unit})")
        axes.set_xlim(corner[0], corner[0] + box[0] * per_inch)
        axes.set_ylim(corner[1], corner[1] + box[1] * per_inch)
        axes.grid()
        inches = (places - corner) / per_inch
        for index, spot, far in _label_places(inches, labels[:_MOST_LABELS], box):
            x, y = corner + spot * per_inch
            leader = {"arrowstyle": "-", "color": "#999999", "linewidth": 0.5, "shrinkA": 0} if far else None
            axes.annotate(
                labels[index], tuple(places[index]), (x, y), ha="center", va="center", arrowprops=leader
            )
    return figure


def _label_places(points: Floats, labels: Sequence[str], box: Floats) -> Iterator[tuple[int, Floats, bool]]:
    """For each label, the nearest centre clear of every point and earlier label, and whether it is far."""
    centres, halves = points, np.full_like(points, _DOT)
    ways = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
    for index, label in enumerate(labels):
        half = np.array([style.text_width(label), _LINE]) / 2
        for ring, way in product(range(7), ways):
            spot = points[index] + np.array(way) * (half + _DOT + 0.02 + ring * _LINE)
            inside = (spot >= half).all() and (spot <= box - half).all()
            if inside and (np.abs(centres - spot) >= halves + half).any(axis=1).all():
                centres, halves = np.vstack([centres, spot]), np.vstack([halves, half])
                yield index, spot, ring > 0
                break
