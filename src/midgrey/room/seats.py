"""Where seats go. Lengths are in metres."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, islice

from midgrey.room.geometry import off_normal
from midgrey.room.lengths import Distance

SEAT_PITCH = 0.6  # from the middle of one chair to the next; no Recommendation gives one
_SLACK = 1e-9


@dataclass(frozen=True)
class Seat:
    """What is stated about a seat."""

    name: str | None = None
    distance: Distance | None = None
    offset: Distance | None = None
    faces: str | None = None


@dataclass(frozen=True)
class SeatPlace:
    """Where a seat is. A value that cannot be known is None."""

    seat: int  # from 1
    name: str | None
    distance_h: float | None  # from the screen's plane
    distance_m: float | None
    offset_h: float | None  # to the right of the screen's centre, as the observers see it
    offset_m: float | None
    angle_deg: float | None  # off the normal at the screen's centre; negative to the left
    stated: bool  # whether the offset was given; if not, the seat was laid out in a row
    faces: str | None  # the third of the screen that it sits square to


def seats_that_fit(distance: float, angle: float, pitch: float = SEAT_PITCH) -> int:
    """How many seats of one straight row lie within `angle` degrees of the screen's normal.

    >>> seats_that_fit(2.05, 30)
    4
    """
    return math.floor(2 * distance * math.tan(math.radians(angle)) / pitch + _SLACK) + 1


def row_offsets(seats: int, pitch: float = SEAT_PITCH, taken: Sequence[float] = ()) -> list[float]:
    """Offsets from left to right, as near to the centre as the seats already `taken` allow.

    >>> row_offsets(2, 1), row_offsets(2, 1, taken=[0])
    ([-0.5, 0.5], [-1, 1])
    """
    if not taken:
        return [(index - (seats - 1) / 2) * pitch for index in range(seats)]
    outwards = (pitch * (step // 2) * (1 if step % 2 else -1) for step in count(1))
    free = (at for at in outwards if all(abs(at - other) >= pitch - _SLACK for other in taken))
    return sorted(islice(free, seats))


def place_seats(seats: Sequence[Seat], height: float | None, pitch: float = SEAT_PITCH) -> list[SeatPlace]:
    """Stated offsets as given, and the others in a row at their distance. `height` is the picture's."""
    rows: dict[object, list[int]] = {}
    for index, seat in enumerate(seats):
        metres = seat.distance and seat.distance.metres(height)
        rows.setdefault(round(metres, 2) if metres else seat.distance, []).append(index)
    offsets = {index: seat.offset for index, seat in enumerate(seats) if seat.offset}
    for row in rows.values():
        taken = [offsets[index].metres(height) for index in row if index in offsets]
        loose = [index for index in row if index not in offsets]
        if None not in taken:
            laid = row_offsets(len(loose), pitch, [at for at in taken if at is not None])
            offsets |= {index: Distance(at, in_heights=False) for index, at in zip(loose, laid, strict=True)}
    return [_place(index + 1, seat, offsets.get(index), height) for index, seat in enumerate(seats)]


def _place(number: int, seat: Seat, offset: Distance | None, height: float | None) -> SeatPlace:
    distance_h, distance_m = _both(seat.distance, height)
    offset_h, offset_m = _both(offset, height)
    angle = None
    if offset_m == 0:
        angle = 0.0
    elif distance_h and offset_h is not None:
        angle = off_normal(distance_h, offset_h)
    elif distance_m and offset_m is not None:
        angle = off_normal(distance_m, offset_m)
    stated = seat.offset is not None
    return SeatPlace(number, seat.name, distance_h, distance_m, offset_h, offset_m, angle, stated, seat.faces)


def _both(length: Distance | None, height: float | None) -> tuple[float | None, float | None]:
    return (length.heights(height), length.metres(height)) if length else (None, None)
