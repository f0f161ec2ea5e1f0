"""Where a study's seats are."""

from midgrey.room.layout import Layout, Screen, lay_out
from midgrey.room.lengths import Distance
from midgrey.room.rules import rules_of
from midgrey.room.seats import Seat, SeatPlace, place_seats
from midgrey.standards.profiles import Profile, find_profile
from midgrey.study.file.model import Study
from midgrey.study.file.positions import Position
from midgrey.study.file.venue import Display


def sized(display: Display, profile: Profile) -> Display:
    """Without its diagonal, where that gives no picture height because the shape may be 4:3 or 16:9."""
    if profile.either_shape and not display.has_shape:
        return display.model_copy(update={"diagonal": None})
    return display


def position_name(study: Study, seat: int | None) -> str | None:
    """The name of a seat's [[position]], if it has one."""
    return study.positions[seat - 1].name if seat and seat <= len(study.positions) else None


def distance_name(study: Study, display: str | None, seat: int) -> str | None:
    """A seat's distance as votes carry it: in heights of the screen if known, so that like ones match."""
    distance = study.distance_of(seat)
    if distance is None:
        return None
    heights = distance.heights(sized(study.display_named(display), find_profile(study.profile)).height)
    return f"{round(heights, 2 if heights < 1 else 1):g}H" if heights else str(distance)


def seat_places(study: Study, display: Display) -> list[SeatPlace]:
    """Every seat before `display`: as its [[position]] states, or else in a row at the room's distance."""
    return place_seats(_seats(study, display), display.height)


def study_layout(study: Study, display: Display) -> Layout:
    """As `seat_places`, but a seat with no distance is put at the profile's, or at the design distance."""
    display = sized(display, find_profile(study.profile))
    screen = Screen(display.resolution, display.shape, display.diagonal)
    return lay_out(screen, rules_of(study.profile), _seats(study, display), study.room.background_gap)


def _seats(study: Study, display: Display) -> list[Seat]:
    seats = [
        Seat(position.name, study.distance_of(number), _offset(position, display), position.faces)
        for number, position in enumerate(study.positions, 1)
    ]
    return seats or [Seat(distance=study.room.distance)] * study.seats


def _offset(position: Position, display: Display) -> Distance | None:
    heights = position.offset_heights(display) if position.faces else None
    return position.offset if heights is None else Distance(heights, in_heights=True)
