"""The floor plan, to scale in metres, with the screen at the top."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon

from midgrey.report.figures.style import (
    ACCENT,
    CAUTION,
    FONT_POINTS,
    INK,
    QUIET,
    RULE,
    WIDTH,
    fitted,
    set_margins,
    styled_figure,
)
from midgrey.room.layout import Layout
from midgrey.room.seats import SeatPlace
from midgrey.room.words import at_least

_CHAIR = 0.2  # radius, in metres
_LEFT, _RIGHT, _TOP, _BOTTOM = 0.6, 0.15, 0.1, 0.95  # margins, in inches
_HEIGHTS = (2.4, 4.6)  # least and most of the plan itself, in inches
_LIT, _ZONE = "#b5b5b5", "#e6eef8"
_MOST_NAMED = 12

Spot = tuple[SeatPlace, float, float]  # a seat, its offset and its distance


def _spots(layout: Layout) -> list[Spot]:
    return [(s, s.offset_m, s.distance_m) for s in layout.seats if s.distance_m and s.offset_m is not None]


def can_draw(layout: Layout) -> bool:
    return bool(layout.picture_width_m) and len(_spots(layout)) == len(layout.seats)


def draw_floor_plan(layout: Layout) -> Figure:
    spots, width = _spots(layout), layout.picture_width_m or 0
    widest = max(width, *(back.width_m or 0 for back in layout.backgrounds), 0)
    across = 2.3 * max(widest / 2, *(abs(x) + 3 * _CHAIR for _, x, _ in spots))
    far = max(y for *_, y in spots)
    top, bottom = -layout.background_gap_m - 0.12 * far - 0.1, 1.12 * far + 2 * _CHAIR
    inches = WIDTH - _LEFT - _RIGHT
    scale = min(inches / across, _HEIGHTS[1] / (bottom - top))  # inches to a metre
    bottom = max(bottom, top + _HEIGHTS[0] / scale)
    half = inches / scale / 2

    with styled_figure((bottom - top) * scale + _TOP + _BOTTOM, simulated=False) as figure:
        figure.set_dpi(200)
        set_margins(figure, left=_LEFT, right=_RIGHT, top=_TOP, bottom=_BOTTOM)
        axes = figure.add_subplot(xlim=(-half, half), ylim=(bottom, top), aspect="equal")
        axes.set(xlabel="Right of the screen's centre (m)", ylabel="From the screen (m)")
        axes.grid(linewidth=0.5)
        label = f"Picture, {width:.2f} × {layout.picture_height_m:.2f} m"
        axes.plot(
            [-width / 2, width / 2], [0, 0], color=INK, lw=4, solid_capstyle="butt", label=label, zorder=4
        )
        _backgrounds(axes, layout, lift=0.07 / scale)
        if angle := layout.allowed_angle_deg:
            reach = bottom * math.tan(math.radians(angle))
            corners = [(0, 0), (-reach, bottom), (reach, bottom)]
            label = f"Within ±{angle:g}° of the normal"
            axes.add_patch(Polygon(corners, color=_ZONE, linewidth=0, zorder=0, label=label))
        _rows(axes, spots, half)
        _seats(axes, layout, spots, scale)
        figure.legend(loc="lower center", ncols=2)
    return figure


def _backgrounds(axes: Axes, layout: Layout, lift: float) -> None:
    """`lift` keeps one that is in the screen's plane from being hidden by it."""
    y = -max(layout.background_gap_m, lift)
    for back in layout.backgrounds:
        if back.width_m and back.height_m:
            name = "Interim minimum" if back.interim else "Background needed"
            axes.plot(
                [-back.width_m / 2, back.width_m / 2],
                [y, y],
                color=QUIET if back.interim else _LIT,
                linewidth=1.5 if back.interim else 5,
                solid_capstyle="butt",
                label=f"{name}, {at_least(back.width_m)} × {at_least(back.height_m)} m",
            )


def _rows(axes: Axes, spots: list[Spot], half: float) -> None:
    for y, heights in {round(y, 2): seat.distance_h for seat, _, y in spots}.items():
        axes.axhline(y, color=QUIET, linewidth=0.6, linestyle=(0, (6, 4)), zorder=1)
        axes.text(0.98 * half, y, f"{y:.2f} m, {heights:.3g} H", ha="right", va="bottom", color=QUIET)


def _seats(axes: Axes, layout: Layout, spots: list[Spot], scale: float) -> None:
    width, labelled = layout.picture_width_m or 0, len(spots) <= _MOST_NAMED
    for seat, x, y in spots:
        colour = CAUTION if layout.is_outside(seat) else ACCENT
        if seat.faces:
            third = [(x, y), (x - width / 6, 0), (x + width / 6, 0)]
            axes.add_patch(Polygon(third, facecolor=_ZONE, edgecolor=RULE, linewidth=0.6, zorder=0))
        else:
            axes.plot([x, 0], [y, 0], color=colour, linewidth=0.5, linestyle=":", zorder=2)
        axes.add_patch(Circle((x, y), _CHAIR, facecolor="white", edgecolor=colour, linewidth=1.3, zorder=3))
        points = min(FONT_POINTS + 2, 72 * _CHAIR * scale)
        axes.text(
            x, y, str(seat.seat), ha="center", va="center_baseline", color=colour, size=points, weight="bold"
        )
        if labelled:
            angle = "" if seat.faces else f"{abs(seat.angle_deg or 0):.1f}°"
            name = fitted(seat.name or "", max(layout.seat_pitch_m * scale, 0.4))
            axes.text(
                x, y + _CHAIR + 0.04 / scale, f"{name}\n{angle}".strip(), ha="center", va="top", color=colour
            )
