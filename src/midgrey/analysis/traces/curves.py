"""q(t) and P(q) (the cable draft, Annex 1 §1.1.7)."""

from collections.abc import Iterator, Sequence

import numpy as np

from midgrey.analysis.models import INTERVALS, fit_means
from midgrey.analysis.ratings import Codes, Floats, Ratings, members, optional
from midgrey.analysis.traces.results import Histogram, Segment, SessionTrace, Trace
from midgrey.analysis.traces.samples import DIGITS, Samples
from midgrey.standards.scales import Scale

BINS = 20  # four to each of the scale's five lengths


def quality(samples: Samples, viewings: Codes, interval: str, offset: Floats | None = None) -> Trace:
    """The mean over observers at each moment of these viewings, in which each observer counts once.

    `offset` is added to the times of each viewing.
    """
    rows = samples.rows_of(viewings)
    if not len(rows):
        return Trace()
    viewing, time = samples.viewing[rows], samples.time[rows]
    if offset is not None:
        time = (time + offset[viewing]).round(DIGITS)
    moments, moment = np.unique(time, return_inverse=True)
    observer = samples.observer[viewing]
    # Marked as repetitions, so that an observer's several samples of a moment are averaged first.
    marks = Ratings(
        observer, moment, np.ones_like(moment), samples.score[rows], int(observer.max()) + 1, len(moments)
    )
    found = fit_means(marks).stimuli
    margin = INTERVALS[interval].margin(found)
    return Trace(
        step=float(samples.step[viewings].max()),
        time=tuple(moments.tolist()),
        score=tuple(found.score.tolist()),
        n=tuple(found.n.tolist()),
        ci_low=tuple(optional(found.score - margin)),
        ci_high=tuple(optional(found.score + margin)),
    )


def histogram(traces: Sequence[Trace], scale: Scale) -> Histogram | None:
    """The share of these traces' time that q(t) spent at each level."""
    edges, seconds = np.linspace(scale.low, scale.high, BINS + 1), np.zeros(BINS)
    for trace in traces:
        levels = np.clip(np.round(trace.score, 9), scale.low, scale.high)
        seconds += np.histogram(levels, edges)[0] * (trace.step or 0)
    if not seconds.any():
        return None
    summed = seconds.cumsum()
    shares = (seconds / summed[-1]).tolist(), (summed / summed[-1]).tolist()
    return Histogram(tuple(edges.tolist()), *map(tuple, shares))


def sessions(samples: Samples, viewings: Codes, group: str | None, interval: str) -> Iterator[SessionTrace]:
    """q(t) through each session whose observers all saw the same segments in a known order."""
    if samples.order is None:
        return
    votes = samples.viewings
    session, stimulus = votes.coded("session"), votes.coded("stimulus")
    offset, order = np.zeros(len(samples.step)), samples.order
    for code, whole in sorted(
        enumerate(members(session.codes, len(session.names))),
        key=lambda each: _natural(session.names[each[0]]),
    ):
        own = np.intersect1d(whole, viewings)
        _, first, place = np.unique(order[whole], return_index=True, return_inverse=True)
        shown = whole[first]
        if not len(own) or (stimulus.codes[whole] != stimulus.codes[shown][place]).any():
            continue
        starts = (samples.length[shown].cumsum() - samples.length[shown]).round(DIGITS)
        offset[whole] = starts[place] - samples.start[whole]
        trace = quality(samples, own, interval, offset)
        yield SessionTrace(
            session=session.names[code],
            group=group,
            segments=tuple(
                Segment(stimulus.names[stimulus.codes[at]], start, float(samples.length[at]))
                for at, start in zip(shown, starts.tolist(), strict=True)
            ),
            trace=trace,
            histogram=histogram([trace], votes.scale),
        )


def _natural(name: str) -> list[str]:
    """Sorts session 2.1 before 10.1."""
    return [part.rjust(8) for part in name.split(".")]
