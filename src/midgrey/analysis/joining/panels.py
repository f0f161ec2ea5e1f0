"""Each test's own scores, and how each of its observers moved them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from midgrey.analysis.groups import split
from midgrey.analysis.ratings import Codes, Floats
from midgrey.analysis.results import Analysis
from midgrey.analysis.scoring import fit_group
from midgrey.errors import MidgreyError
from midgrey.standards.bt500 import REFERENCE
from midgrey.standards.methods import Scoring
from midgrey.votes.table import Votes


@dataclass(frozen=True)
class Panel:
    """One test, with only the stimuli that have a score of their own."""

    name: str
    method: str | None
    scale: tuple[float, float]
    falling: bool | None  # larger scores are worse; None where only the scores can tell
    stimuli: list[str]
    described: dict[str, list[Any]]  # as a `Group`'s
    score: Floats
    n: Codes
    influence: csr_array  # stimulus × observer; the squares in a row sum to the variance of its score
    observers: list[tuple[str, str | int]]  # equal in two tests only for one person


def panels_of(table: str, votes: Votes, analysis: Analysis, several: bool) -> Iterator[Panel]:
    """The test in a table, or one for each of its groups, without the observers whom screening rejected.

    Within a table, a name is one person in every test. If it is not, intervals are still right on average.
    """
    settings = analysis.settings
    for group in split(votes, settings.by):
        name = name_of(table, group.name, several)
        out = {each.observer for each in analysis.rejected if each.group == group.name}
        fit = fit_group(group, np.array([each in out for each in group.observers]), settings)
        scores, cells = fit.stimuli, fit.cells
        # A hidden reference has the top grade in every test by definition, which is no sign of agreement.
        defined = np.array([bool(group.relative) and c == REFERENCE for c in group.described["condition"]])
        kept = np.flatnonzero(np.isfinite(scores.score) & ~defined)
        spreads = scores.sd[kept][np.isfinite(scores.sd[kept])]
        if not len(spreads):
            cause = "has no stimulus with two observers' votes, so nothing says how sure its scores are."
            raise MidgreyError(name, cause, "Leave it out, or tell the tests apart by another column.")
        # A lone vote has no spread of its own, and is given the test's.
        moved = np.where(np.isfinite(fit.influence), fit.influence, np.sqrt(np.mean(spreads**2)))
        shape = len(group.stimuli), cells.observers
        yield Panel(
            name,
            settings.method,
            settings.scale,
            _falling(votes),
            [group.stimuli[at] for at in kept],
            {column: [values[at] for at in kept] for column, values in group.described.items()},
            scores.score[kept],
            scores.n[kept],
            csr_array((moved, (cells.stimulus, cells.observer)), shape=shape)[kept],
            [(name, at) for at in range(cells.observers)]
            if votes.anonymous
            else [(table, observer) for observer in group.observers],
        )


def _falling(votes: Votes) -> bool | None:
    """A scale through zero may hold what was lost against a reference, or what was gained."""
    if votes.method:
        return votes.method.scoring is Scoring.DIFFERENCE
    return None if votes.scale.low < 0 else False


def name_of(table: str, group: str | None, several: bool) -> str:
    """
    >>> name_of("votes", None, True), name_of("votes", "Paris", False), name_of("2024", "Paris", True)
    ('votes', 'Paris', '2024/Paris')
    """
    return table if group is None else f"{table}/" * several + (group or "(blank)")


def vote_variance(panel: Panel, rows: Codes) -> float:
    """Of one vote on these stimuli, without its observer's bias, which the offset takes up."""
    part = panel.influence[rows].tocoo()
    votes = np.bincount(part.col)
    squares = float(part.data @ part.data)
    whole = float(panel.n[rows][part.row] @ part.data**2) / len(rows)
    freedom = len(part.data) - np.count_nonzero(votes)
    if not (freedom and squares):
        return whole
    biases = float(np.sum(np.bincount(part.col, part.data) ** 2 / np.maximum(votes, 1)))
    return whole * max(1 - biases / squares, 0) * len(part.data) / freedom
