"""The viewing room: its geometry, floor plan and seats."""

from collections.abc import Iterator
from functools import partial

from midgrey.conformance.pictures import footage_sizes, small_pictures
from midgrey.report.blocks import Block, Chart, Facts, Paragraph, Table
from midgrey.report.figures.room import can_draw, draw_floor_plan
from midgrey.report.subject import Subject
from midgrey.room.words import facts, seat_rows
from midgrey.study.planning.seating import study_layout


def blocks(subject: Subject) -> Iterator[Block]:
    """Nothing, unless the study states every seat's distance: a proposed one is no record."""
    if subject.record is None:
        return
    study = subject.record.study
    if not all(study.distance_of(seat) for seat in range(1, study.seats + 1)):
        return
    sizes = footage_sizes(study, subject.record.manifest, {}, watched=not subject.analysis.simulated)
    for display in study.displays:
        layout = study_layout(study, display)
        which = f", display {display.name}" if study.displays[1:] else ""
        yield Facts([*([("Display", display.name or "")] if which else []), *facts(layout)])
        yield from map(Paragraph, small_pictures(study, display, sizes))
        assumed = ""
        if len(layout.seats) > 1 and not all(seat.stated for seat in layout.seats):
            assumed = f" Seats with no recorded offset are taken to be {layout.seat_pitch_m:g} m apart."
        if can_draw(layout):
            yield Chart(f"Floor plan{which}.", partial(draw_floor_plan, layout))
        rows = seat_rows(layout)
        yield Table(
            f"Seats{which}.{assumed}",
            list(rows[0]),
            [list(row.values()) for row in rows],
            text_columns=range(len(rows[0]) - 3),
            marked=[index for index, seat in enumerate(layout.seats) if layout.is_outside(seat)],
        )
        yield from map(Paragraph, layout.warnings())
