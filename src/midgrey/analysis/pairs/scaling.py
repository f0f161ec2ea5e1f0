"""The scale of one connected part, with intervals from resampling its observers."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from midgrey.analysis.pairs.fitting import Graph, Link, fit, gap_variance
from midgrey.analysis.pairs.trials import Trials
from midgrey.analysis.ratings import Codes, Floats
from midgrey.errors import MidgreyError
from midgrey.progress import SILENT, Progress
from midgrey.standards.bt500 import REFERENCE

RESAMPLES = 1000
SEED = 500
MOST_CONDITIONS = 1000
_Z = 1.959964
_BATCH_CELLS = 2_000_000  # bounds the memory of the resamples fitted together
_TRACE = 1e-6  # the weight that holds in place a condition which a resample leaves out


@dataclass(frozen=True)
class Values:
    """A value for each condition of a part, and how it varies from panel to panel."""

    value: Floats
    resampled: Floats  # no rows where one observer leaves nothing to resample
    covariance: Floats  # what independent votes alone would give

    @property
    def sd(self) -> Floats:
        if not len(self.resampled):
            return np.full_like(self.value, np.nan)
        variance: Floats = np.maximum(self.resampled.var(axis=0, ddof=1), self.covariance.diagonal())
        return np.sqrt(variance)

    def interval(self) -> tuple[Floats, Floats]:
        return _interval(self.value, self.resampled, self.covariance.diagonal())

    def gap_interval(self, one: Codes, other: Codes) -> tuple[Floats, Floats]:
        """Of `one` minus `other`, which does not depend on the anchor."""
        resampled = self.resampled[:, one] - self.resampled[:, other]
        variance = gap_variance(self.covariance, one, other)
        return _interval(self.value[one] - self.value[other], resampled, variance)


def _interval(value: Floats, resampled: Floats, variance: Floats) -> tuple[Floats, Floats]:
    if not len(resampled):
        return np.full_like(value, np.nan), np.full_like(value, np.nan)
    low, high = np.quantile(resampled, [0.025, 0.975], axis=0)
    # Every resample of a unanimous panel is the same, and alone would claim certainty.
    margin = _Z * np.sqrt(variance.clip(0))
    return np.minimum(low, value - margin), np.maximum(high, value + margin)


class Part:
    """Conditions that comparisons link, directly or through others."""

    def __init__(self, trials: Trials, origin: str) -> None:
        low, high, pair = trials.pairs
        self.members: Codes = np.union1d(low, high)
        if len(self.members) > MOST_CONDITIONS:
            raise MidgreyError(
                origin,
                f"links {len(self.members):,} conditions, and one scale takes up to {MOST_CONDITIONS:,}.",
                "Scale each source apart, with --by source.",
            )
        self.names = tuple(trials.conditions[code] for code in self.members)
        self.anchor = REFERENCE if REFERENCE in self.names else None
        self._graph = Graph(len(self.members), *np.searchsorted(self.members, [low, high]))
        observers, observer = np.unique(trials.observer, return_inverse=True)
        self._observers = len(observers)

        def by_observer(values: Floats) -> "csr_array[np.float64]":
            return csr_array((values, (observer, pair)), shape=(len(observers), len(low)))

        self._votes = by_observer(np.ones(len(pair)))
        self._wins = by_observer((np.sign(trials.for_lower) + 1) / 2)
        self._grades = by_observer(trials.for_lower)
        # The prior: one tied vote for each free value, shared among the pairs by their leverage.
        self._ties = self._graph.leverage(np.bincount(pair).astype(float))
        self._zero = np.full(len(self.members), 1 / len(self.members))
        if self.anchor:
            self._zero = np.array([name == self.anchor for name in self.names], float)

    def scale(self, link: Link) -> Floats:
        """The values alone, without the cost of intervals."""
        return self._anchored(self._fit(link) * link.unit)

    def scale_with_intervals(self, link: Link, progress: Progress = SILENT) -> Values:
        value = self._fit(link)
        resampled = [np.empty((0, len(value)))]
        for panels in self._resamples():
            resampled.append(fit(self._graph, link, *self._counts(panels), start=value))
            progress.advance(len(panels) / RESAMPLES)
        if self._observers == 1:
            progress.advance()
        information = link.derivatives(self._graph.gaps(value), *self._counts(self._whole))[1][0]
        centring = np.eye(len(value)) - self._zero
        return Values(
            self._anchored(value * link.unit),
            self._anchored(np.concatenate(resampled) * link.unit),
            centring @ self._graph.covariance(information) @ centring.T * link.unit**2,
        )

    def grades(self) -> Values:
        """The values whose differences best fit the graded votes, by least squares (Scheffé)."""
        fitted = np.concatenate(
            [
                self._graph.solve(
                    np.asarray(panels @ self._votes) + _TRACE * self._ties, np.asarray(panels @ self._grades)
                )
                for panels in (self._whole, *self._resamples())
            ]
        )
        fitted = self._anchored(fitted)
        return Values(fitted[0], fitted[1:], np.zeros((len(self.members),) * 2))

    @property
    def _whole(self) -> Floats:
        return np.ones((1, self._observers))

    def _fit(self, link: Link) -> Floats:
        start = np.zeros(len(self.members))
        return np.asarray(fit(self._graph, link, *self._counts(self._whole), start=start)[0])

    def _counts(self, panels: Floats) -> tuple[Floats, Floats]:
        wins = panels @ self._wins
        return wins + self._ties / 2, panels @ self._votes - wins + self._ties / 2

    def _resamples(self) -> Iterator[Floats]:
        """Batches of panels, each as the number of times that it draws each observer."""
        size, random = self._observers, np.random.default_rng(SEED)
        batch = max(1, _BATCH_CELLS // max(len(self.members) ** 2, size))
        for done in range(0, RESAMPLES if size > 1 else 0, batch):
            yield random.multinomial(size, np.full(size, 1 / size), min(batch, RESAMPLES - done)).astype(
                float
            )

    def _anchored(self, values: Floats) -> Floats:
        return np.asarray(values - (values @ self._zero)[..., None])
