"""Loss against criticality (step 3 of BT.1129 §3.4.2), and the time for which it passes a level (step 4)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from midgrey.analysis.failure.programme import Programme
from midgrey.analysis.ratings import Floats
from midgrey.analysis.resampling import SEED

FEWEST_SOURCES = 3  # two always lie on a line, and leave nothing to judge it by


@dataclass(frozen=True)
class Relation:
    """A broken line for each panel, over every criticality that occurs."""

    knots: Floats
    losses: Floats
    r_squared: float | None
    scatter_known: bool  # false where the fit passes through every source

    def at(self, criticality: Floats) -> Floats:
        return np.array([np.interp(criticality, self.knots, row) for row in self.losses])

    def beyond(self, level: float, programme: Programme) -> Floats:
        """The share of programme time with a loss above `level`, from 0 to 1, for each panel."""
        left, right = self.losses[:, :-1], self.losses[:, 1:]
        rise = right - left
        along = np.divide(level - left, rise, out=(left <= level).astype(float), where=rise != 0)
        cut = programme.below(self.knots[:-1] + along.clip(0, 1) * np.diff(self.knots))
        ends = programme.below(self.knots)
        return np.asarray(np.where(rise >= 0, ends[1:] - cut, cut - ends[:-1]).sum(axis=1).clip(0, 1))


def straight_line(criticality: Floats, losses: Floats) -> tuple[Floats, Floats]:
    """Each panel's least-squares intercept and slope."""
    centred = criticality - criticality.mean()
    slope = losses @ centred / (centred @ centred)
    return losses.mean(axis=1) - slope * criticality.mean(), slope


def relate(criticality: Floats, losses: Floats, fit: str, programme: Programme) -> Relation:
    """`fit` is "linear" or "monotone". `losses` has a column for each source.

    Other sources of the same criticality would have scored otherwise, so the resampled panels also get the
    scatter of the sources about the fit, less the part that resampling observers already gives them.
    """
    own = _fitted(criticality, losses[:1], fit, programme)
    expected = np.interp(criticality, own[0], own[1][0])
    squares = float(((losses[0] - expected) ** 2).sum())
    freedom = len(criticality) - (2 if fit == "linear" else len(np.unique(expected.round(9))))
    if freedom:
        random = np.random.default_rng(SEED + 1)
        of_observers = (losses[1:] - losses[0]).var(axis=1, ddof=1).mean()
        variance = (squares / random.chisquare(freedom, len(losses)) - of_observers).clip(0)
        variance[0] = 0
        losses = losses + np.sqrt(variance)[:, None] * random.standard_normal(losses.shape)
    spread = float(losses[0].var()) * len(criticality)
    explained = 1 - squares / spread if spread > 1e-12 else None
    knots, values = _fitted(criticality, losses, fit, programme)
    # Rounded, so that sources which all score the threshold exactly do not pass it by a rounding error.
    return Relation(knots, values.round(9), explained, freedom > 0)


def _fitted(criticality: Floats, losses: Floats, fit: str, programme: Programme) -> tuple[Floats, Floats]:
    intercept, slope = straight_line(criticality, losses)
    tested, place, counts = np.unique(criticality, return_inverse=True, return_counts=True)
    ends = np.array([min(programme.edges[0], tested[0]), max(programme.edges[-1], tested[-1])])
    if fit == "linear":
        return ends, intercept[:, None] + slope[:, None] * ends
    means = losses @ (place[:, None] == np.arange(len(tested))) / counts
    rising = np.array([isotonic_regression(row, weights=counts).x for row in means])
    # Holding the end values would deny that harder programmes fare worse, so the line's slope carries on.
    outer = rising[:, [0, -1]] + slope.clip(0)[:, None] * (ends - tested[[0, -1]])
    return np.r_[ends[0], tested, ends[1]], np.hstack([outer[:, :1], rising, outer[:, 1:]])
