"""The television format of the pictures, and how much of the screen they fill."""

import re
from collections.abc import Iterator, Mapping

from midgrey.conformance.readings import Reading
from midgrey.media.steps.convert import Convert
from midgrey.standards.formats import SDTV, format_of
from midgrey.study.file.material import Source
from midgrey.study.file.model import Study
from midgrey.study.file.venue import Display
from midgrey.study.preparation.manifest import Manifest
from midgrey.units import parse_size

Sizes = Mapping[str, tuple[int, int]]  # of the sources, by name


def footage_sizes(study: Study, manifest: Manifest | None, probed: Sizes, *, watched: bool) -> Sizes:
    """Of the test sources, where known. Drawn stand-ins tell nothing until a panel has `watched` them."""
    sizes = {**_known_sizes(study, manifest), **probed}
    rehearsing = study.assessment.rehearsal and not watched
    tested = (source for source in study.sources if not source.training and not (rehearsing and source.scene))
    return {source.name: sizes[source.name] for source in tested if source.name in sizes}


def shown_sizes(study: Study, sizes: Sizes) -> list[tuple[int, int]]:
    """Each size at which pictures reach the screen."""
    return list(dict.fromkeys(_fitted(size, study.picture.size) for size in sizes.values()))


def size_to_fill(study: Study, display: Display) -> str | None:
    """The key that makes pictures fill the screen. Two side by side would then be cut off."""
    if not display.resolution or study.method.side_by_side:
        return None
    return f'`size = "{display.resolution[0]}x{display.resolution[1]}"` under [picture]'


def small_pictures(study: Study, display: Display, sizes: Sizes) -> Iterator[str]:
    """A warning to go with a room's layout, whose H is the screen's, if any picture has a smaller one."""
    smallest = min(shown_sizes(study, sizes), key=display.share_filled, default=None)
    if smallest and (share := display.share_filled(smallest)) < 1:
        size = size_to_fill(study, display)
        yield (
            "These figures are for pictures that fill the screen, and those of "
            f"{smallest[0]} × {smallest[1]} do not: in their own heights, "
            f"each seat is {1 / share:.3g} times as far."
            + (f" They would fill it with {size}." if size else "")
        )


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


def _known_sizes(study: Study, manifest: Manifest | None) -> dict[str, tuple[int, int]]:
    """As prepared, or else as the study file states."""
    sizes = {source.name: source.size for source in study.sources if source.size}
    for stimulus in manifest.stimuli if manifest else ():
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
