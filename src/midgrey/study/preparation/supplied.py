"""Which frames of a condition's own file stand for its source's excerpt, and how they are mended."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from pathlib import Path

from midgrey.errors import MidgreyError
from midgrey.media.checking.findings import counted
from midgrey.media.picture.edition import EDITION, FIRST_EDITION, PACED_EDITION
from midgrey.media.picture.formats import MATRICES, PictureFormat, Siting
from midgrey.media.picture.pace import SAME_RATE
from midgrey.media.processing.mending import Crop, without_padding
from midgrey.media.reading.kept import kept
from midgrey.media.reading.probe import JPEG_LIKE, ClipInfo, probe
from midgrey.media.reading.raw import is_raw
from midgrey.media.reading.switches import size_runs
from midgrey.study.file.material import Condition, Source
from midgrey.study.file.mends import parse_crop
from midgrey.study.file.model import Study
from midgrey.study.preparation.excerpts import COUNTS_FOLDER, Excerpt, present, source_excerpt, study_path
from midgrey.study.preparation.own_pace import Wanted, at_own_pace
from midgrey.units import format_rate


def condition_path(study: Study, source: Source, files: str) -> Path:
    return study_path(study, files.replace("{source}", source.name))


def condition_excerpt(study: Study, source: Source, condition: Condition, edition: int = EDITION) -> Excerpt:
    """The frames that a condition starts from: the source's, or the same ones in the user's own file."""
    original = source_excerpt(study, source, edition)
    if not condition.files:
        return original
    like, condition = original.info.format, condition.for_source(source.name)
    path = present(
        condition_path(study, source, str(condition.files)), study, f'condition "{condition.name}"'
    )
    info = probe(path, condition, like=like, kept_in=study.folder / COUNTS_FOLDER, edition=edition)
    info = replace(info, stored=replace(info.stored, siting=_siting(info, like)))
    info = _with_switches(info, like, study, turned=condition.turn in (90, 270))
    excerpt = _timed(info, original, condition, source.name, study.folder / COUNTS_FOLDER)
    excerpt = replace(excerpt, mends=condition)
    if condition.crop:
        excerpt = replace(excerpt, crop=_stated_crop(excerpt, condition.crop))
    elif padding := without_padding(excerpt.mended_format, like):
        words = f"its padding is cropped to {padding}, not squeezed into the picture"
        noted = replace(excerpt.info, corrections=(*excerpt.info.corrections, words))
        excerpt = replace(excerpt, info=noted, crop=padding if edition > FIRST_EDITION else None)
    differences = _differences(excerpt.info if excerpt.rate else info, excerpt.mended_format, original.info)
    return replace(excerpt, warnings=(*excerpt.warnings, *differences))


def _with_switches(info: ClipInfo, like: PictureFormat, study: Study, *, turned: bool) -> ClipInfo:
    """A stream whose size changes is read at the source's size; if on its side, at its own largest."""
    if not (parts := kept(study.folder / COUNTS_FOLDER, (info,), "sizes", lambda: size_runs(info))):
        return info
    stored = replace(info.stored, width=like.width, height=like.height, pixel_aspect=like.pixel_aspect)
    if turned or info.orientation.transpose:
        width, height = max(part[1:] for part in parts)
        stored = replace(info.stored, width=width, height=height)
    return replace(info, stored=stored, parts=parts, scaler=study.picture.scaler)


def _timed(info: ClipInfo, original: Excerpt, keys: Condition, source: str, counts: Path) -> Excerpt:
    """At its own pace if it has one; otherwise frame for frame, at the source's."""
    like = original.info.format
    # An interlaced source may have come back de-interlaced, with a frame for each field or fewer.
    woven = like.interlaced and not info.interlaced
    factor = 2 if woven and round(info.rate / like.rate) == 2 else 1
    scan = info.stored.scan if factor == 2 or (info.interlaced and like.interlaced) else like.scan
    scanned = replace(info, stored=replace(info.stored, scan=scan))

    def frame_for_frame() -> Excerpt:
        plain = replace(scanned, stored=replace(scanned.stored, rate=like.rate * factor))
        return _in_step(plain, Wanted(original, factor), keys, source, info.rate)

    slower = woven and (keys.scan == "progressive" or abs(info.rate / like.rate - 1) > SAME_RATE)
    wanted = Wanted(original, 2 if slower else factor)
    own = at_own_pace(info if slower else scanned, wanted, keys, counts, lambda part: _retimed(part, keys))
    if own is None:
        return frame_for_frame()
    corrections = (*info.corrections, "it keeps its own pace and stalls")
    if info.edition < PACED_EDITION:
        try:
            own = frame_for_frame()
        except MidgreyError:  # so no panel has seen it that way
            return own
    return replace(own, info=replace(own.info, corrections=corrections))


def _stated_crop(excerpt: Excerpt, text: str) -> Crop:
    crop, (width, height) = Crop(*parse_crop(text)), excerpt.mended_format.size
    across = min(width, crop.left + crop.width) - max(0, crop.left)
    down = min(height, crop.top + crop.height) - max(0, crop.top)
    if 2 * across < crop.width or 2 * down < crop.height:
        raise MidgreyError(
            excerpt.info.path,
            f'is {width}x{height}, so most of crop = "{crop}" lies outside it.',
            "Give the crop in the file's own pixels.",
        )
    return crop


