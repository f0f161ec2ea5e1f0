"""A layout in words, for the command line and the report."""

import math
from collections.abc import Iterator
from fractions import Fraction

from midgrey.room.layout import Layout
from midgrey.room.lengths import INCH


def _length(heights: float | None, metres: float | None, sign: str = "") -> str:
    """
    >>> _length(3.183, 2.18), _length(None, -0.6, "+"), _length(None, None)
    ('3.18 H, 2.18 m', '-0.60 m', 'unknown')
    """
    known = [(value, unit) for value, unit in ((heights, "H"), (metres, "m")) if value is not None]
    return ", ".join(f"{value:{sign if value else ''}.2f} {unit}" for value, unit in known) or "unknown"


def at_least(length: float) -> str:
    """Rounded up, so that what is built to the figure is large enough.

    >>> at_least(4.281), at_least(1.1)
    ('4.29', '1.10')
    """
    return f"{math.ceil(round(length * 100, 6)) / 100:.2f}"


def _shape(aspect: float) -> str:
    """
    >>> _shape(16 / 9), _shape(2.39)
    ('16:9', '2.39:1')
    """
    ratio = Fraction(aspect).limit_denominator(10)
    return f"{ratio.numerator}:{ratio.denominator}" if abs(ratio - aspect) < 1e-6 else f"{aspect:.3g}:1"


def facts(layout: Layout) -> Iterator[tuple[str, str]]:
    """What is known, as (item, value)."""
    height, shape = layout.picture_height_m, _shape(layout.aspect)
    if layout.resolution and layout.pixel_aspect:
        pixels = (
            "square pixels" if round(layout.pixel_aspect, 2) == 1 else f"pixels {layout.pixel_aspect:.2f}:1"
        )
        yield "Format", f"{layout.resolution[0]} × {layout.resolution[1]}, {shape}, {pixels}"
    if layout.diagonal_m:
        size = f"{layout.picture_width_m:.3f} m wide, {height:.3f} m high (H)"
        yield "Picture", f"{layout.diagonal_m / INCH:.4g} in, {shape}: {size}"
    if layout.design_distance_h:
        design = _length(layout.design_distance_h, layout.design_distance_m)
        yield "Design distance", f"{design}; the picture is {layout.design_angle_deg:.0f}° wide there"
    if height and layout.preferred_distance_h and layout.preferred_nearest_h:
        ends = dict.fromkeys((layout.preferred_nearest_h, layout.preferred_distance_h))
        heights, metres = (
            " to ".join(f"{end * unit:.{n}f}" for end in ends) for unit, n in ((1, 1), (height, 2))
        )
        yield "Preferred distance", f"{heights} H, {metres} m"
    if layout.distance_h or layout.distance_m:
        wide = layout.field_of_view_deg if layout.resolution or height else None  # its shape is given above
        view = f"; the picture is {wide:.0f}° wide there" if wide else ""
        yield "Nearest seats", _length(layout.distance_h, layout.distance_m) + view
    if layout.seats_that_fit:
        within = f"within ±{layout.allowed_angle_deg:g}° ({layout.allowed_angle_clause})"
        yield (
            "Seats that fit",
            f"{layout.seats_that_fit} in that row, {layout.seat_pitch_m:g} m apart, {within}",
        )
    for back in layout.backgrounds:
        sides = (back.width_m, back.height_m, "m") if back.width_m else (back.width_h, back.height_h, "H")
        if sides[0] and sides[1]:
            size = f"{at_least(sides[0])} {sides[2]} wide, {at_least(sides[1])} {sides[2]} high"
            rule = f"{back.wide_deg:g}° × {back.high_deg:g}° at every seat"
            yield (
                ("Interim minimum", f"{size}, for {rule}")
                if back.interim
                else ("Background needed", f"{size}, for {rule} ({back.clause})")
            )


def seat_rows(layout: Layout) -> list[dict[str, str]]:
    named = any(seat.name for seat in layout.seats)
    return [
        {
            "Seat": str(seat.seat),
            **({"Position": seat.name or ""} if named else {}),
            "Distance": _length(seat.distance_h, seat.distance_m),
            "Right of centre": _length(seat.offset_h, seat.offset_m, "+"),
            "Off the normal": "unknown" if seat.angle_deg is None else f"{abs(seat.angle_deg):.1f}°",
        }
        for seat in layout.seats
    ]
