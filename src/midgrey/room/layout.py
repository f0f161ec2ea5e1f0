"""A viewing room laid out: the picture, the seats and the background. Lengths end in _m or _h."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import combinations
from typing import Any

from midgrey.room import geometry
from midgrey.room.lengths import Distance, picture_height
from midgrey.room.rules import Backdrop, Rules
from midgrey.room.seats import SEAT_PITCH, Seat, SeatPlace, place_seats, seats_that_fit

_THIRDS = ("left", "centre", "right")
_SHOULDERS = 0.45  # metres; two people cannot sit closer


@dataclass(frozen=True)
class Screen:
    resolution: tuple[int, int] | None
    aspect: float
    diagonal: float | None  # in metres

    @property
    def height(self) -> float | None:
        return self.diagonal and picture_height(self.diagonal, self.aspect)

    @property
    def design_distance(self) -> float | None:
        return geometry.design_distance(self.resolution[1]) if self.resolution else None


@dataclass(frozen=True)
class Background:
    """The smallest lit surface, centred on the screen, that subtends these angles at every seat."""

    wide_deg: float
    high_deg: float
    clause: str
    interim: bool
    width_h: float | None
    height_h: float | None
    width_m: float | None
    height_m: float | None


@dataclass(frozen=True)
class Layout:
    """A value that cannot be known is None."""

    profile: str | None
    resolution: tuple[int, int] | None
    aspect: float
    pixel_aspect: float | None
    diagonal_m: float | None
    picture_width_m: float | None
    picture_height_m: float | None
    design_distance_h: float | None
    design_distance_m: float | None
    design_angle_deg: float | None
    preferred_distance_h: float | None
    preferred_nearest_h: float | None  # less than the above only where the table gives a range
    distance_h: float | None  # of the nearest row
    distance_m: float | None
    field_of_view_deg: float | None  # the picture's width, from the middle of that row
    allowed_angle_deg: float | None
    allowed_angle_clause: str | None
    seat_pitch_m: float
    seats_that_fit: int | None  # in that row
    seats: tuple[SeatPlace, ...]
    background_gap_m: float  # behind the screen's plane
    backgrounds: tuple[Background, ...]

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self), "warnings": list(self.warnings())}

    def is_outside(self, seat: SeatPlace) -> bool:
        limit = self.allowed_angle_deg
        return limit is not None and abs(seat.angle_deg or 0) > limit + 1e-6

    def warnings(self) -> Iterator[str]:
        if outside := [str(seat.seat) for seat in self.seats if self.is_outside(seat)]:
            yield (
                f"Outside ±{self.allowed_angle_deg:g}° ({self.allowed_angle_clause}): "
                f"seat{'s' if outside[1:] else ''} {', '.join(outside)}. "
                "Seat fewer observers, or use a larger display."
            )
        spots = [
            (s.seat, (s.distance_m, s.offset_m))
            for s in self.seats
            if s.distance_m and s.offset_m is not None
        ]
        for (first, here), (second, there) in combinations(spots, 2):
            if (gap := math.dist(here, there)) < _SHOULDERS:
                yield f"Seats {first} and {second} are {gap:.2f} m apart: too close for two people at once."
                return


def usual_distance(screen: Screen, rules: Rules) -> Distance | None:
    """The profile's distance that is nearest to the design distance. Where either is lacking, the other."""
    design = screen.design_distance
    heights = min(rules.distances, key=lambda h: abs(h - design) if design else 0, default=design)
    return Distance(heights, in_heights=True) if heights else None


def propose_seats(screen: Screen, rules: Rules, distance: Distance | None, count: int | None) -> list[Seat]:
    """`count` seats, or as many as the profile allows."""
    if rules.thirds and (count is None or count >= len(_THIRDS)):
        near = distance or Distance(min(rules.distances), in_heights=True)
        front = [
            Seat(third, near, Distance((index - 1) * screen.aspect / 3, in_heights=True), third)
            for index, third in enumerate(_THIRDS)
        ]
        far = Distance(max(rules.distances), in_heights=True)
        return front + [Seat(distance=far)] * ((count or len(front)) - len(front))
    distance = distance or usual_distance(screen, rules)
    metres = distance and distance.metres(screen.height)
    return [Seat(distance=distance)] * (count or (seats_that_fit(metres, rules.angle) if metres else 1))


def lay_out(screen: Screen, rules: Rules, seats: Sequence[Seat], gap: float = 0) -> Layout:
    """Seats with no distance are put at the usual one. `gap` is from the screen back to the background."""
    height, design, usual = screen.height, screen.design_distance, usual_distance(screen, rules)
    places = place_seats([replace(seat, distance=seat.distance or usual) for seat in seats], height)
    near_h = min((seat.distance_h for seat in places if seat.distance_h), default=None)
    near_m = min((seat.distance_m for seat in places if seat.distance_m), default=None)
    preferred = geometry.preferred_distance(height) if height else None
    size, angled = screen.resolution, not rules.thirds
    return Layout(
        profile=rules.profile,
        resolution=size,
        aspect=screen.aspect,
        pixel_aspect=screen.aspect * size[1] / size[0] if size else None,
        diagonal_m=screen.diagonal,
        picture_width_m=_times(screen.aspect, height),
        picture_height_m=height,
        design_distance_h=design,
        design_distance_m=_times(design, height),
        design_angle_deg=geometry.design_angle(size[1], screen.aspect) if size else None,
        preferred_distance_h=preferred[1] if preferred else None,
        preferred_nearest_h=preferred[0] if preferred else None,
        distance_h=near_h,
        distance_m=near_m,
        field_of_view_deg=near_h and geometry.subtended(screen.aspect, near_h),
        allowed_angle_deg=rules.angle if angled else None,
        allowed_angle_clause=rules.angle_clause if angled else None,
        seat_pitch_m=SEAT_PITCH,
        seats_that_fit=seats_that_fit(near_m, rules.angle) if near_m and angled else None,
        seats=tuple(places),
        background_gap_m=gap,
        backgrounds=tuple(_background(backdrop, places, height, gap) for backdrop in rules.backdrops),
    )


def _times(heights: float | None, height: float | None) -> float | None:
    return heights * height if heights and height else None


def _background(rule: Backdrop, places: Sequence[SeatPlace], height: float | None, gap: float) -> Background:
    def size(spots: list[tuple[float | None, float | None]], behind: float | None) -> Sequence[float | None]:
        known = [(d + behind, x) for d, x in spots if d is not None and x is not None and behind is not None]
        return (
            geometry.background_size(rule.wide, rule.high, known)
            if len(known) == len(spots)
            else (None, None)
        )

    width_h, height_h = size(
        [(s.distance_h, s.offset_h) for s in places], Distance(gap, False).heights(height)
    )
    width_m, height_m = size([(s.distance_m, s.offset_m) for s in places], gap)
    return Background(rule.wide, rule.high, rule.clause, rule.interim, width_h, height_h, width_m, height_m)
