"""What numbers show: whether a row or a column is like the others. Both are judged alike, as lines."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from midgrey.votes.guessing.evidence import EDGE, is_anchor, kin
from midgrey.votes.sums import Marks, sum_in
from midgrey.votes.vocabulary import key

# Summaries and facts that may as well be a person, their initials or a picture's size.
ALSO_NAMES = ("max", "min", "sd", "se", "ci", "mw", "n", "media", "lab", "group")
_SAMPLE = 200  # lines, which show what is usual as well as all do
_ANOTHER_SCALE = 2  # times the usual greatest number, which no line of votes reaches


class Lines:
    """The rows of `marks` that have `names`. Those that are `said` to be summaries have that word."""

    def __init__(self, marks: Marks, names: Mapping[int, str], said: Mapping[int, str]) -> None:
        self.marks, self.names, self.said = marks, names, said
        self.summaries = {at for at, word in said.items() if key(word) not in ALSO_NAMES}
        self.voted = [at for at in names if at not in self.summaries]
        sample = [own for at in self.voted[:: 1 + 4 * len(names) // _SAMPLE] if len(own := self.numbers(at))]
        facts = [(own.max(), len(own), (own % 1 > 0).mean()) for own in sample]
        self.high, self.count, self.fraction = np.median(facts or [(0, 0, 0)], axis=0)

    @cached_property
    def kin(self) -> set[int]:
        return kin({at: self.names[at] for at in self.voted[:_SAMPLE] + self.voted[-EDGE - 1 :]})

    def numbers(self, at: int) -> Marks:
        return np.extract(np.isfinite(self.marks[at]), self.marks[at])

    def is_finer(self, at: int) -> bool:
        """Whether a line has fractions where votes are whole. Someone may give half of a few grades."""
        own, step = self.numbers(at), 0.5 if self.high <= 10 else 1
        return bool(not self.fraction and len(own) > 1 and (own % step > 0).mean() > 0.2)

    def is_outside(self, at: int) -> bool:
        """Whether a line is on another scale. On one of 100 marks, or in a few votes, lines differ widely."""
        others = self.marks[[line for line in self.voted[:_SAMPLE] if line != at]]
        others = others[np.fmax.reduce(others, axis=1) <= _ANOTHER_SCALE * abs(self.high) + 1]
        if len(others) < 2 or len(own := self.numbers(at)) < 3:
            return False
        low, high = np.nanmin(others), np.nanmax(others)
        flags = np.median(own) < 1 <= low and high <= 5  # of 0 and 1, beside five grades
        if abs(own).max() <= 1 < high / _ANOTHER_SCALE and (flags or not np.allclose(own, own.round(1))):
            return True
        if high > 10:
            return bool(np.median(own) > max(100, _ANOTHER_SCALE * high))
        reach = 1 + (high - low) / 2 * (len(own) < 10)
        return not low - reach <= np.median(own) <= high + reach

    def drop_summaries(self) -> None:
        """From the middle outwards: what sums up the lines within it, and what lies behind a summary."""
        voted = self.voted
        middle = voted[(len(voted) - 1) // 2] if voted else 0
        suspects = {*voted[:EDGE], *voted[-EDGE - 1 :]} - self.kin | self.said.keys() - self.summaries
        for at in sorted(suspects & set(voted), key=lambda at: abs(at - middle)):
            outward = 1 if at >= middle else -1
            within = [line for line in voted if (at - line) * outward > 0 and line not in self.summaries]
            if at in self.said and (at - outward in self.summaries or self.is_finer(at)):
                self.summaries.add(at)
            elif sum_in(self.marks, at, within, self.said.get(at, "")):
                beyond = [] if at in self.said else [line for line in voted if (line - at) * outward > 0]
                self.summaries.update([at], beyond)
        self.voted = [at for at in voted if at not in self.summaries]


def strangers(names: list[str], edge: int = EDGE) -> list[int]:
    """The few lines at either end that are named unlike the rest. An anchor, or av1 among h264s, belongs.

    >>> strangers(["pond_qp22", "pond_qp37", "mill_qp22", "mill_qp37", "anchor", "Mood"])
    [5]
    """
    some = {at: names[at] for at in [*range(len(names))[:_SAMPLE], *range(len(names))[-EDGE:]]}
    found = kin(some)
    odd = [at for at, name in some.items() if found and at not in found and not is_anchor(name)]
    few = len(odd) <= len(names) / 3 and not any(edge <= at < len(names) - edge for at in odd)
    return [at for at in odd if few and not any(map(str.isdigit, names[at]))]
