"""Curves of quality against bit rate, and the mean distance between two of them.

A curve has a handful of points and is fitted again for every resampled panel, so this is plain Python:
arrays that small cost more to set up than to work on.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

Point = tuple[float, float]  # natural log of the bit rate, and quality (larger is better)
_SAME = 1e-9


def rising(points: Sequence[Point]) -> list[Point]:
    """The isotonic fit: neighbours whose quality does not rise with bit rate merge into their mean.

    >>> rising([(0, 1), (1, 3), (2, 2), (3, 4)])
    [(0.0, 1.0), (1.5, 2.5), (3.0, 4.0)]
    """
    blocks: list[tuple[float, float, int]] = []
    for rate, quality in sorted(points, key=lambda point: (point[0], -point[1])):
        size = 1
        while blocks and blocks[-1][1] / blocks[-1][2] > quality / size - _SAME:
            last = blocks.pop()
            rate, quality, size = rate + last[0], quality + last[1], size + last[2]
        blocks.append((rate, quality, size))
    return [(rate / size, quality / size) for rate, quality, size in blocks]


def upper_hull(points: Sequence[Point]) -> list[Point]:
    """The rising part of the convex hull, with bit rate on a linear axis: the best rungs of a ladder."""

    def slope(low: Point, high: Point) -> float:
        return (high[1] - low[1]) / (math.exp(high[0]) - math.exp(low[0]))

    hull: list[Point] = []
    for point in sorted(points, key=lambda point: (point[0], -point[1])):
        if hull and (point[1] < hull[-1][1] + _SAME or point[0] < hull[-1][0] + _SAME):
            continue
        while len(hull) > 1 and slope(hull[-2], hull[-1]) < slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    return hull


def fit(ladders: Sequence[Sequence[Point]]) -> list[Point]:
    """One strictly rising curve from a codec's points at each picture size."""
    fitted = [point for ladder in ladders for point in rising(ladder)]
    return upper_hull(fitted) if len(ladders) > 1 else fitted


def overlap(one: Sequence[Point], other: Sequence[Point]) -> tuple[float, float] | None:
    """The range of quality that both curves reach."""
    if not one or not other:
        return None
    low, high = max(one[0][1], other[0][1]), min(one[-1][1], other[-1][1])
    return (low, high) if high > low + _SAME else None


def log_ratio(anchor: Sequence[Point], test: Sequence[Point]) -> float:
    """Bjøntegaard's mean log of the test's bit rate over the anchor's; NaN where they do not overlap."""
    shared = overlap(anchor, test)
    if shared is None:
        return math.nan
    return (_area(test, *shared) - _area(anchor, *shared)) / (shared[1] - shared[0])


def _area(curve: Sequence[Point], low: float, high: float) -> float:
    """The integral over quality of the monotone cubic (PCHIP) through a curve's log bit rates."""
    widths = [b[1] - a[1] for a, b in pairwise(curve)]
    chords = [(b[0] - a[0]) / (b[1] - a[1]) for a, b in pairwise(curve)]
    slopes = _slopes(widths, chords)
    area = 0.0
    for i, (width, chord) in enumerate(zip(widths, chords, strict=True)):
        rate, quality = curve[i]
        start, end = max(low - quality, 0), min(high - quality, width)
        if end > start:
            square = (3 * chord - 2 * slopes[i] - slopes[i + 1]) / width
            cube = (slopes[i] + slopes[i + 1] - 2 * chord) / width**2
            for side, x in ((1, end), (-1, start)):
                area += side * x * (rate + x * (slopes[i] / 2 + x * (square / 3 + x * cube / 4)))
    return area


def _slopes(widths: list[float], chords: list[float]) -> list[float]:
    if len(chords) == 1:
        return chords * 2

    def end(near: int, far: int) -> float:
        share = widths[near] / (widths[near] + widths[far])
        return max(chords[near] + share * (chords[near] - chords[far]), 0)

    inner = [
        3 * (h0 + h1) * d0 * d1 / ((2 * h1 + h0) * d1 + (h1 + 2 * h0) * d0) if d0 * d1 > 0 else 0
        for (h0, h1), (d0, d1) in zip(pairwise(widths), pairwise(chords), strict=True)
    ]
    return [end(0, 1), *inner, end(-1, -2)]
