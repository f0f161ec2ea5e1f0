"""The scale and the count of each pair, as result records."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from midgrey.analysis.pairs.fitting import BRADLEY_TERRY, THURSTONE
from midgrey.analysis.pairs.results import ConditionValue, PairCount
from midgrey.analysis.pairs.scaling import Part, Values
from midgrey.analysis.pairs.trials import Trials
from midgrey.analysis.ratings import Floats
from midgrey.progress import Progress

_LEVEL = 1e-6  # JOD: closer scores differ only by rounding, and share a rank


def condition_values(
    trials: Trials, parts: list[Part], group: str | None, graded: bool, progress: Progress
) -> list[ConditionValue]:
    size, compared = len(trials.conditions), trials.compared
    shown = np.concatenate([compared.first, compared.second])
    votes = np.bincount(shown, minlength=size)
    judges = np.bincount(np.unique(np.tile(compared.observer, 2) * size + shown) % size, minlength=size)
    rows: list[dict[str, Any]] = [{} for _ in range(size)]
    for number, part in enumerate(parts, 1):
        for key, column in _columns(part, graded, progress).items():
            for code, value in zip(part.members, column, strict=True):
                rows[code] |= {key: value, "part": number}
    return [
        ConditionValue(stimulus=name, group=group, n=int(n), votes=int(cast), **row)
        for name, n, cast, row in zip(trials.conditions, judges, votes, rows, strict=True)
    ]


def _columns(part: Part, graded: bool, progress: Progress) -> dict[str, list[Any]]:
    jod = part.scale_with_intervals(THURSTONE, progress)
    odds = part.scale_with_intervals(BRADLEY_TERRY, progress)
    figures = {"sd": jod.sd} | _with_interval(jod, "score", "ci")
    figures |= _with_interval(odds, "bradley_terry", "bradley_terry")
    if graded:
        figures |= _with_interval(part.grades(), "grade", "grade")
    order = np.argsort(-jod.value, kind="stable")
    least_lead = np.full(len(order), np.nan)
    least_lead[order[:-1]] = jod.gap_interval(order[:-1], order[1:])[0]
    return {
        key: [None if math.isnan(v) else round(v, 12) + 0.0 for v in column.tolist()]
        for key, column in figures.items()
    } | {
        "rank": (1 + (jod.value > jod.value[:, None] + _LEVEL).sum(axis=1)).tolist(),
        "clear_of_next": [None if math.isnan(lead) else lead > 0 for lead in least_lead.tolist()],
    }


def _with_interval(values: Values, name: str, prefix: str) -> dict[str, Floats]:
    low, high = values.interval()
    return {name: values.value, f"{prefix}_low": low, f"{prefix}_high": high}


def pair_counts(trials: Trials, group: str | None, graded: bool) -> Iterator[PairCount]:
    compared = trials.compared
    low, high, pair = compared.pairs
    wins, ties, losses = (np.bincount(pair, np.sign(compared.for_lower) == sign) for sign in (1, 0, -1))
    mean = np.bincount(pair, compared.for_lower) / np.bincount(pair)
    for index in range(len(low)):
        yield PairCount(
            condition=trials.conditions[low[index]],
            against=trials.conditions[high[index]],
            group=group,
            wins=int(wins[index]),
            losses=int(losses[index]),
            ties=int(ties[index]),
            mean_grade=float(mean[index]) if graded else None,
        )
