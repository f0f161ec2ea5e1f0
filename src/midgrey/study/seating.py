"""Where a study's seats are."""

from midgrey.room.lengths import Distance
from midgrey.room.seats import Seat, SeatPlace, place_seats
from midgrey.study.model import Study
from midgrey.study.positions import Position
from midgrey.study.venue import Display


def seat_places(study: Study, display: Display) -> list[SeatPlace]:
    """Every seat before `display`: as its [[position]] states, or else in a row at the room's distance."""
    seats = [
        Seat(position.name, study.distance_of(number), _offset(position, display), position.faces)
        for number, position in enumerate(study.positions, 1)
    ]
    return place_seats(seats or [Seat(distance=study.room.distance)] * study.seats, display.height)


def _offset(position: Position, display: Display) -> Distance | None:
    heights = position.offset_heights(display) if position.faces else None
    return position.offset if heights is None else Distance(heights, in_heights=True)
