"""Thurstone case V and Bradley-Terry by maximum likelihood, for many panels at once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit, log_ndtr

from midgrey.analysis.ratings import Codes, Floats

JOD_SPREAD = 1.4826  # P(i beats j) = Φ((qi - qj) / JOD_SPREAD), so that 1 JOD is 75 %
_TOLERANCE = 1e-4  # of the last Newton step, whose square is the error that remains
_MOST_STEPS = 200


@dataclass(frozen=True)
class Link:
    """How a difference in quality becomes the chance of a win."""

    unit: float  # one unit of the link, on the reported scale
    derivatives: Callable[[Floats, Floats, Floats], tuple[Floats, Floats]]  # slope and curvature


def _probit(gap: Floats, wins: Floats, losses: Floats) -> tuple[Floats, Floats]:
    log_density = -(gap**2 + math.log(2 * math.pi)) / 2
    up, down = np.exp(log_density - log_ndtr(gap)), np.exp(log_density - log_ndtr(-gap))
    return wins * up - losses * down, wins * up * (up + gap) + losses * down * (down - gap)


def _logit(gap: Floats, wins: Floats, losses: Floats) -> tuple[Floats, Floats]:
    chance = expit(gap)
    return wins - (wins + losses) * chance, (wins + losses) * chance * (1 - chance)


THURSTONE = Link(JOD_SPREAD, _probit)
BRADLEY_TERRY = Link(1.0, _logit)


@dataclass(frozen=True)
class Graph:
    """The compared pairs of one connected part. Arrays of values have one row for each panel."""

    size: int
    low: Codes
    high: Codes

    @cached_property
    def _incidence(self) -> "csr_array[np.float64]":
        pairs = np.arange(len(self.low))
        places = np.concatenate([pairs, pairs]), np.concatenate([self.low, self.high])
        return csr_array((np.repeat([1.0, -1.0], len(pairs)), places), shape=(len(pairs), self.size))

    def _laplacian(self, weights: Floats) -> Floats:
        matrix = np.zeros((len(weights), self.size, self.size))
        matrix[:, self.low, self.high] = matrix[:, self.high, self.low] = -weights
        diagonal = np.arange(self.size)
        matrix[:, diagonal, diagonal] = -matrix.sum(axis=2)
        return matrix

    def gaps(self, values: Floats) -> Floats:
        return values[..., self.low] - values[..., self.high]

    def solve(self, weights: Floats, weighted_gaps: Floats) -> Floats:
        """The values, the first of them 0, whose gaps fit best by weighted least squares."""
        pull = np.asarray(weighted_gaps @ self._incidence)
        values = np.zeros_like(pull)
        values[:, 1:] = np.linalg.solve(self._laplacian(weights)[:, 1:, 1:], pull[:, 1:, None])[..., 0]
        return values

    def covariance(self, weights: Floats) -> Floats:
        """Of one panel's values, the first held at 0, given the information in each pair."""
        matrix = np.zeros((self.size, self.size))
        matrix[1:, 1:] = np.linalg.inv(self._laplacian(weights[None])[0, 1:, 1:])
        return matrix

    def leverage(self, votes: Floats) -> Floats:
        """How far each pair alone fixes its gap: 1 for the only link between two sets of conditions."""
        return votes * gap_variance(self.covariance(votes), self.low, self.high)


def gap_variance(covariance: Floats, one: Codes, other: Codes) -> Floats:
    return covariance[one, one] + covariance[other, other] - 2 * covariance[one, other]


def fit(graph: Graph, link: Link, wins: Floats, losses: Floats, start: Floats) -> Floats:
    """The likeliest values in the link's units. Every pair needs some wins and some losses."""
    values = np.tile(start, (len(wins), 1))
    moving = np.arange(len(wins))
    for _ in range(_MOST_STEPS):
        slope, curvature = link.derivatives(graph.gaps(values[moving]), wins[moving], losses[moving])
        step = graph.solve(curvature, slope)
        longest = np.abs(graph.gaps(step)).max(axis=1)
        # Curvature vanishes in the tails, where a whole Newton step would overshoot.
        values[moving] += step / np.maximum(longest, 1)[:, None]
        moving = moving[longest > _TOLERANCE]
        if not len(moving):
            return values
    raise ArithmeticError("The scale did not converge.")
