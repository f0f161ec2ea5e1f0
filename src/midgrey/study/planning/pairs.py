"""Choosing pairs of conditions where there is no time for all of them."""

from random import Random

import numpy as np


class PairChooser:
    """Deals one source's pairs to one group after another.

    In order of weight, a pair should link parts of the group's own design, link parts of the panel's, have
    been dealt least, and involve the conditions that the group has seen least.
    """

    def __init__(self, conditions: int) -> None:
        self._first, self._second = np.triu_indices(conditions, 1)
        self._dealt = np.zeros(len(self._first))
        self._panel = np.arange(conditions)  # the part that each condition belongs to

    @property
    def connected(self) -> bool:
        """Whether the pairs dealt so far link every condition with every other."""
        return bool((self._panel == self._panel[0]).all())

    def choose(self, count: int, random: Random) -> list[int]:
        """Indices into `itertools.combinations(conditions, 2)`."""
        first, second = self._first, self._second
        own, seen = np.arange(len(self._panel)), np.zeros(len(self._panel))
        luck = np.array(random.sample(range(len(first)), len(first)))
        taken = np.zeros(len(first), bool)
        for _ in range(count):
            linked = [parts[first] == parts[second] for parts in (self._panel, own)]
            best = np.lexsort((luck, seen[first] + seen[second], self._dealt, *linked, taken))[0]
            taken[best] = True
            self._dealt[best] += 1
            seen[[first[best], second[best]]] += 1
            for parts in (own, self._panel):
                parts[parts == parts[first[best]]] = parts[second[best]]
        return random.sample(np.flatnonzero(taken).tolist(), count)
