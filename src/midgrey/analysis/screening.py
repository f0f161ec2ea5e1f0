"""Rules that decide which observers' votes count."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from midgrey.analysis.correlation import correlations
from midgrey.analysis.ratings import Flags, Ratings, mean, optional, ratio, total
from midgrey.standards.methods import Method

# Whole-number votes often land exactly on a limit, where rounding must not decide.
_ROUNDING = 1e-9

NORMAL_KURTOSIS = (2, 4)
NORMAL_LIMIT, OTHER_LIMIT = 2, math.sqrt(20)  # in standard deviations
MOST_OUTLYING = 0.05  # share of an observer's votes
ONE_SIDED = 0.3  # |P - Q| / (P + Q)
USUAL_RULE = "kurtosis"  # whose verdicts are given as advice where no rule is named


@dataclass(frozen=True)
class Verdicts:
    """One element for each observer. The keys of `evidence` are fields of `ObserverResult`."""

    rejected: Flags
    reasons: list[str]
    evidence: Mapping[str, list[Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class Threshold:
    """What correlation screening holds observers to."""

    ceiling: float = Method.min_correlation  # BT.500's MCT
    fixed: float | None = None  # a Pearson correlation, in place of BT.500's rule


@dataclass(frozen=True)
class Rule:
    title: str
    explanation: str
    judge: Callable[[Ratings, Threshold], Verdicts]


def keep_all(ratings: Ratings) -> Verdicts:
    return Verdicts(np.zeros(ratings.observers, bool), ["Kept: not screened."] * ratings.observers)


def as_advice(verdicts: Verdicts) -> Verdicts:
    """The usual rule's reasons, with nobody rejected."""
    flags = verdicts.rejected.tolist()
    reasons = [
        f"Kept, and would {'be rejected by' if flag else 'pass'} {USUAL_RULE} screening:"
        + why.partition(":")[2]
        for flag, why in zip(flags, verdicts.reasons, strict=True)
    ]
    return Verdicts(np.zeros_like(verdicts.rejected), reasons, {**verdicts.evidence, "would_reject": flags})


def screen_by_kurtosis(ratings: Ratings) -> Verdicts:
    """BT.500's rule: reject observers who often stray far from the panel, in both directions."""
    shown, size = ratings.presentations()
    deviation = ratings.value - mean(shown, ratings.value, size)[shown]
    squared = deviation * deviation
    count = np.bincount(shown, minlength=size)
    squares = total(shown, squared, size)
    spread = np.sqrt(ratio(squares, count - 1))
    kurtosis = ratio(count * total(shown, squared * squared, size), squares * squares)
    normal = (kurtosis >= NORMAL_KURTOSIS[0] - _ROUNDING) & (kurtosis <= NORMAL_KURTOSIS[1] + _ROUNDING)
    limit = np.where(normal, NORMAL_LIMIT, OTHER_LIMIT) * spread * (1 - _ROUNDING)
    # With no spread, every vote would count as both a high and a low outlier.
    limit = np.where(spread > _ROUNDING, limit, np.inf)[shown]

    def each_observer(chosen: Flags) -> list[int]:
        return [int(n) for n in np.bincount(ratings.observer[chosen], minlength=ratings.observers)]

    above, below = each_observer(deviation >= limit), each_observer(deviation <= -limit)
    votes = np.bincount(ratings.observer, minlength=ratings.observers).tolist()
    verdicts = [kurtosis_verdict(*counts) for counts in zip(above, below, votes, strict=True)]
    return Verdicts(
        np.array([rejected for rejected, _ in verdicts], bool),
        [reason for _, reason in verdicts],
        {"above": above, "below": below},
    )


def kurtosis_verdict(above: int, below: int, votes: int) -> tuple[bool, str]:
    """Whether these counts reject an observer, and why.

    >>> kurtosis_verdict(2, 2, 40)[1]
    'Rejected: 4 of 40 votes (10.0 %) lay far from the panel, 2 above and 2 below: over 5 %, on both sides.'
    """
    outlying = above + below
    if not outlying:
        return False, f"Kept: no vote of {votes} lay far from the panel."
    counts = (
        f"{outlying} of {votes} votes ({100 * outlying / votes:.1f} %) lay far from the panel, "
        f"{above} above and {below} below"
    )
    limit = f"{100 * MOST_OUTLYING:g} %"
    if outlying / votes <= MOST_OUTLYING:
        return False, f"Kept: {counts}: within the {limit} allowed."
    if abs(above - below) / outlying >= ONE_SIDED:
        return False, f"Kept: {counts}: over {limit}, but mostly on one side."
    return True, f"Rejected: {counts}: over {limit}, on both sides."


def screen_by_correlation(ratings: Ratings, threshold: Threshold) -> Verdicts:
    """BT.500's rule: reject observers whose votes follow the panel's means too loosely."""
    pearson, spearman, constant = correlations(ratings)
    if threshold.fixed is not None:
        r, limit, measure, basis = pearson, threshold.fixed, "Pearson correlation", "fixed threshold"
    else:
        r, limit, measure, basis = (
            np.minimum(pearson, spearman),
            threshold.ceiling,
            "correlation",
            "threshold",
        )
        known = r[~np.isnan(r)]
        if len(known) > 1:
            limit = min(limit, float(known.mean() - known.std(ddof=1)))
    rejected = constant | (r < limit - _ROUNDING)

    def reason(value: float, is_rejected: bool) -> str:
        if math.isnan(value) and is_rejected:
            return "Rejected: gave the same vote to stimuli that the panel told apart."
        if math.isnan(value):
            return "Kept: a correlation needs votes on three stimuli, and a panel that tells them apart."
        verdict, side = ("Rejected", "below") if is_rejected else ("Kept", "not below")
        digits = 3 if abs(value - limit) > 1e-3 else 6
        against = f"{side} the {basis} of {limit:.{digits}f}"
        return f"{verdict}: {measure} with the panel {value:.{digits}f}, {against}."

    return Verdicts(
        rejected,
        [reason(*pair) for pair in zip(r.tolist(), rejected.tolist(), strict=True)],
        {"pearson": optional(pearson), "spearman": optional(spearman)},
    )


RULES: dict[str, Rule] = {
    "none": Rule(
        "no screening",
        "Observers were not screened: every vote counts.",
        lambda ratings, _: keep_all(ratings),
    ),
    "kurtosis": Rule(
        "kurtosis screening",
        "Screening is applied once, by the kurtosis rule of ITU-R BT.500. A vote is far from the panel "
        "if it lies at least 2 standard deviations from the mean of its presentation, or √20 where the "
        "votes are not normally distributed (kurtosis outside 2 to 4). An observer is rejected if over 5 % "
        "of their votes are far, and those fall on both sides: |above − below| is under 0.3 of their sum. "
        "An observer who is only harsh or only lenient is kept.",
        lambda ratings, _: screen_by_kurtosis(ratings),
    ),
    "correlation": Rule(
        "correlation screening",
        "Screening is applied once, by the correlation rule of ITU-R BT.500. An observer's correlation is "
        "the smaller of the Pearson and Spearman correlations of their votes with the panel's means. The "
        "threshold is one standard deviation below the panel's mean correlation, up to a ceiling set for the "
        "method. An observer below it is rejected, as is one whose votes are all the same.",
        screen_by_correlation,
    ),
}
