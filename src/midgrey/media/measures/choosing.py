"""Choosing sources from candidates."""

import math
from collections.abc import Sequence

import numpy as np


def spanning_set(criticality: Sequence[float], count: int) -> list[int]:
    """The indices of `count` candidates that run evenly from moderately critical to the most critical.

    No text gives those grades in bits per pixel, so they are relative: the easiest third is left out,
    unless it is needed to make up the number.

    >>> spanning_set([0.1, 0.2, 0.5, 0.55, 0.6, 0.9, 1.25, 1.3], 3)
    [2, 5, 7]
    """
    from scipy.optimize import linear_sum_assignment

    values = np.array(criticality)
    pool = np.argsort(values, kind="stable")[-max(count, math.ceil(2 * len(values) / 3)) :]
    targets = np.linspace(values[pool[-1]], values[pool[0]], count)
    _, chosen = linear_sum_assignment((targets[:, None] - values[pool]) ** 2)
    return [int(index) for index in pool[np.sort(chosen)]]
