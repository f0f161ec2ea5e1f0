"""Which scale the votes are on, and whether each of them fits it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from midgrey.errors import MidgreyError
from midgrey.standards.scales import COMPARISON, CONTINUOUS_QUALITY, DIFFERENCE, NO_SAME, Scale
from midgrey.votes.options import Reading

_FIVE_GRADE = Scale("five-grade", 1, 5)
# Narrowest first, each with the share of votes that may lie outside it and be taken for slips.
_COMMON = (
    (Scale("rating", 0, 1), None),
    (_FIVE_GRADE, 0.1),
    (replace(COMPARISON, words=()), 0.05),
    (Scale("rating", 1, 7), None),
    (Scale("rating", 1, 9), None),
    (Scale("rating", 0, 10), 0.05),
    (replace(CONTINUOUS_QUALITY, name="rating", words=()), 0.0),
)


class OffScaleError(MidgreyError):
    """A vote outside the scale."""

    advised = Reading()  # what the remedy would add to the reading


def span(scale: Scale) -> str:
    """
    >>> span(COMPARISON)
    '-3 to 3'
    """
    return f"{scale.low:.15g} to {scale.high:.15g}"


def written(scale: Scale) -> str:
    """As an export gives it, which tells each of a method's scales from the others.

    >>> written(NO_SAME)
    '-3 to 3 in steps of 2'
    """
    return span(scale) + " in steps of 2" * (scale.barred == NO_SAME.barred)


def with_ends(ends: tuple[float, float], known: Scale | None) -> Scale:
    """The scale between these ends: `known` or a common one, if it has them."""
    alike = (known, *(scale for scale, _ in _COMMON), DIFFERENCE)
    return next((s for s in alike if s and (s.low, s.high) == ends), Scale("rating", *ends))


def infer_scale(scores: pl.Series) -> Scale:
    """The narrowest common scale that holds the votes, or all but a few that look like slips or codes.

    >>> span(infer_scale(pl.Series([1.0, 2, 4, 5, 55]))), span(infer_scale(pl.Series([1.0, 20, 45, 80])))
    ('1 to 5', '0 to 100')
    """
    marks: NDArray[np.float64] = scores.drop_nulls().to_numpy()
    low, high = marks.min(), marks.max()
    for scale, share in _COMMON:
        if (scale.low < 0 <= low) or (scale.high == 1 and low == 1):
            continue
        if scale.low <= low and high <= scale.high:
            return scale
        if share is None:
            continue
        outside = marks[(marks < scale.low) | (marks > scale.high)]
        few = len(outside) <= share * len(marks) or (len(outside) == 2 and len(marks) >= 12)
        # A code for "not shown" can fill nearly all of a table.
        one_code = outside.min() == outside.max() and (
            len(outside) <= (0.9 if share else 0.5) * len(marks) or len(np.unique(marks)) > 3
        )
        far = scale is _FIVE_GRADE and (outside >= 10).all() and len(outside) <= 0.4 * len(marks)
        if few or one_code or far:
            return scale
    return DIFFERENCE if low < 0 else _COMMON[-1][0]


def reversed_on(scale: Scale, frame: pl.DataFrame) -> pl.DataFrame:
    """Each score as far from the bottom as it was from the top. A difference's two marks change places."""
    if {"reference_mark", "test_mark"} <= set(frame.columns):
        frame = frame.with_columns(reference_mark="test_mark", test_mark="reference_mark")
    if "reference_side" in frame:
        frame = frame.with_columns(pl.col("reference_side").replace({"A": "B", "B": "A"}))
    return frame.with_columns(score=scale.low + scale.high - pl.col("score"))


def fitted(scale: Scale, scores: pl.Series, place: Callable[[int], str]) -> Scale:
    """The scale, made continuous if the marks are. A mark outside it is an error named by `place`."""
    outside = ((scores < scale.low - 1e-9) | (scores > scale.high + 1e-9)).arg_true()
    if len(outside):
        mark, others = f"{scores[outside[0]]:g}", len(outside) - 1
        ends = f"{scale.low:g}-{scale.high:g}" if scale.low >= 0 else span(scale)
        more = f" So {'is 1 more vote' if others == 1 else f'are {others:,} more votes'}." if others else ""
        advised, remedy = _way_out(scale, scores)
        error = OffScaleError(
            place(outside[0]), f"{mark} is outside the {ends} {scale.name} scale.{more}", remedy
        )
        error.advised = advised
        raise error
    return replace(scale, continuous=True) if (scores != scores.floor()).any() else scale


def _way_out(scale: Scale, scores: pl.Series) -> tuple[Reading, str]:
    """Only a lone whole number that no scale would reach is offered as a code for no vote."""
    marks = scores.drop_nulls().to_numpy()
    outside = np.unique(marks[(marks < scale.low) | (marks > scale.high)])
    codes = [
        m for m in outside if m % 1 == 0 and (m < 0 <= scale.low or not scale.low - 1 <= m <= scale.high + 1)
    ]
    if len(codes) == len(outside) <= 2:
        advised = Reading(missing=tuple(f"{code:.15g}" for code in codes))
        return advised, (
            f"Correct the cell, give {advised.flags()} if it stands for no vote, "
            "or give --scale MIN:MAX if the test used another."
        )
    low, high = min(scale.low, np.floor(marks.min())), np.ceil(marks.max())
    return Reading(scale=(float(low), float(high))), (
        f"Correct the cell, or give the scale that the test used: --scale {low:g}:{high:g} holds every vote. "
        f"If {low:g} was the best, give --scale {high:g}:{low:g}"
        + ", with --method acr or dsis to count them as grades 5 to 1" * ((low, high) == (0, 4))
        + "."
    )
