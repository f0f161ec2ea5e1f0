"""Facts of the display and the room."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from midgrey.conformance.light import contradictions, light_facts
from midgrey.conformance.pictures import size_to_fill
from midgrey.conformance.readings import Reading, ratio
from midgrey.room import geometry
from midgrey.room.lengths import INCH
from midgrey.room.seats import SeatPlace
from midgrey.standards import uhdtv
from midgrey.standards.profiles import Profile
from midgrey.standards.requirements import Value, figure, nominal
from midgrey.study.file.conduct import Panel
from midgrey.study.file.model import Study
from midgrey.study.file.venue import STANDARDS, Display, Room
from midgrey.study.planning.seating import seat_places, sized


def display_kind(display: Display, room: Room) -> dict[str, str | None]:
    """What decides whether a requirement applies to this display."""
    shape = ("4:3" if display.shape < 14 / 9 else "16:9") if display.has_shape else None
    return {
        "technology": display.technology,
        "grade": display.grade,
        "shape": shape,
        "contrast": "unstated" if display.contrast is None else None,
        "measurements": None if any(contradictions(display, room)) else "consistent",
    }


def finest_standard(study: Study) -> Reading:
    """Of all the displays. It is unknown while one that is not described could be more than SDTV."""
    standards = [display.running_standard for display in study.displays]
    finest = max(filter(None, standards), key=STANDARDS.index, default=None)
    return Reading(None if finest == "sdtv" and None in standards else finest)


def venue_facts(
    study: Study, display: Display, profile: Profile, shown: Sequence[tuple[int, int]]
) -> dict[str, list[Reading]]:
    """Everything that is known of one display in the room, with pictures of the sizes `shown`."""
    room, stated = study.room, dict(_stated(display, study.room))
    display = sized(display, profile)
    seats = seat_places(study, display)
    if study.method.one_observer and not study.positions:  # the other seats stay empty
        seats = seat_places(study.model_copy(update={"panel": Panel()}), display)

    def at_seats(read: Callable[[SeatPlace], Reading]) -> list[Reading]:
        return [replace(read(seat), where=_named(seat)) for seat in seats]

    distances = [seat.distance_h for seat in seats]
    nearest = None if None in distances else min(filter(None, distances))
    return {
        **{fact: [Reading(value)] for fact, value in stated.items()},
        **light_facts(display, room),
        "distance": [
            replace(reading, where=_named(seat))
            for seat in seats
            for reading in _distances(seat.distance_h, study, display, shown)
        ],
        "nearest_distance": _distances(nearest, study, display, shown),
        "distance_error": [
            replace(_distance_error(seat, display, share), where=_named(seat))
            for seat in seats
            for share in sorted({display.share_filled(size) for size in shown} or {1})
        ],
        "angle": at_seats(lambda seat: Reading(seat.angle_deg and abs(seat.angle_deg))),
        "thirds": [Reading(_thirds(seats, display))],
        "background_wide": at_seats(lambda seat: Reading(_background(seat, room)[0])),
        "background_high": at_seats(lambda seat: Reading(_background(seat, room)[1])),
    }


def _named(seat: SeatPlace) -> str:
    return f"seat {seat.name or seat.seat}"


def _distances(
    screens: float | None, study: Study, display: Display, shown: Sequence[tuple[int, int]]
) -> list[Reading]:
    """A distance in heights of the screen, as heights of each picture."""
    whole = Reading(screens, worth=(display.height, "m") if display.height else None)
    if screens is None:
        return [whole]

    def of(width: int, height: int) -> Reading:
        if (share := display.share_filled((width, height))) == 1:
            return whole
        size = size_to_fill(study, display)
        return Reading(
            screens / share,
            text=f"{figure(screens / share, 'H')}, or {figure(screens, 'H')} of the screen, which "
            f"{width} × {height} pictures do not fill",
            worth=(display.height * share, "m") if display.height else None,
            remedy=f"Or enlarge the pictures, with {size}." if size else "",
        )

    return [of(*size) for size in shown] or [whole]


def _stated(display: Display, room: Room) -> Iterator[tuple[str, Value | None]]:
    for key in (
        "grade",
        "pluge",
        "white_by_signal",
        "component_input",
        "motion_artefacts",
        "colour_shift",
        "safe_area",
    ):
        yield key, getattr(display, key)
    inches, lines = ratio(display.diagonal, INCH), display.resolution and display.resolution[1]
    yield "diagonal", inches
    for fact in ("diagonal_4_3", "diagonal_16_9"):
        yield fact, inches if display.has_shape else None
    yield "lines", lines or None
    yield "standard", display.running_standard
    yield "make_and_model", display.make and display.model and f"{display.make} {display.model}"
    centre, corners = display.centre_resolution, display.corner_resolution
    yield "resolving_power", centre and corners and f"centre {centre}, corners {corners}"
    yield "display_deinterlaces", display.deinterlacing
    hidden = display.processing == "none" and display.deinterlacing
    yield "processing", "de-interlacing" if hidden else display.processing
    idle = display.processing == "none" and display.processing_artefacts is None
    yield "processing_artefacts", False if idle else display.processing_artefacts
    yield "slider_sprung", room.slider_sprung
    yield "slider_fixed", room.slider_fixed
    yield "slider_travel", ratio(room.slider_travel, 0.01)


def _distance_error(seat: SeatPlace, display: Display, filled: float) -> Reading:
    """How far a seat is from the nearer of BT.2022's two distances, for pictures that fill this share."""
    distance = seat.distance_h and seat.distance_h / filled
    aims = {}
    if distance and display.resolution:
        aims["design"] = geometry.design_distance(round(display.resolution[1] * filled))
    if distance and display.height and (preferred := geometry.preferred_distance(display.height * filled)):
        aims["preferred"] = min(max(distance, preferred[0]), preferred[1])
    if not distance or not aims:
        return Reading(None)
    error = min(abs(distance / aim - 1) for aim in aims.values())
    if not nominal(*aims.values()).allows(distance) and not (display.resolution and display.height):
        return Reading(None)  # it may be at the one that is not known
    beside = ", ".join(f"{name} {aim:.1f} H" for name, aim in aims.items())
    small = " of pictures that do not fill the screen" if filled < 1 else ""
    return Reading(error, text=f"{figure(distance, 'H')}{small} ({beside})")


def _thirds(seats: list[SeatPlace], display: Display) -> int | None:
    """How many thirds of the screen have a near seat in front of them."""
    near = [seat for seat in seats if seat.distance_h is None or nominal(uhdtv.NEAR).allows(seat.distance_h)]
    if any(seat.distance_h is None or seat.offset_h is None for seat in near):
        return None
    return len({round(3 * (seat.offset_h or 0) / display.shape) for seat in near} & {-1, 0, 1})


def _background(seat: SeatPlace, room: Room) -> tuple[float | None, float | None]:
    if seat.distance_m is None or seat.offset_m is None:
        return None, None
    width, height = room.background_width, room.background_height
    place = seat.distance_m + room.background_gap, seat.offset_m
    wide, high = geometry.background_angles(width or 0, height or 0, [place])
    return width and wide, height and high