def _in_step(info: ClipInfo, wanted: Wanted, keys: Condition, source: str, rate: Fraction) -> Excerpt:
    original, whole, needed = wanted.original, wanted.whole, len(wanted.span)
    first = wanted.first_in(info.frames)
    if info.edition < PACED_EDITION and abs(info.frames - whole) > abs(info.frames - needed):
        first = 0
    plain = Excerpt(info, range(first, first + needed))
    if keys.retimed:
        return _retimed(plain, keys)
    if info.frames in (whole, needed) and plain.span.stop <= info.frames:
        return plain
    expected = f"{original.info.frames}" + (
        f" (its excerpt has {len(original.span)})" if needed < whole else ""
    )
    cause = f'has {info.frames} frames, but source "{source}" has {expected}.'
    # A wrong rate, or a raw file's wrong layout, shows in the length, and no choice of frames would mend it.
    paced = abs(rate / info.rate - 1) <= SAME_RATE and not original.info.still
    if paced and plain.span.stop <= info.frames and not (is_raw(info.path) and info.frames >= 1.2 * whole):
        words = f"{info.path.name} {cause} Its frames {first} to {plain.span[-1]} are shown."
        return replace(plain, warnings=(words,))
    raise MidgreyError(
        info.path,
        cause,
        "Make it again from the same frames. If it has a lower frame rate than it states, give rate."
        + (" For raw YUV, check size and pixel_format too." if is_raw(info.path) else "")
        + (" Or set offset = 0 on the condition, to have it taken as it is and checked." if paced else ""),
    )


def _retimed(plain: Excerpt, keys: Condition) -> Excerpt:
    """Where the file has no frame for the start or the end, its first or last is held."""
    info, cut, again = plain.info, set(keys.cut), Counter(keys.repeat)
    if (named := max(keys.cut + keys.repeat, default=0)) >= info.frames:
        cause = f"has no frame {named} to cut or repeat: its last is {info.frames - 1}."
        raise MidgreyError(info.path, cause, "Count the file's frames from 0.")
    left = (n for n in range(info.frames) if n not in cut for _ in range(1 + again[n]))
    first, needed = plain.span.start + (keys.offset or 0), len(plain.span)
    found = list(islice(left, max(0, first), max(0, first + needed)))
    if 2 * len(found) < needed:
        cause = f"has only {len(found)} of the {needed} frames needed, after offset and cut."
        raise MidgreyError(info.path, cause, "Correct those keys: offset counts frames, not seconds.")
    before = max(0, -first)
    after = needed - before - len(found)
    order = (*[found[0]] * before, *found, *[found[-1]] * after)
    warnings = tuple(
        f"{info.path.name} lacks {counted(held, 'frame')} at the {end}, so its {which} frame is held. "
        "To avoid that, shorten the source's excerpt."
        for held, end, which in ((before, "start", "first"), (after, "end", "last"))
        if held
    )
    return Excerpt(info, range(found[0], found[-1] + 1), warnings, order=order)


def _siting(info: ClipInfo, source: PictureFormat) -> Siting:
    """An encoder leaves chroma where the source has it, whatever its format's default tag then says."""
    own = info.stored
    moved = info.keys.chroma_siting or own.siting == "topleft" or info.codec in JPEG_LIKE
    return source.siting if own.chroma == source.chroma and not moved else own.siting


def _differences(info: ClipInfo, shown: PictureFormat, original: ClipInfo) -> tuple[str, ...]:
    found, name, source = [], info.path.name, original.format
    if abs(info.rate / shown.rate - 1) > SAME_RATE:
        found.append(
            f"{name} states {format_rate(info.rate)} frames/s. It is shown at its source's pace, "
            f"{format_rate(shown.rate)}."
        )
    if shown.interlaced and not info.interlaced and info.codec != "rawvideo":
        found.append(f"{name} is tagged progressive. It is de-interlaced as its source is.")
    shapes = [width / height for width, height in (shown.square_size, source.square_size)]
    if shown.size != source.size and abs(shapes[0] / shapes[1] - 1) > 0.02:
        found.append(f"{name} has another shape than its source, and is stretched to match.")
    if source.matrix != "rgb" and info.matrix_assumed and source.full_range and not shown.full_range:
        found.append(
            f'{name} is read as limited range, its source as full. If it is full, give range = "full".'
        )
    matrix = MATRICES[shown.matrix].label
    if original.matrix_assumed and shown.matrix not in ("rgb", source.matrix):
        found.append(
            f"{name} is {matrix}, but its source is only taken as {MATRICES[source.matrix].label}, so their "
            f'colours may differ. If the source is {matrix} too, give it matrix = "{shown.matrix}".'
        )
    if source.matrix == "rgb" and info.matrix_assumed:
        found.append(
            f"{name} does not state the matrix by which it was made from RGB, and is taken as {matrix}. "
            "If its colours differ from the source's, the key matrix sets another."
        )
    return tuple(found)
