"""An offset and a gain for every test at once, and the error that they bring.

offset(test) + gain(test) × score(test, stimulus) = quality(stimulus) + sampling + disagreement.
Each score is set against the weighted mean of all the tests, whose error is uncorrelated with the residual.
For two tests that is Deming's regression: noise does not flatten the gain, and neither test is favoured.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.special import stdtrit

from midgrey.analysis.joining.matching import Matching
from midgrey.analysis.joining.panels import Panel, vote_variance
from midgrey.analysis.ratings import Codes, Flags, Floats, total

_MOST_ROUNDS = 200  # a common set that shows the gain at all takes about ten
_PRECISION = 1e-8  # of the scale


@dataclass(frozen=True)
class Cells:
    """One element for each test's score of a stimulus, test after test."""

    test: Codes
    stimulus: Codes
    score: Floats
    n: Codes
    common: Flags
    noise: Floats  # the score's variance, pooled: a stimulus's own would give a unanimous one all the weight
    influence: csr_array  # cell × observer
    home: Codes  # each observer's first test


def cells_of(panels: Sequence[Panel], matching: Matching) -> Cells:
    stimulus = np.concatenate(matching.codes)
    test = np.repeat(np.arange(len(panels)), [len(panel.score) for panel in panels])
    common = np.bincount(stimulus)[stimulus] > 1
    people: dict[object, int] = {}
    home: list[int] = []
    rows, columns, values, noise = [], [], [], []
    for at, panel in enumerate(panels):
        own = panel.influence.tocoo()
        voters, voter = np.unique(own.col, return_inverse=True)
        codes = np.array([people.setdefault(panel.observers[each], len(people)) for each in voters])
        home += [at] * (len(people) - len(home))
        rows.append(own.row + np.searchsorted(test, at))
        columns.append(codes[voter])
        values.append(own.data)
        noise.append(vote_variance(panel, np.flatnonzero(common[test == at])) / panel.n)
    places = np.concatenate(rows), np.concatenate(columns)
    return Cells(
        test,
        stimulus,
        np.concatenate([panel.score for panel in panels]),
        np.concatenate([panel.n for panel in panels]),
        common,
        np.concatenate(noise),
        csr_array((np.concatenate(values), places), shape=(len(test), len(people))),
        np.array(home),
    )


