"""Whether a row or column of numbers was computed from the others."""

import numpy as np
from numpy.typing import NDArray

from midgrey.votes.vocabulary import key

Marks = NDArray[np.float32]  # a row or column of a table in each row, with NaN where it has no number
_SAMPLE = 30  # numbers, which show a sum as well as all do
_FEWEST = 3  # of the lines that are summed, and of the sums
_LONG = 15  # numbers, in which no observer or stimulus matches a sum by chance
_STEADY = 0.1  # the spread of an interval's ratio to its SD, which a few missed votes cause
_WIDEST = 1.7  # SDs, the interval of four votes


def sum_in(marks: Marks, at: int, others: list[int], name: str | None) -> str | None:
    """What line `at` holds of the `others`. A vote may be the greatest too, so that takes its `name`.

    With None for a name, such a sum is found in a long line that varies: enough for a doubt.

    >>> marks = np.array([[1, 2, 5], [2, 2, 4], [3, 5, 3], [2, 3, 4], [3, 5, 5]])
    >>> [sum_in(marks, at, [0, 1, 2], name) for at, name in ((3, "Ann"), (4, "Bo"), (4, "Max"))]
    ['mean', None, 'max']
    """
    places = np.flatnonzero(np.isfinite(marks[at]))[:_SAMPLE]
    if min(len(others), len(places)) < _FEWEST:
        return None
    rest = marks[np.ix_(np.array(others), places)].astype(float)
    varied = np.fmax.reduce(rest) > np.fmin.reduce(rest)
    if varied.sum() < _FEWEST:
        return None
    line, rest = marks[at, places[varied]], rest[:, varied]
    count, total, deviation = np.isfinite(rest).sum(0), np.nansum(rest, 0), np.nanstd(rest, 0)
    sums = {"mean": total / count, "sum": total, "SD": deviation * np.sqrt(count / (count - 1))}
    named = {"max": np.fmax.reduce(rest), "min": np.fmin.reduce(rest), "n": count}
    word, telling = key(name or ""), name is None and len(line) >= _LONG and len(set(line)) > 2
    sums["deviation"] = deviation
    sums |= {own: it for own, it in named.items() if own == word or (telling and (it == line).all())}
    ratio = line / sums["SD"]
    if word in ("sd", "se", "ci") and ratio.std() / _STEADY < ratio.mean() < _WIDEST:
        return "spread"
    rounding = 0.051 if np.allclose(line, line.round(1)) else 0.0051
    return next((own for own, values in sums.items() if (abs(values - line) < rounding).mean() > 0.9), None)
