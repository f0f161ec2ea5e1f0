"""One overall rating from q(t), by a memory that fades exponentially."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from midgrey.analysis.traces.results import RecencyFit, Trace
from midgrey.errors import MidgreyError

RECENCY = 26.0  # seconds (Hamberg and de Ridder, 1999)
SHORTEST, LONGEST = 1.0, 1000.0  # the time constants that a fit tries
_FEWEST = 5  # stimuli; with fewer, some constant fits almost anything


def overall(time: ArrayLike, score: ArrayLike, recency: float) -> float:
    """The mean of q(t), weighted by exp(-(seconds before its end) / recency).

    >>> round(overall([0, 26], [0, 100], 26), 1)
    73.1
    """
    moments = np.asarray(time)
    return float(np.average(np.asarray(score), weights=np.exp((moments - moments[-1]) / recency)))


def fit_recency(
    traces: Sequence[tuple[str, Trace]], ratings: Mapping[str, float], place: str
) -> tuple[float, RecencyFit]:
    """The time constant whose overall ratings correlate best with the viewers', on whatever scale."""
    rated = [(name, trace) for name, trace in traces if trace.time and name in ratings]
    if (matched := len({name for name, _ in rated})) < _FEWEST:
        raise MidgreyError(
            place,
            f"rates {matched} of the stimuli that have traces, and a fit needs {_FEWEST}.",
            f'Name the stimuli as the traces do, such as "{traces[0][0]}".',
        )
    curves = [(np.array(trace.time), np.array(trace.score)) for _, trace in rated]
    given = [ratings[name] for name, _ in rated]

    def correlation(recency: float) -> float:
        ours = [overall(time, score, recency) for time, score in curves]
        return float(np.corrcoef(ours, given)[0, 1]) if min(np.ptp(ours), np.ptp(given)) > 1e-9 else 0.0

    best = max(np.geomspace(SHORTEST, LONGEST, 31).tolist(), key=correlation)
    near = np.geomspace(max(best / 1.3, SHORTEST), min(best * 1.3, LONGEST), 53)
    best = max((float(f"{value:.3g}") for value in near), key=correlation)
    if correlation(best) <= 0:
        cause = "holds ratings that do not rise with the traces, so no time constant fits them."
        raise MidgreyError(place, cause, "Give ratings in which higher is better.")
    return best, RecencyFit(matched, correlation(best), correlation(np.inf))
