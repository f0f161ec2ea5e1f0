"""Standard errors of the bias and inconsistency model, by fitting it again without each observer."""

from dataclasses import dataclass

import numpy as np

from midgrey.analysis.bias import solve
from midgrey.analysis.ratings import Codes, Floats, Ratings, pair_up, ratio, total
from midgrey.progress import SILENT, Progress

MOST_VOTES_REFITTED = 20_000_000  # past this, observers are left out a batch at a time
FEWEST_BATCHES = 20
_PRECISION = 1e-4  # of each score in a refit, in standard deviations of the votes


@dataclass(frozen=True)
class Jackknife:
    shifts: (
        Floats  # batch × stimulus: how far the score moved, scaled so that the squares sum to its variance
    )
    batch: Codes  # of each vote
    stimulus: Codes  # of each vote

    def spread(self, member: Codes, size: int) -> tuple[Floats, Codes]:
        """The standard error of the sum of each set's scores, and its degrees of freedom.

        The error is NaN where leaving out one batch leaves one of the set's stimuli unrated.
        """
        squares = np.zeros(size)
        for shift in self.shifts:
            squares += total(member, shift, size) ** 2
        _, batch_set, _ = pair_up(member[self.stimulus], self.batch)
        return np.sqrt(squares), np.bincount(batch_set, minlength=size) - 1


def jackknife(ratings: Ratings, score: Floats, progress: Progress = SILENT) -> Jackknife:
    """`score` is the model's solution for all of `ratings`, which must hold a vote."""
    votes = len(ratings.value)
    voters = np.flatnonzero(np.bincount(ratings.observer))
    batches = min(len(voters), max(FEWEST_BATCHES, MOST_VOTES_REFITTED // votes))
    batch_of = np.zeros(ratings.observers, np.intp)
    # Shuffled, so that batches do not follow the design; seeded, so that results repeat.
    batch_of[np.random.default_rng(0).permutation(voters)] = np.arange(len(voters)) % batches
    ratings = ratings.take(np.argsort(ratings.observer, kind="stable"))  # which saves each refit a sort
    batch = batch_of[ratings.observer]
    within = max(_PRECISION * float(ratings.value.std()) * (ratings.stimuli / batches) ** 0.5, 1e-8)

    if votes * batches > MOST_VOTES_REFITTED / 10:
        progress.begin("Resampling observers", batches)
    else:
        progress = SILENT
    shifts = np.empty((batches, ratings.stimuli))
    for left_out in range(batches):
        shifts[left_out] = solve(ratings.where(batch != left_out), score, within).score - score
        progress.advance()
    _, rated, _ = pair_up(ratings.stimulus, batch)
    present = np.bincount(rated, minlength=ratings.stimuli)
    shifts *= np.sqrt(ratio(present.astype(np.float64) - 1, present))
    shifts[:, present == 0] = 0
    return Jackknife(shifts, batch, ratings.stimulus)
