"""How q(t) is drawn."""

import numpy as np

from midgrey.analysis.traces.results import Trace
from midgrey.report.traces.figures import drawn


def test_a_thinned_trace_keeps_even_a_gap_of_one_sample():
    time = tuple(t / 2 for t in range(7200) if t != 1001)
    score = tuple(20.0 if t < 500.5 else 80.0 for t in time)
    _, line, *_ = drawn(Trace(0.5, time, score, (1,) * len(time), score, score), 100)
    (gap,) = np.flatnonzero(np.isnan(line))
    assert len(line) < 105
    assert (set(line[:gap]), set(line[gap + 1 :])) == ({20}, {80})
