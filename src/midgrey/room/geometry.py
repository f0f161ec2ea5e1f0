"""Distances and angles in a viewing room, seen from above.

Lengths are in any one unit, and angles in degrees. A seat is a distance from the screen's plane and an
offset to the right of the screen's centre. Eyes are taken to be level with that centre.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise

from midgrey.standards import distances

ARC_MINUTE = math.radians(1 / 60)


def picture_aspect(resolution: tuple[int, int]) -> Fraction:
    """The usual width over height of a raster: that of square pixels, but for the broadcast exceptions.

    >>> picture_aspect((720, 576)), picture_aspect((1920, 1200))
    (Fraction(4, 3), Fraction(8, 5))
    """
    if resolution in distances.SD_RASTERS:
        return distances.SD_ASPECT
    if resolution in distances.SQUEEZED_HD_RASTERS:
        return distances.HD_ASPECT
    return Fraction(*resolution)


def design_distance(lines: int) -> float:
    """Distance in picture heights at which a line subtends one arc-minute (BT.2022 §1.3.2).

    >>> round(design_distance(1080), 1)
    3.2
    """
    return 1 / (lines * math.tan(ARC_MINUTE))


def design_angle(lines: int, aspect: float) -> float:
    """The angle that the picture's width subtends at the design distance (BT.2022 §1.3.2).

    >>> round(design_angle(1080, 16 / 9))
    31
    """
    return subtended(aspect, design_distance(lines))


def preferred_distance(height: float) -> tuple[float, float] | None:
    """Least and greatest preferred distance in picture heights, for a picture `height` metres high.

    From the table of the cable draft's §1.1.3, whose heights are in whole centimetres, with straight lines
    between its rows. None for a picture smaller than any there.

    >>> preferred_distance(0.45), preferred_distance(2)
    ((6.0, 6.0), (3.0, 4.0))
    """
    height = round(height, 2)
    if height >= distances.LARGE_PICTURE:
        return distances.LARGE_PICTURE_DISTANCES
    rows = (*distances.PREFERRED_DISTANCES, (distances.LARGE_PICTURE, distances.LARGE_PICTURE_DISTANCES[1]))
    for (low, far), (high, near) in pairwise(rows):
        if low <= height < high:
            between = far + (near - far) * (height - low) / (high - low)
            return between, between
    return None


def subtended(size: float, distance: float, offset: float = 0) -> float:
    """The angle subtended at a seat by something `size` wide, centred on the screen and parallel to it.

    >>> round(subtended(16 / 9, 0.75))
    100
    """
    return math.degrees(math.atan2(size / 2 - offset, distance) + math.atan2(size / 2 + offset, distance))


def off_normal(distance: float, offset: float) -> float:
    """The angle between the normal at the screen's centre and a seat; negative to the left.

    >>> off_normal(2, -2)
    -45.0
    """
    return math.degrees(math.atan2(offset, distance))


def background_angles(
    width: float, height: float, seats: Iterable[tuple[float, float]]
) -> tuple[float, float]:
    """The least angles, wide and high, that a background subtends at any (distance, offset) of `seats`.

    Distances are from the background's own plane. Its height is taken at its middle.
    """
    seats = list(seats)
    return (
        min(subtended(width, distance, offset) for distance, offset in seats),
        min(subtended(height, math.hypot(distance, offset)) for distance, offset in seats),
    )


def background_size(wide: float, high: float, seats: Iterable[tuple[float, float]]) -> tuple[float, float]:
    """Width and height of the smallest background that subtends `wide` and `high` degrees at every seat.

    The inverse of `background_angles`.

    >>> [round(side, 6) for side in background_size(90, 90, [(3, 0)])]
    [6.0, 6.0]
    """
    width = height = 0.0
    for distance, offset in seats:
        reach = math.hypot(distance, offset)
        # The seat and the two edges lie on a circle, whose centre is `lean` / `distance` half-widths out.
        lean = distance / math.tan(math.radians(wide))
        width = max(width, 2 * (math.hypot(lean, reach) - lean))
        height = max(height, 2 * reach * math.tan(math.radians(high / 2)))
    return width, height
