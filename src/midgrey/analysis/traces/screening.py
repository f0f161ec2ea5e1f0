"""Screening of observers on their mean marks in short windows (BT.500's rule for continuous tests)."""

from dataclasses import replace

import numpy as np

from midgrey.analysis.ratings import Codes, Ratings, mean, pair_up
from midgrey.analysis.screening import ONE_SIDED, Verdicts, screen_by_kurtosis
from midgrey.analysis.traces.samples import Samples

WINDOW = 10.0  # seconds
MOST_SHIFTED, MOST_ERRATIC = 0.2, 0.1  # shares of an observer's windows

EXPLANATION = (
    "Screening is applied once, after the rule of ITU-R BT.500 for continuous tests, whose figures were not "
    f"checked against its text. Each trace is averaged in windows of {WINDOW:g} s. A window is far from the "
    "panel if it lies at least 2 standard deviations from the panel's mean, or √20 where the marks are not "
    f"normally distributed. An observer is rejected if over {100 * MOST_SHIFTED:g} % of their windows are "
    "far on one side. The others' constant offsets are then removed and the windows counted again: an "
    f"observer is rejected if over {100 * MOST_ERRATIC:g} % are far, and those fall on both sides."
)


def windows(samples: Samples, viewings: Codes) -> Ratings:
    """Each observer's mean mark in each window of these viewings. A window stands as a stimulus."""
    votes, rows = samples.viewings, samples.rows_of(viewings)
    shown = votes.coded("stimulus").codes
    if "repetition" in votes.frame:
        shown = pair_up(shown, votes.coded("repetition").codes)[0]
    viewing = samples.viewing[rows]
    index = ((samples.time[rows] - samples.start[viewing]) / WINDOW + 1e-7).astype(np.intp)
    window, known, _ = pair_up(shown[viewing], index)
    cell, cell_window, observer = pair_up(window, samples.observer[viewing])
    value = mean(cell, samples.score[rows], len(observer))
    panel = int(samples.observer.max()) + 1
    return Ratings(observer, cell_window, np.zeros_like(observer), value, panel, len(known))


def screen_windows(marks: Ratings) -> Verdicts:
    """Reject those who lie to one side of the panel, and then those who stray to both."""
    counts = np.bincount(marks.observer, minlength=marks.observers)
    first = screen_by_kurtosis(marks).evidence
    shifted = np.maximum(first["above"], first["below"]) > MOST_SHIFTED * counts + 1e-9
    rest = marks.without(shifted)
    apart = rest.value - mean(rest.stimulus, rest.value, rest.stimuli)[rest.stimulus]
    offset = mean(rest.observer, apart, rest.observers)
    second = screen_by_kurtosis(replace(rest, value=rest.value - offset[rest.observer])).evidence
    above, below = (np.where(shifted, first[side], second[side]) for side in ("above", "below"))
    far = above + below
    erratic = (far > MOST_ERRATIC * counts + 1e-9) & (np.abs(above - below) < ONE_SIDED * far - 1e-9)

    def reason(at: int) -> str:
        found = f"{far[at]} of {counts[at]} windows lay far from the panel"
        sides = f", {above[at]} above and {below[at]} below" if far[at] else ""
        if shifted[at]:
            return f"Rejected: {found}{sides}: over {100 * MOST_SHIFTED:g} % on one side."
        if erratic[at]:
            limit = f"over {100 * MOST_ERRATIC:g} %, on both sides"
            return f"Rejected: without their offset, {found}{sides}: {limit}."
        return f"Kept: without their offset, {found}{sides}."

    reasons = [reason(at) for at in range(marks.observers)]
    return Verdicts(shifted | erratic, reasons, {"above": above.tolist(), "below": below.tolist()})
