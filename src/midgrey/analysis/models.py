"""From votes to each stimulus's score, and from those to the score of a set of stimuli."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from midgrey.analysis.ratings import Codes, Floats, Ratings, mean, pair_up, ratio, total


@dataclass(frozen=True)
class Estimates:
    """One element for each thing scored; NaN where there are too few observers."""

    n: Codes  # observers
    score: Floats
    sd: Floats
    error: Floats  # the standard error of the score


@dataclass(frozen=True)
class Fit:
    """A model's scores for the stimuli, and how each observer moved them."""

    stimuli: Estimates
    cells: Ratings  # one value for each observer and stimulus
    influence: Floats  # of each cell; over a stimulus, the squares sum to its squared standard error


def fit_means(ratings: Ratings) -> Fit:
    """BT.500's mean score. An observer's repeated votes are averaged first, so that N counts people."""
    cells = ratings.averaged()
    n = np.bincount(cells.stimulus, minlength=cells.stimuli)
    score = mean(cells.stimulus, cells.value, cells.stimuli)
    deviation = cells.value - score[cells.stimulus]
    sd = np.sqrt(ratio(total(cells.stimulus, deviation * deviation, cells.stimuli), n - 1))
    influence = ratio(deviation, np.sqrt(n * (n - 1.0))[cells.stimulus])
    return Fit(Estimates(n, score, sd, ratio(sd, np.sqrt(n))), cells, influence)


def pool(fit: Fit, member: Codes, size: int) -> Estimates:
    """The mean score of each of `size` sets of stimuli; `member` gives each stimulus's set.

    An observer's votes are not independent, so their influences are summed before they are squared.
    With no vote missing, that is the standard error of the observers' own means over the set.
    """
    rated = fit.stimuli.n > 0
    score = mean(member[rated], fit.stimuli.score[rated], size)
    cell_set = member[fit.cells.stimulus]
    # A lone vote has no spread of its own. Its distance from the set's mean errs on the wide side.
    influence = np.where(np.isnan(fit.influence), fit.cells.value - score[cell_set], fit.influence)
    pair, pair_set, _ = pair_up(cell_set, fit.cells.observer)
    by_observer = total(pair, influence, len(pair_set))
    n = np.bincount(pair_set, minlength=size)
    error = ratio(np.sqrt(total(pair_set, by_observer**2, size)), np.bincount(member[rated], minlength=size))
    error[n < 2] = np.nan
    return Estimates(n, score, error * np.sqrt(n), error)


def standard_margin(estimates: Estimates) -> Floats:
    """Half the width of BT.500's 95 % interval."""
    return 1.96 * estimates.error


MODELS: dict[str, Callable[[Ratings], Fit]] = {"mean": fit_means}
INTERVALS: dict[str, Callable[[Estimates], Floats]] = {"standard": standard_margin}
