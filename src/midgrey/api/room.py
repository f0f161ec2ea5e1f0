"""Laying out a viewing room."""

import os
from pathlib import Path

from midgrey.api.arguments import check_figure_name, parsed_if_given
from midgrey.errors import MidgreyError, suggest
from midgrey.progress import SILENT, Progress
from midgrey.room.geometry import picture_aspect
from midgrey.room.layout import Layout, Screen, lay_out, propose_seats
from midgrey.room.lengths import parse_distance, parse_metres
from midgrey.room.rules import rules_of
from midgrey.standards.distances import SD_RASTERS
from midgrey.standards.profiles import find_profile
from midgrey.units import parse_ratio, parse_size

_MOST_SEATS = 1000


def lay_out_room(
    study: str | os.PathLike[str] | None = None,
    *,
    resolution: str | tuple[int, int] | None = None,
    aspect: str | float | None = None,
    diagonal: str | None = None,
    distance: str | None = None,
    seats: int | None = None,
    profile: str | None = None,
    display: str | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: Progress = SILENT,
) -> Layout:
    """The geometry and seats of a study's room, or of one for `resolution`. Lengths carry their units.

    `display` chooses among a study's displays. `output` is an SVG, PDF or PNG file for the floor plan.
    """
    check_figure_name(output)
    if study is not None:
        if any(value is not None for value in (resolution, aspect, diagonal, distance, seats, profile)):
            remedy = "Edit the study file, or leave the study out to try other values."
            raise MidgreyError(study, "gives the display, the seats and the profile itself.", remedy)
        layout = _of_study(Path(study), display, progress)
    elif display is not None:
        raise MidgreyError(
            "--display", "chooses among a study's displays.", "Give the study, or leave it out."
        )
    else:
        if seats is not None and not 1 <= seats <= _MOST_SEATS:
            raise MidgreyError("--seats", f"{seats} is no number of seats.", f"Give 1 to {_MOST_SEATS}.")
        screen, rules = _screen(resolution, aspect, diagonal, progress), rules_of(profile)
        at = parsed_if_given("--distance", parse_distance, distance)
        layout = lay_out(screen, rules, propose_seats(screen, rules, at, seats))
    for warning in layout.warnings():
        progress.warn(warning)
    if output is not None:
        _draw(layout, Path(output), progress)
    return layout


def _screen(resolution: object, aspect: object, diagonal: object, progress: Progress) -> Screen:
    size = parsed_if_given("--resolution", parse_size, resolution)
    if size is None:
        raise MidgreyError(
            "room", "needs a study or a picture format.", "Give one, as in --resolution 1920x1080."
        )
    shape = parsed_if_given("--aspect", _parse_aspect, aspect)
    if shape is None and size in SD_RASTERS:
        progress.note("The picture is taken to be 4:3. For wide-screen SD, give --aspect 16:9.")
    return Screen(
        size, shape or float(picture_aspect(size)), parsed_if_given("--diagonal", parse_metres, diagonal)
    )


def _parse_aspect(value: object) -> float:
    ratio = parse_ratio(value)
    if not 0.1 <= ratio <= 10:
        raise ValueError(f'"{value}" is no shape of a picture.\nWrite width to height, as in "16:9".')
    return float(ratio)


def _of_study(path: Path, name: str | None, progress: Progress) -> Layout:
    from midgrey.conformance.pictures import footage_sizes, small_pictures
    from midgrey.study.current import read_study
    from midgrey.study.planning.seating import study_layout
    from midgrey.study.preparation.manifest import read_manifest

    study = read_study(path)
    named = {display.name: display for display in study.displays if display.name}
    if name is not None and name not in named:
        raise MidgreyError(
            "--display", f'the study has no "{name}".', suggest(name, named) if named else "Leave it out."
        )
    display = study.displays[0] if name is None else named[name]
    if name is None and study.displays[1:]:
        progress.note(f'This is display "{display.name}". Choose with --display: {", ".join(named)}.')
    if not display.resolution and not display.diagonal:
        remedy = 'Under [[display]], give resolution = "1920x1080" and diagonal = "55in", or the like.'
        raise MidgreyError(study.path, "does not describe its display.", remedy)
    if find_profile(study.profile).either_shape and not display.has_shape:
        remedy = 'Under [[display]], give aspect = "4:3" or "16:9".'
        raise MidgreyError(study.path, "does not give its display's shape, which H depends on.", remedy)
    if not all(study.distance_of(seat) for seat in range(1, study.seats + 1)):
        progress.note("The study gives no distance for some seats. Record it as `distance` under [room].")
    sizes = footage_sizes(study, read_manifest(study.folder), {}, watched=False)
    for warning in small_pictures(study, display, sizes):
        progress.warn(warning)
    return study_layout(study, display)


def _draw(layout: Layout, path: Path, progress: Progress) -> None:
    from midgrey.report.figures.room import can_draw, draw_floor_plan
    from midgrey.report.figures.style import save

    if not can_draw(layout):
        lacking = "the viewing distance" if layout.diagonal_m else "the display's diagonal"
        remedy = "Give it in the study file, or with --distance or --diagonal."
        raise MidgreyError(path, f"a floor plan in metres needs {lacking}.", remedy)
    save(draw_floor_plan(layout), path, progress)
