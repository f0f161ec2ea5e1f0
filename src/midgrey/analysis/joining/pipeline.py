"""The whole of joining: match, fit, and set the tests beside each other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import polars as pl

from midgrey.analysis.cautions import unlike_sources
from midgrey.analysis.correlation import FEWEST_STIMULI
from midgrey.analysis.joining.cautions import (
    cautions,
    out_of_line,
    refuse_reversed,
    refuse_unknown_gains,
    refuse_unlike_scales,
)
from midgrey.analysis.joining.distances import check_distances
from midgrey.analysis.joining.fitting import Line, cells_of, fit_line
from midgrey.analysis.joining.matching import FEWEST, Matching, linking_order, match
from midgrey.analysis.joining.panels import Panel, name_of, panels_of
from midgrey.analysis.joining.results import Agreement, CommonScore, Joined, JoinedScore, MappedTest
from midgrey.analysis.ratings import Floats, members
from midgrey.analysis.results import Analysis
from midgrey.errors import MidgreyError, known_word, suggest
from midgrey.votes.table import Votes


def join_tests(
    tables: Mapping[str, tuple[Votes, Analysis]],
    onto: str | None = None,
    common: Sequence[str] = (),
    fit: str = "linear",
) -> Joined:
    """Each table is a test, or holds one for each group of its analysis. `onto` is by default the first."""
    fit, several = known_word(fit, FEWEST, "--fit", "kind of fit"), len(tables) > 1
    owned = [(p, each[1]) for name, each in tables.items() for p in panels_of(name, *each, several)]
    panels, names = [panel for panel, _ in owned], [panel.name for panel, _ in owned]
    if len(panels) < 2:
        remedy = "Give two or more studies or files, or --by with the column that tells the tests apart."
        raise MidgreyError(next(iter(tables.values()))[0].origin, "is only one test.", remedy)
    if onto is not None and onto not in names:
        raise MidgreyError("--onto", f'"{onto}" is not one of the tests.', suggest(onto, names))
    at = names.index(onto or names[0])
    base, analysis = owned[at]
    distances = check_distances(tables)
    if fit == "offset":
        refuse_unlike_scales(panels, base)
    matching = match(panels, common)
    order = linking_order(panels, matching, at, fit)
    line = fit_line(cells_of(panels, matching), order, fit == "linear", base.scale[1] - base.scale[0])
    margins = line.mapping_margins()
    if fit == "linear":
        refuse_unknown_gains(panels, line, margins[1])
    stimuli = tuple(_stimuli(panels, at, line))
    found = Joined(
        settings=replace(analysis.settings, interval="calibrated"),
        reading=analysis.reading,
        simulated=any(each.simulated for _, each in tables.values()),
        warnings=(),
        onto=base.name,
        fit=fit,
        matched_by=matching.by,
        disagreement=line.disagreement**0.5,
        stimuli=stimuli,
        tests=tuple(_tests(panels, matching, order, line, margins, FEWEST[fit])),
        agreement=tuple(_agreement(panels, matching, line)),
        common=tuple(_common(names, stimuli, line)),
        observers=tuple(
            replace(observer, group=name_of(name, observer.group, several))
            for name, (_, each) in tables.items()
            for observer in each.observers
        ),
    )
    refuse_reversed(found, panels, line)
    own = [f"{name}: " * several + text for name, (_, each) in tables.items() for text in _warnings(each)]
    return replace(found, warnings=(*own, *distances, *cautions(found, panels, line)))


def _warnings(analysis: Analysis) -> list[str]:
    """A test's own, without those about the means of its conditions, which are not joined."""
    groups = (
        replace(
            analysis,
            stimuli=tuple(row for row in analysis.stimuli if row.group == group),
            conditions=tuple(row for row in analysis.conditions if row.group == group),
        )
        for group in analysis.groups
    )
    of_conditions = tuple(text for scores in groups for text in unlike_sources(scores))
    return [text for text in analysis.warnings if not text.endswith(of_conditions)]


