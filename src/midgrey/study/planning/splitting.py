"""Cutting a run of trials into the fewest sessions that fit a limit."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

_SLACK = 1e-6  # seconds; keeps rounding from pushing a session that just fits over the limit


def split(
    seconds: Sequence[float], limit: float, first_opening: float, later_opening: float
) -> list[int] | None:
    """Where each session ends, for the fewest sessions of the most even length. None if a unit cannot fit.

    >>> split([10] * 10, limit=35, first_opening=0, later_opening=0)
    [3, 6, 8, 10]
    """
    elapsed = [0.0, *accumulate(seconds)]

    def fill(start: int, room: float) -> list[int] | None:
        ends: list[int] = []
        while start < len(seconds):
            opening = later_opening if start else first_opening
            end = bisect_right(elapsed, elapsed[start] + room - opening + _SLACK) - 1
            if end <= start:
                return None
            ends.append(end)
            start = end
        return ends

    ends = fill(0, limit)
    if ends is None:
        return None
    for done in range(len(ends) - 1):
        low, high = 0.0, limit
        while high - low > 0.25:
            middle = (low + high) / 2
            rest = fill(ends[done - 1] if done else 0, middle)
            if rest is not None and len(rest) == len(ends) - done:
                ends[done:], high = rest, middle
            else:
                low = middle
    return ends
