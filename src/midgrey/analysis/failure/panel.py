"""Mean scores from a panel and from its resamplings.

Arrays here and in the modules beside it have a row for each panel: the real one, then each resampled one.
They hold *losses*: scores with the sign that makes larger worse.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl
from scipy.special import ndtr

from midgrey.analysis.counted import codes_of, scored_by
from midgrey.analysis.failure.results import Band
from midgrey.analysis.ratings import Floats, mean, optional, pair_up
from midgrey.analysis.significance import student_factor
from midgrey.standards.methods import Scoring
from midgrey.votes.table import Votes

RESAMPLES = 1000
SEED = 0


@dataclass(frozen=True)
class Losses:
    """A scale as losses."""

    sign: int  # a loss is the score times this
    least: float  # no impairment
    most: float
    continuous: bool

    @classmethod
    def of(cls, votes: Votes) -> Self:
        scale = votes.scale
        if scored_by(votes, Scoring.DIFFERENCE):
            return cls(1, 0, scale.high, True)
        return cls(-1, -scale.high, -scale.low, scale.continuous)

    @property
    def span(self) -> float:
        return self.most - self.least

    @property
    def five_grade(self) -> bool:
        return (self.least, self.most) == (-5, -1)

    def worse_than(self, score: float) -> str:
        if self.sign > 0:
            return f"is degraded by more than {score:g} points"
        return f"falls below {'grade' if self.five_grade else 'a score of'} {score:g}"


class Panel:
    """One group's observers. Every mean is taken over the same resamplings, so that means can be combined."""

    def __init__(self, frame: pl.DataFrame, losses: Losses, group: str | None) -> None:
        self.losses, self.group = losses, group
        self._codes = {name: code for code, name in enumerate(frame["observer"].unique().sort())}
        self.size = size = len(self._codes)
        drawn = np.random.default_rng(SEED).multinomial(size, [1 / size] * size, RESAMPLES)
        self._weights = np.vstack([np.ones(size), drawn])

    def means(self, frame: pl.DataFrame, column: str) -> Floats:
        """The mean loss at each value of `column`, in order of first appearance."""
        observer = frame["observer"].replace_strict(self._codes).to_numpy()
        cell, row, level = pair_up(observer, codes_of(frame, [column]))
        marks, voted = np.zeros((2, self.size, level.max() + 1))
        marks[row, level], voted[row, level] = mean(cell, frame["score"].to_numpy(), len(row)), 1
        with np.errstate(invalid="ignore"):
            means = self.losses.sign * (self._weights @ marks) / (self._weights @ voted)
        # A resampling may hold none of a level's voters.
        return np.asarray(np.where(np.isnan(means), means[0], means))

    def interval(self, values: Floats) -> Floats:
        """The lower ends, then the upper; NaN for a lone observer. Infinite values are allowed."""
        if self.size < 2:
            return np.full((2, *values.shape[1:]), np.nan)
        # Plain percentiles are too narrow for a small panel; these are Hesterberg's expanded ones.
        tail = ndtr(-student_factor(self.size - 1) * math.sqrt(self.size / (self.size - 1)))
        low, high = np.quantile(values[1:], [tail, 1 - tail], axis=0, method="nearest")
        return np.array([np.minimum(low, values[0]), np.maximum(high, values[0])])

    def band(self, x: Floats | Sequence[float], values: Floats) -> Band:
        low, high = self.interval(values)
        return Band(
            tuple(map(float, x)), tuple(values[0].tolist()), tuple(optional(low)), tuple(optional(high))
        )

    def score_band(self, x: Floats | Sequence[float], losses: Floats) -> Band:
        return self.band(x, self.losses.sign * losses)
