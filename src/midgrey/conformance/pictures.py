"""The television format of the pictures."""

import re
from collections.abc import Mapping

from midgrey.conformance.readings import Reading
from midgrey.media.steps.convert import Convert
from midgrey.standards.formats import SDTV, format_of
from midgrey.study.file.material import Source
from midgrey.study.file.model import Study
from midgrey.study.results.record import StudyRecord
from midgrey.units import parse_size

Sizes = Mapping[str, tuple[int, int]]  # of the sources, by name


def footage_sizes(record: StudyRecord, probed: Sizes, *, watched: bool) -> Sizes:
    """Of the test sources, where known. Drawn stand-ins tell nothing until a panel has `watched` them."""
    study, sizes = record.study, {**_known_sizes(record), **probed}
    rehearsing = study.assessment.rehearsal and not watched
    tested = (source for source in study.sources if not source.training and not (rehearsing and source.scene))
    return {source.name: sizes[source.name] for source in tested if source.name in sizes}


def shown_sizes(study: Study, sizes: Sizes) -> list[tuple[int, int]]:
    """Each size at which pictures reach the screen."""
    return list(dict.fromkeys(_fitted(size, study.picture.size) for size in sizes.values()))


def picture_facts(study: Study, sizes: Sizes) -> dict[str, list[Reading]]:
    def reading(source: Source, converted: tuple[int, int] | None = None) -> Reading:
        if source.name not in sizes:
            stand_in = "not known, since drawn scenes stand in for the footage"
            return Reading(None, source.name, stand_in if source.scene and study.assessment.rehearsal else "")
        # Enlarging adds no detail, so the smallest raster on the way to the screen decides.
        size = min(sizes[source.name], _fitted(sizes[source.name], study.picture.size))
        size = converted if converted and converted[1] < size[1] else size
        return Reading(format_of(size), source.name, f"{size[0]} × {size[1]}, {format_of(size)}")

    tested = [source for source in study.sources if not source.training]
    return {
        "picture_format": [reading(source) for source in tested],
        "conventional_format": [reading(source, _embedded(study)) for source in tested],
    }


def _known_sizes(record: StudyRecord) -> dict[str, tuple[int, int]]:
    """As prepared, or else as the study file states."""
    sizes = {source.name: source.size for source in record.study.sources if source.size}
    for stimulus in record.manifest.stimuli if record.manifest else ():
        # A stimulus's own size is the screen's, which may be an enlargement.
        own = re.search(r"(\d+) ?[×x] ?(\d+)", stimulus.source_format)
        sizes[stimulus.source] = (int(own[1]), int(own[2])) if own else (stimulus.width, stimulus.height)
    return sizes


def _fitted(size: tuple[int, int], screen: tuple[int, int] | None) -> tuple[int, int]:
    factor = min(screen[0] / size[0], screen[1] / size[1]) if screen else 1
    return round(size[0] * factor), round(size[1] * factor)


def _embedded(study: Study) -> tuple[int, int] | None:
    """The conventional raster that a step makes of larger pictures (BT.710 §2)."""
    steps = (step for each in study.conditions for step in each.steps if isinstance(step, Convert))
    rasters = (parse_size(step.convert[:-1]) for step in steps if step.convert != "source")
    return next((size for size in rasters if format_of(size) == SDTV), None)
