"""Slider samples as arrays: sorted into viewings, put on their grid, and moved back by the hand's delay."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from midgrey.analysis.ratings import Codes, Flags, Floats, mean, members
from midgrey.votes.table import Votes

DIGITS = 6  # of a time in seconds, so that sums of steps meet again
_VIEWING = ("observer", "stimulus", "repetition", "session", "order")


@dataclass(frozen=True)
class Samples:
    """The marks that were given. A viewing is one observer's watching of one stimulus, once."""

    viewings: Votes  # a row for each, whose score is not yet set
    viewing: Codes  # of each sample
    time: Floats
    score: Floats
    missed: Codes  # samples that each viewing states to be missing
    step: Floats  # for each viewing: its stimulus's seconds between samples,
    start: Floats  # first moment,
    length: Floats  # and seconds from then to the end of its last sample

    @cached_property
    def observer(self) -> Codes:
        """Of each viewing."""
        return self.viewings.coded("observer").codes

    @cached_property
    def _rows(self) -> list[Codes]:
        return members(self.viewing, len(self.step))

    def rows_of(self, viewings: Codes) -> Codes:
        """The samples of some viewings."""
        return np.concatenate([np.empty(0, np.intp), *(self._rows[at] for at in viewings.tolist())])

    def where(self, keep: Flags) -> Self:
        return replace(self, viewing=self.viewing[keep], time=self.time[keep], score=self.score[keep])

    def averages(self) -> Votes:
        """One vote for each viewing: its time average."""
        score = pl.Series("score", mean(self.viewing, self.score, len(self.step)), nan_to_null=True)
        return replace(self.viewings, frame=self.viewings.frame.with_columns(score))

    @cached_property
    def order(self) -> Codes | None:
        """Each viewing's place in its session, where the votes say so."""
        frame = self.viewings.frame
        if "session" not in frame or "order" not in frame:
            return None
        order = frame["order"].cast(pl.Int64, strict=False)
        return None if order.null_count() else order.to_numpy().astype(np.intp)


def read_samples(votes: Votes, by: str | None) -> tuple[Samples, list[str]]:
    """The samples, and the stimuli whose times had to be moved onto a grid."""
    frame = votes.frame
    keys = [frame[name] for name in dict.fromkeys((*_VIEWING, by)) if name is not None and name in frame]
    hashes = pl.DataFrame(keys).hash_rows()
    first = hashes.arg_unique().sort()
    known = hashes.gather(first).to_numpy()
    rank = np.argsort(known)
    viewing = rank[np.searchsorted(known[rank], hashes.to_numpy())]
    viewings = replace(votes, frame=frame[first].drop("time").rechunk())
    stimulus, time = viewings.coded("stimulus"), frame["time"].to_numpy().astype(np.float64)
    shapes, moved = np.empty((len(stimulus.names), 3)), []
    for code, rows in enumerate(members(stimulus.codes[viewing], len(stimulus.names))):
        own = time[rows]
        step = _usual_step(viewing[rows], own)
        moments = np.unique(own)
        if len(moments) > 1 and np.median(np.diff(moments)) < 0.75 * step:  # observers do not share moments
            step = _round_step(step)
            time[rows] = own = _snapped(own, step)
            moved.append(stimulus.names[code])
        shapes[code] = step, own.min(), np.ptp(own) + step
    given = ~np.isnan(votes.scores)
    missed = np.bincount(viewing[~given], minlength=len(first))
    shape = shapes[stimulus.codes].T
    return Samples(viewings, viewing[given], time[given], votes.scores[given], missed, *shape), moved


def _usual_step(viewing: Codes, time: Floats) -> float:
    order = np.lexsort((time, viewing))
    steps = np.diff(time[order])[np.diff(viewing[order]) == 0]
    steps = steps[steps > 0]
    if not len(steps):
        return 1.0
    middle = np.quantile(steps, 0.5, method="lower")
    return round(float(steps[np.abs(steps - middle) < 0.5 * middle].mean()), 9)  # the mean undoes jitter


def _round_step(step: float) -> float:
    """
    >>> _round_step(0.497), _round_step(0.402), _round_step(2.01)
    (0.5, 0.4, 2.0)
    """
    rate = round(1 / step)
    return 1 / rate if abs(rate * step - 1) < 0.05 else float(f"{step:.2g}")


def _snapped(time: Floats, step: float) -> Floats:
    """The nearest moments of a grid, which lies between whole steps if that is where the times cluster."""
    centre = np.exp(2j * np.pi * time / step).mean()
    phase = 0.5 if centre.real < -0.25 else 0.0
    snapped: Floats = np.round((np.floor(time / step - phase + 0.5) + phase) * step, DIGITS) + 0.0
    return snapped


def whole_steps(samples: Samples, delay: float) -> Floats:
    """For each viewing, the delay to the nearest sample."""
    return np.floor(delay / samples.step + 0.5) * samples.step


def moved_back(samples: Samples, delay: float) -> Samples:
    """Give each sample to the picture shown `delay` earlier: in the segment before, where that is known."""
    if not delay:
        return samples
    viewing, time = samples.viewing.copy(), samples.time - whole_steps(samples, delay)[samples.viewing]
    before, opening = np.array([*_previous(samples)], np.intp), samples.start - samples.step / 2
    early = np.flatnonzero(time < opening[viewing])
    while len(early):
        into = before[viewing[early]]
        time[early] += samples.start[into] + samples.length[into] - samples.start[viewing[early]]
        viewing[early] = into
        early = early[(into >= 0) & (time[early] < opening[into])]
    return replace(samples, viewing=viewing, time=time.round(DIGITS) + 0.0).where(viewing >= 0)


def _previous(samples: Samples) -> Iterator[int]:
    """For each viewing, the one that ran straight into it, or -1."""
    if samples.order is None:
        yield from [-1] * len(samples.step)
        return
    session = samples.viewings.coded("session").codes
    keys = list(zip(samples.observer.tolist(), session.tolist(), samples.order.tolist(), strict=True))
    places = {key: at for at, key in enumerate(keys)}
    for observer, sitting, order in keys:
        yield places.get((observer, sitting, order - 1), -1)
