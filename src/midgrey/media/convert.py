"""Changes of size, sampling and scan. Each leaves a clip alone if it is already as asked."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from midgrey.media.clip import Clip, Frame, Plane, sample_type
from midgrey.media.formats import MATRICES, Chroma, PictureFormat, customary_matrix, planar_name
from midgrey.media.keys import Deinterlacer, Scaler
from midgrey.media.planes import filtered_planes


def resample(
    clip: Clip,
    *,
    size: tuple[int, int] | None = None,
    chroma: Chroma | None = None,
    scaler: Scaler = "lanczos",
) -> Clip:
    """Another size or chroma sampling of the same picture: the pixel aspect changes to keep its shape."""
    old = clip.format
    width, height = size or old.size
    aspect = old.pixel_aspect * Fraction(old.width * height, old.height * width)
    new = replace(old, width=width, height=height, chroma=chroma or old.chroma, pixel_aspect=aspect)
    if new == old:
        return clip
    arguments = (
        f"w={width}:h={height}:flags={scaler}+accurate_rnd+bitexact+full_chroma_int:interl={int(old.interlaced)}"
        f":in_chroma_loc={old.siting}:out_chroma_loc={old.siting}"
    )
    filters = [("scale", arguments), ("format", planar_name(new.chroma, new.depth))]
    return replace(clip, format=new, frames=lambda: filtered_planes(clip.frames(), old, filters))


def resize(clip: Clip, size: tuple[int, int], scaler: Scaler) -> Clip:
    """Scale a progressive clip, and record it."""
    if size == clip.format.size:
        return clip
    words = "scaled from {}x{} to {}x{} ({})".format(*clip.format.size, *size, scaler)
    return resample(clip, size=size, scaler=scaler).noting(words)


def deinterlace(clip: Clip, deinterlacer: Deinterlacer) -> Clip:
    """A frame from each field, so that motion is as smooth as it was."""
    old = clip.format
    if not old.interlaced:
        return clip
    filters = [(deinterlacer, f"mode=send_field:parity={old.scan}:deint=all")]
    return replace(
        clip,
        format=replace(old, scan="progressive", rate=old.rate * 2),
        count=clip.count * 2,
        frames=lambda: filtered_planes(clip.frames(), old, filters),
    ).noting(f"de-interlaced ({deinterlacer}, a frame from each field)")


def to_ycbcr(clip: Clip, *, chroma: Chroma, depth: int, full_range: bool) -> Clip:
    """Y'CbCr with the given sampling, rounded without dither."""
    old = clip.format
    matrix = customary_matrix(*old.size) if old.matrix == "rgb" else old.matrix
    new = replace(old, depth=depth, full_range=full_range, matrix=matrix)
    if new != old:
        clip = clip.map(lambda frame: _requantise(frame, old, new), new)
    clip = resample(clip, chroma=chroma)
    if clip.format == old:
        return clip
    words = [f"converted to {clip.format.sampling}"]
    if matrix != old.matrix:
        words.append(MATRICES[matrix].label)
    if full_range != old.full_range:
        words.append("full range" if full_range else "limited range")
    return clip.noting(", ".join(words))


def _requantise(frame: Frame, old: PictureFormat, new: PictureFormat) -> Frame:
    black, span, neutral, swing = old.levels
    first, second, third = (plane.astype(np.float32) for plane in frame)
    if old.matrix == "rgb":
        green, blue, red = ((plane - black) / span for plane in (first, second, third))
        k = MATRICES[new.matrix]
        luma = k.red * red + (1 - k.red - k.blue) * green + k.blue * blue
        cb, cr = (blue - luma) / (2 - 2 * k.blue), (red - luma) / (2 - 2 * k.red)
    else:
        luma, cb, cr = (first - black) / span, (second - neutral) / swing, (third - neutral) / swing
    black, span, neutral, swing = new.levels
    codes = (luma * span + black, cb * swing + neutral, cr * swing + neutral)
    return tuple(np.rint(code).clip(0, (1 << new.depth) - 1).astype(sample_type(new.depth)) for code in codes)


def reframe(clip: Clip, size: tuple[int, int]) -> Clip:
    """Crop, or pad by repeating the edge, at the right and the bottom."""
    new = replace(clip.format, width=size[0], height=size[1])

    def fit(plane: Plane, shape: tuple[int, int]) -> Plane:
        plane = plane[: shape[0], : shape[1]]
        return np.pad(plane, [(0, shape[0] - plane.shape[0]), (0, shape[1] - plane.shape[1])], mode="edge")

    return (
        clip if new == clip.format else clip.map(lambda frame: tuple(map(fit, frame, new.plane_shapes)), new)
    )
