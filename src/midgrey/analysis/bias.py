"""The bias and inconsistency model of BT.500-15 and P.910 Annex E.

vote = score(stimulus) + bias(observer) + inconsistency(observer) · noise
"""

from dataclasses import dataclass

import numpy as np

from midgrey.analysis.ratings import Codes, Floats, Ratings, mean, ratio, total

MOST_ROUNDS = 1000
_SETTLED = 1e-8  # the Euclidean distance that the scores move in one round
_TINY_VARIANCE = 1e-8


@dataclass(frozen=True)
class Solution:
    """NaN for a stimulus or an observer with no votes."""

    score: Floats
    bias: Floats
    inconsistency: Floats  # NaN also for a single vote, which the bias explains wholly
    limited: int  # observers whose weight was held down
    settled: bool


class _ByObserver:
    """Votes in one run for each observer who cast any, since sums over runs are quicker than by code."""

    def __init__(self, ratings: Ratings) -> None:
        order: slice | Codes = slice(None)
        if (ratings.observer[1:] < ratings.observer[:-1]).any():
            # numpy sorts short integers by radix.
            order = np.argsort(ratings.observer.astype(np.min_scalar_type(ratings.observers)), kind="stable")
        self.stimulus, self.value = ratings.stimulus[order], ratings.value[order]
        cast = np.bincount(ratings.observer, minlength=ratings.observers)
        self.voters = np.flatnonzero(cast)
        self.votes = cast[self.voters]
        self.starts = np.cumsum(self.votes) - self.votes
        self._run = np.repeat(np.arange(len(self.votes)), self.votes)
        # Used again in every round, since fresh memory costs more than the arithmetic done in it.
        self._residual, self._spare = np.empty((2, len(self.value)))

    def spread(self, values: Floats) -> Floats:
        """Each observer's value for each of their votes; valid until the next call."""
        return values.take(self._run, out=self._spare, mode="clip")

    def mean(self, values: Floats) -> Floats:
        result: Floats = np.add.reduceat(values, self.starts) / self.votes
        return result

    def residuals(self, score: Floats) -> tuple[Floats, Floats, Floats]:
        """Each vote's residual, valid until the next call, and each observer's bias and variance."""
        residual = score.take(self.stimulus, out=self._residual, mode="clip")
        np.subtract(self.value, residual, out=residual)
        bias = self.mean(residual)
        spare = self.spread(bias)
        residual -= spare
        return residual, bias, self.mean(np.square(residual, out=spare))


def solve(ratings: Ratings, start: Floats | None = None, within: float = _SETTLED) -> Solution:
    """Alternate between the observers' figures and the scores, from the plain means or from `start`."""
    plain = mean(ratings.stimulus, ratings.value, ratings.stimuli)
    biases, inconsistencies = np.full((2, ratings.observers), np.nan)
    if not len(ratings.value):
        return Solution(plain, biases, inconsistencies, 0, settled=True)
    runs, size = _ByObserver(ratings), ratings.stimuli
    residual, bias, variance = runs.residuals(plain)
    least = _least_variance(runs, variance)
    score = plain
    if start is not None:
        score = np.where(np.isnan(plain), np.nan, start)
        residual, bias, variance = runs.residuals(score)
    settled = False
    for _ in range(MOST_ROUNDS):
        weight = runs.spread(1 / (np.maximum(variance, least) + _TINY_VARIANCE))
        residual *= weight
        step = ratio(total(runs.stimulus, residual, size), total(runs.stimulus, weight, size))
        score = score + step
        residual, bias, variance = runs.residuals(score)
        if settled := bool(np.nansum(step * step) < within * within):
            break
    # A single vote cannot tell bias from noise, and must not move every score through the mean bias.
    centre = bias[runs.votes >= min(2, runs.votes.max())].mean()
    biases[runs.voters] = bias - centre
    inconsistencies[runs.voters] = np.where(runs.votes > 1, np.sqrt(variance), np.nan)
    limited = int((variance + _TINY_VARIANCE < least).sum())
    return Solution(score + centre, biases, inconsistencies, limited, settled)


def _least_variance(runs: _ByObserver, variance: Floats) -> Floats:
    """A floor under the variance that sets each observer's weight.

    Without one, an observer who happens to fit well gains weight, so fits better, and ends with all of it.
    Nobody may weigh more typical observers than they cast votes, or than they had fellow voters;
    and one whose votes are all alike may weigh only one. An ordinary panel never meets the floor.
    """
    telling = runs.votes > 1
    if not telling.any():
        return np.zeros_like(variance)
    typical = np.quantile(variance[telling], 0.5, weights=runs.votes[telling], method="inverted_cdf")
    fellows = runs.mean(np.bincount(runs.stimulus).astype(np.float64)[runs.stimulus]) - 1
    varied = np.maximum.reduceat(runs.value, runs.starts) > np.minimum.reduceat(runs.value, runs.starts)
    least: Floats = typical / np.where(varied, np.minimum(runs.votes, fellows).clip(1), 1)
    return least