@dataclass(frozen=True)
class Line:
    """The tests' mappings, and what follows from them. All is in the units of the test `onto`."""

    cells: Cells
    offset: Floats
    gain: Floats
    free: Flags  # which of the offsets, and then of the gains, are fitted
    span: float  # of the scale
    disagreement: float = 0  # a variance
    settled: bool = False

    @cached_property
    def mapped(self) -> Floats:
        return self.offset[self.cells.test] + self.gain[self.cells.test] * self.cells.score

    @cached_property
    def noise(self) -> Floats:
        return self.gain[self.cells.test] ** 2 * self.cells.noise

    @cached_property
    def weight(self) -> Floats:
        least = (1e-4 * self.span) ** 2  # even of a panel that is unanimous throughout
        return 1 / (self.noise + self.disagreement + least)

    @cached_property
    def share(self) -> Floats:
        """Of each cell in its stimulus's joined score."""
        return self.weight / np.bincount(self.cells.stimulus, self.weight)[self.cells.stimulus]

    @cached_property
    def pooling(self) -> csr_array:
        return csr_array((self.share, (self.cells.stimulus, np.arange(len(self.share)))))

    @cached_property
    def quality(self) -> Floats:
        return total(self.cells.stimulus, self.share * self.mapped, 0)

    @cached_property
    def residual(self) -> Floats:
        return self.mapped - self.quality[self.cells.stimulus]

    @cached_property
    def reach(self) -> Floats:
        """Test × (low, high): the joined scores over which common sets tie it to `onto`, link by link."""
        cells, size = self.cells, len(self.gain)
        table = np.full((size, len(self.quality)), np.nan)
        table[cells.test, cells.stimulus] = self.mapped
        has = np.isfinite(table)
        links = [
            (a, b, table[a, both]) for a, b in permutations(range(size), 2) if (both := has[a] & has[b]).any()
        ]
        found = np.where(self.free[:size, None], [np.inf, -np.inf], [-np.inf, np.inf])
        for _ in range(size - 1):  # the longest chain
            for own, other, shared in links:
                low, high = max(shared.min(), found[other, 0]), min(shared.max(), found[other, 1])
                if low <= high:
                    found[own] = min(found[own, 0], low), max(found[own, 1], high)
        return found

    @property
    def freedom(self) -> int:
        """Of the residuals."""
        return len(self.mapped) - len(self.quality) - int(self.free.sum())

    @cached_property
    def design(self) -> Floats:
        """Cell × parameter: how a score moves if its test is shifted, or stretched."""
        own = np.eye(len(self.gain))[self.cells.test]
        return np.hstack([own, own * self.quality[self.cells.stimulus, None]])[:, self.free]

    @cached_property
    def contrasts(self) -> Floats:
        """The same for its residual."""
        found: Floats = self.design - (self.pooling @ self.design)[self.cells.stimulus]
        return found

    @cached_property
    def solver(self) -> Floats:
        """Parameter × cell: the shifts and stretches that best explain a change in the scores."""
        root = np.sqrt(self.weight)
        return np.asarray(np.linalg.pinv(self.contrasts * root[:, None]) * root, np.float64)

    @cached_property
    def sampling(self) -> csr_array:
        """Cell × observer."""
        return csr_array(self.cells.influence.multiply(self.gain[self.cells.test, None]))

    def misfit_from(self, causes: csr_array) -> float:
        """The weighted sum of squared residuals to be expected of independent causes, one a column."""
        pooled, moved = self.pooling @ causes, (causes.T @ self.solver.T).T
        between = np.bincount(self.cells.stimulus, self.weight) @ _squares(pooled)
        normal = self.contrasts.T @ (self.contrasts * self.weight[:, None])
        return float(self.weight @ _squares(causes) - between - np.sum(normal @ moved * moved))

    def improved(self) -> "Line":
        """A step of Gauss and Newton's, with the disagreement by the method of moments."""
        step = np.zeros(len(self.free))
        step[self.free] = self.solver @ self.residual
        left = self.residual - self.contrasts @ step[self.free]
        excess = self.weight @ left**2 - self.misfit_from(self.sampling)
        leverage = np.sum(self.contrasts * self.solver.T, axis=1)
        disagreement = max(float(excess / (self.weight @ (1 - self.share - leverage))), 0)
        shift, stretch = np.split(step, 2)
        factor = np.exp(-stretch.clip(-1, 1))  # so that no step turns a gain round
        moves = np.abs([*(self.design @ step[self.free]), disagreement**0.5 - self.disagreement**0.5])
        return replace(
            self,
            offset=(self.offset - shift) * factor,
            gain=self.gain * factor,
            disagreement=disagreement,
            settled=bool(moves.max() < _PRECISION * self.span),
        )

    def score_margins(self) -> Floats:
        """Half the 95 % interval of each joined score."""
        cells = self.cells
        most = np.full((len(self.quality), len(self.gain)), np.inf)
        most[cells.stimulus, cells.test] = np.where(cells.n > 1, cells.n - 1, np.inf)
        return self._margins(self.pooling, self.pooling @ self.design, most)

    def mapping_margins(self) -> list[Floats]:
        """The same for the offsets, and for the gains. It is 0 for one that is not fitted."""
        size = len(self.gain)
        through = np.block([[np.eye(size), np.diag(self.offset)], [0 * np.eye(size), np.diag(self.gain)]])
        direct = csr_array((2 * size, len(self.mapped)))
        return np.split(self._margins(direct, through[:, self.free], np.full((2 * size, size), np.inf)), 2)

    def _margins(self, direct: csr_array, through: Floats, most_freedom: Floats) -> Floats:
        """For figures that move by `direct` with the scores, less `through` with the parameters.

        An observer's influences are summed before they are squared, so a panel's bias cancels where it
        should. The degrees of freedom are Satterthwaite's, over each panel and the disagreement.
        """

        def variance(causes: csr_array) -> Floats:
            own, moved = direct @ causes, causes.T @ self.solver.T
            mapping = np.sum((through @ (moved.T @ moved) - 2 * (own @ moved)) * through, axis=1)
            found: Floats = np.maximum(_squares(own) + mapping, 0)
            return found

        panels = [np.flatnonzero(self.cells.home == at) for at in range(len(self.gain))]
        parts = np.column_stack([variance(self.sampling[:, panel]) for panel in panels])
        freedom = np.minimum(most_freedom, [max(len(panel) - 1, 1) for panel in panels])
        extra = self.disagreement * variance(eye_array(len(self.mapped), format="csr"))
        whole = parts.sum(axis=1) + extra
        doubt = np.sum(parts**2 / freedom, axis=1) + extra**2 / self.freedom
        joint = np.divide(whole**2, doubt, out=np.ones(len(whole)), where=doubt > 0)
        margins: Floats = stdtrit(joint, 0.975) * np.sqrt(whole)
        return margins


def fit_line(cells: Cells, order: Sequence[int], fits_gain: bool, span: float) -> Line:
    """`order` is that of `linking_order`. Each test starts with the mean and spread of those before it."""
    offset, gain = np.zeros(len(order)), np.ones(len(order))
    known = np.full(cells.stimulus.max() + 1, np.nan)
    for at in order:
        places, own = cells.stimulus[cells.test == at], cells.score[cells.test == at]
        linked = np.isfinite(known[places])
        if linked.any():
            x, y = own[linked], known[places][linked]
            if fits_gain and np.ptp(x) and np.ptp(y):
                gain[at] = np.copysign(y.std() / x.std(), (x - x.mean()) @ y)
            offset[at] = y.mean() - gain[at] * x.mean()
        known[places[~linked]] = offset[at] + gain[at] * own[~linked]
    moves = np.arange(len(order)) != order[0]
    line = Line(cells, offset, gain, np.append(moves, moves & fits_gain), span)
    for _ in range(_MOST_ROUNDS):
        if (line := line.improved()).settled:
            break
    return line


def _squares(matrix: csr_array) -> Floats:
    return np.asarray(matrix.power(2).sum(axis=1), np.float64)
