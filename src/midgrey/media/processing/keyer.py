"""A linear colour-difference keyer, of the kind in a vision mixer."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import PurePosixPath

import numpy as np
from numpy.typing import NDArray

from midgrey.media.drawn.scene_files import on_disk, scene_info
from midgrey.media.picture.clip import Bench, Clip, Frame
from midgrey.media.picture.formats import MATRICES, PictureFormat
from midgrey.media.picture.framing import fitted
from midgrey.media.picture.resampling import deinterlace, recoloured, resample, shape_of, to_ycbcr
from midgrey.media.reading.frames import read_clip
from midgrey.media.reading.probe import probe
from midgrey.media.steps.downstream import Matte

ACCEPTANCE = np.radians(50)  # hues within this angle of the backing's are keyed
ONSET = 0.4  # of the threshold: where the background starts to show


def key_over(clip: Clip, step: Matte, bench: Bench) -> Clip:
    clip = deinterlace(clip, bench.deinterlacer)
    chroma = clip.format.chroma
    front = to_ycbcr(clip, chroma="444", depth=clip.format.depth, full_range=clip.format.full_range)
    format = front.format
    back = _background(step, front, bench)
    backing = _colour_difference(step.matte, format)

    def frames() -> Iterator[Frame]:
        behind, reached = _looped(back), -1
        for index, frame in enumerate(front.frames()):
            while reached < index * back.format.rate // format.rate:
                background, reached = next(behind), reached + 1
            yield _mix(frame, background, format, backing, step.threshold)

    words = f"colour matte on {step.matte} over {PurePosixPath(step.background).name}"
    keyed = replace(front, frames=frames, history=clip.history)
    return resample(keyed, chroma=chroma).noting(f"{words} (threshold {step.threshold:g})")


def _background(step: Matte, front: Clip, bench: Bench) -> Clip:
    """In the foreground's format. A scene is drawn to suit the source, so every condition has the same."""
    format, source = front.format, bench.source
    if step.inputs:
        info = probe(bench.folder / step.background, edition=bench.edition)
    else:
        width, height = (max(16, side + side % 2) for side in source.square_size)
        rate, seconds = source.shown_rate, float(front.count / format.rate)
        info = on_disk(
            scene_info(step.background, (width, height), rate, seconds, bench.scratch), bench.check
        )
    back = resample(deinterlace(read_clip(info, check=bench.check), bench.deinterlacer), chroma="444")
    return recoloured(fitted(back, format.size, shape_of(format), "crop", bench.scaler), format)


def _looped(clip: Clip) -> Iterator[Frame]:
    frames = list(clip.frames()) if clip.count == 1 else None
    for _ in count():
        yield from frames or clip.frames()


def _colour_difference(colour: str, format: PictureFormat) -> complex:
    """Cb + j Cr, each from -0.5 to 0.5."""
    red, green, blue = (level / 255 for level in bytes.fromhex(colour[1:]))
    k = MATRICES[format.matrix]
    luma = k.red * red + (1 - k.red - k.blue) * green + k.blue * blue
    return complex((blue - luma) / (2 - 2 * k.blue), (red - luma) / (2 - 2 * k.red))


def _mix(front: Frame, back: Frame, format: PictureFormat, backing: complex, threshold: float) -> Frame:
    """The key is the colour along the backing's hue, less that across it over tan 50°, as a share of the
    backing's own. From `threshold` up only the background shows, and under `ONSET` of that only the front.
    """
    _, _, neutral, swing = format.levels
    luma, cb, cr = (plane.astype(np.float32) for plane in front)
    hue = backing / abs(backing)
    along = (cb - neutral) * hue.real + (cr - neutral) * hue.imag
    across = (cr - neutral) * hue.real - (cb - neutral) * hue.imag
    spill = np.maximum(along - np.abs(across) / float(np.tan(ACCEPTANCE)), 0)  # the backing's part, in codes
    key = ((spill / (abs(backing) * swing * threshold) - ONSET) / (1 - ONSET)).clip(0, 1)
    cleaned: list[NDArray[np.floating]] = [luma, cb - spill * hue.real, cr - spill * hue.imag]
    return tuple(
        np.rint(near + key * (far - near)).clip(0, (1 << format.depth) - 1).astype(far.dtype)
        for near, far in zip(cleaned, back, strict=True)
    )