def _stimuli(panels: Sequence[Panel], onto: int, line: Line) -> Iterator[JoinedScore]:
    cells = line.cells
    labels = [
        each
        for panel in panels
        for each in zip(panel.stimuli, panel.described["source"], panel.described["condition"], strict=True)
    ]
    low, high = line.reach[cells.test].T
    beyond = (line.mapped < low) | (line.mapped > high)
    places = members(cells.stimulus, len(line.quality))
    for own, score, margin in zip(places, line.quality.tolist(), line.score_margins().tolist(), strict=True):
        stimulus, source, condition = labels[own[np.argmax(cells.test[own] == onto)]]
        yield JoinedScore(
            stimulus=stimulus,
            source=source,
            condition=condition,
            tests=", ".join(panels[at].name for at in cells.test[own]),
            n=int(cells.n[own].sum()),
            score=score,
            ci_low=score - margin,
            ci_high=score + margin,
            extrapolated=bool(beyond[own].all()),
        )


def _tests(
    panels: Sequence[Panel],
    matching: Matching,
    order: list[int],
    line: Line,
    margins: list[Floats],
    fewest: int,
) -> Iterator[MappedTest]:
    fitted = np.split(line.free, 2)
    for at, panel in enumerate(panels):
        before = order[1 : order.index(at)] if len(matching.shared(at, order[0])[0]) < fewest else []
        (offset, offset_low, offset_high), (gain, gain_low, gain_high) = (
            _interval(float(value[at]), float(margin[at]) if free[at] else None)
            for value, margin, free in zip((line.offset, line.gain), margins, fitted, strict=True)
        )
        yield MappedTest(
            test=panel.name,
            method=panel.method,
            scale=panel.scale,
            stimuli=len(panel.stimuli),
            common=int(line.cells.common[line.cells.test == at].sum()),
            through=", ".join(panels[b].name for b in before if len(matching.shared(at, b)[0])) or None,
            offset=offset,
            offset_low=offset_low,
            offset_high=offset_high,
            gain=gain,
            gain_low=gain_low,
            gain_high=gain_high,
        )


def _interval(value: float, margin: float | None) -> tuple[float, float | None, float | None]:
    return (value, None, None) if margin is None else (value, value - margin, value + margin)


def _agreement(panels: Sequence[Panel], matching: Matching, line: Line) -> Iterator[Agreement]:
    starts = np.searchsorted(line.cells.test, range(len(panels)))
    for first, second in combinations(range(len(panels)), 2):
        here, there = matching.shared(first, second)
        if not len(here):
            continue
        here, there = here + starts[first], there + starts[second]
        x, y = line.mapped[here], line.mapped[there]
        ranks = (pl.Series(each).round(9).rank().to_numpy() for each in (x, y))
        yield Agreement(
            first=panels[first].name,
            second=panels[second].name,
            common=len(x),
            pearson=_correlation(x, y),
            spearman=_correlation(*ranks),
            rmse=float(np.sqrt(np.mean((x - y) ** 2))),
            expected_rmse=float(np.sqrt(np.mean(line.noise[here] + line.noise[there]))),
        )


def _correlation(x: Floats, y: Floats) -> float | None:
    return float(np.corrcoef(x, y)[0, 1]) if len(x) >= FEWEST_STIMULI and np.ptp(x) and np.ptp(y) else None


def _common(names: Sequence[str], stimuli: Sequence[JoinedScore], line: Line) -> Iterator[CommonScore]:
    cells, odd = line.cells, out_of_line(line)
    errors = np.sqrt(cells.influence.power(2).sum(axis=1))
    for at in np.flatnonzero(cells.common):
        yield CommonScore(
            stimulus=stimuli[cells.stimulus[at]].stimulus,
            test=names[cells.test[at]],
            own=float(cells.score[at]),
            own_error=float(errors[at]),
            mapped=float(line.mapped[at]),
            others=float(line.mapped[at] - line.residual[at] / (1 - line.share[at])),
            out_of_line=bool(odd[at]),
        )
