"""Votes as integer codes, and sums over them whose cost follows the number of votes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]
Flags = NDArray[np.bool_]


def total(codes: Codes, values: Floats | Flags, size: int) -> Floats:
    """The sum of `values` for each code below `size`."""
    return np.bincount(codes, values, size).astype(np.float64, copy=False)


def ratio(top: Floats, bottom: Floats | Codes) -> Floats:
    """NaN where `bottom` is not positive."""
    result: Floats = np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0)
    return result


def mean(codes: Codes, values: Floats, size: int) -> Floats:
    """The mean of `values` for each code below `size`; NaN for a code that has none.

    >>> mean(np.array([0, 0, 2]), np.array([1.0, 2.0, 5.0]), 3).tolist()
    [1.5, nan, 5.0]
    """
    return ratio(total(codes, values, size), np.bincount(codes, minlength=size))


def optional(values: Floats) -> list[float | None]:
    """Python's numbers, with None for NaN."""
    numbers: list[float | None] = values.tolist()
    for index in np.flatnonzero(~np.isfinite(values)).tolist():
        numbers[index] = None
    return numbers


def members(codes: Codes, size: int) -> list[Codes]:
    """The indices that hold each code below `size`.

    >>> [part.tolist() for part in members(np.array([1, 0, 1]), 3)]
    [[1], [0, 2], []]
    """
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes, minlength=size))[:-1])


def pair_up(first: Codes, second: Codes) -> tuple[Codes, Codes, Codes]:
    """A code for each row's pair of codes, then the first and second member of each pair that occurs."""
    width = int(second.max(initial=0)) + 1
    key = first.astype(np.int64) * width + second
    if key.max(initial=0) < 4 * len(key):  # few enough possible pairs to count, which is quicker than sorting
        occurs = np.bincount(key) > 0
        pairs, codes = np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[key]
    else:
        pairs, codes = np.unique(key, return_inverse=True)
    return codes, pairs // width, pairs % width


@dataclass(frozen=True)
class Ratings:
    """The votes that were cast, one an element. `observers` and `stimuli` also count those with none."""

    observer: Codes
    stimulus: Codes
    repetition: Codes
    value: Floats
    observers: int
    stimuli: int

    def where(self, keep: Flags) -> Self:
        return self if keep.all() else self.take(keep)

    def take(self, rows: Flags | Codes) -> Self:
        return replace(
            self,
            observer=self.observer[rows],
            stimulus=self.stimulus[rows],
            repetition=self.repetition[rows],
            value=self.value[rows],
        )

    def without(self, rejected: Flags) -> Self:
        """The votes of the observers who are not flagged."""
        return self.where(~rejected[self.observer])

    def averaged(self) -> Self:
        """One value for each observer and stimulus: the mean over repetitions."""
        if not self.repetition.any():
            return self
        cell, observer, stimulus = pair_up(self.observer, self.stimulus)
        value = mean(cell, self.value, len(observer))
        return replace(
            self, observer=observer, stimulus=stimulus, repetition=np.zeros_like(observer), value=value
        )

    def presentations(self) -> tuple[Codes, int]:
        """Each vote's presentation (one stimulus in one repetition), and how many there are."""
        if not self.repetition.any():
            return self.stimulus, self.stimuli
        codes, stimulus, _ = pair_up(self.stimulus, self.repetition)
        return codes, len(stimulus)


def number_repeats(observer: Codes, stimulus: Codes, stated: Codes) -> Codes:
    """Each row's repetition, from 0, such that no observer has two votes on a stimulus in one.

    Rows that `stated` does not tell apart are numbered in the order given.

    >>> number_repeats(np.array([0, 1, 0]), np.array([0, 0, 0]), np.array([0, 0, 0])).tolist()
    [0, 0, 1]
    """
    width = int(stated.max(initial=0)) + 1
    key = (observer.astype(np.int64) * (int(stimulus.max(initial=0)) + 1) + stimulus) * width + stated
    ordered = np.sort(key)
    repeated = ordered[1:] == ordered[:-1]
    if not repeated.any():
        return stated
    position = np.arange(len(key))
    run_start = np.maximum.accumulate(np.where(np.append(False, repeated), 0, position))
    occurrence = np.empty_like(position)
    occurrence[np.argsort(key, kind="stable")] = position - run_start
    return occurrence * width + stated
