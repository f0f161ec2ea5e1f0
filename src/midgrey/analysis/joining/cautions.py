"""When a common set cannot carry a mapping, and when it does so badly."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import stdtrit

from midgrey.analysis.joining.fitting import Line
from midgrey.analysis.joining.matching import FEWEST
from midgrey.analysis.joining.panels import Panel
from midgrey.analysis.joining.results import Agreement, Joined
from midgrey.analysis.ratings import Flags, Floats
from midgrey.errors import MidgreyError
from midgrey.text import listed

# Margins, as shares of the gain. Past the first, the gain's error is too skewed for its interval to hold.
_UNKNOWN_GAIN, _LOOSE_GAIN = 0.5, 0.25
_NARROW = 0.5  # of the range of a test's scores
_POOR_CORRELATION = 0.9  # laboratories that show the same pictures usually pass 0.95
_BEYOND_SAMPLING = 1.5  # times the expected RMSE; less comes by chance in a small common set
_FALSE_ALARM = 0.01  # the chance of calling any stimulus out of line where none is
_PLAIN_GAP = 0.15  # of the scale; a smaller one is no sign of other pictures
_COPIED = 1e-6  # times the expected RMSE: rounding, and no more
_OTHER_RATE = 1.1  # times the bit rate; one encode, measured in two ways, differs by less
_FEW_RESIDUALS = 4  # with fewer, intervals covered 88 to 94 % in simulated tests that disagreed
_NAME_THEM = "If a name stands for other pictures in another test, name the real common set with --common."


def refuse_unlike_scales(panels: Sequence[Panel], onto: Panel) -> None:
    for panel in panels:
        if panel.scale != onto.scale or _runs_against(panel, onto):
            cause = f"has another scale than {onto.name}, so an offset alone cannot join them."
            raise MidgreyError(panel.name, cause, "Leave out --fit offset.")


def refuse_unknown_gains(panels: Sequence[Panel], line: Line, margins: Floats) -> None:
    cells = line.cells
    for at in np.argsort(-margins / np.abs(line.gain)):
        panel, own = panels[at], cells.score[cells.common & (cells.test == at)]
        if not (line.settled and np.ptp(own) and margins[at] <= _UNKNOWN_GAIN * abs(line.gain[at])):
            raise MidgreyError(
                panel.name,
                f"has {len(own):,} common stimuli, scored from {own.min():.3g} to {own.max():.3g}: they are "
                "too few, too alike or too much at odds with the other tests to show a gain.",
                f"If the tests have one scale, give --fit offset. {_NAME_THEM}",
            )


def refuse_reversed(found: Joined, panels: Sequence[Panel], line: Line) -> None:
    """A gain shows it by its sign. An offset has none, and leaves the scores plainly at odds."""
    onto = next(panel for panel in panels if panel.name == found.onto)
    pairs = [
        (panel.name, onto.name)
        for panel, gain in zip(panels, line.gain, strict=True)
        if _runs_against(panel, onto) == (gain > 0)
    ]
    pairs += [
        (pair.second, pair.first)
        for pair in found.agreement
        if (pair.pearson or 0) < -_POOR_CORRELATION and _far_apart(pair, line)
    ]
    if pairs:
        raise MidgreyError(
            pairs[0][0],
            f"ranks the common set the other way round from {pairs[0][1]}.",
            f'If one is reversed, "midgrey export" it with --reverse or its --method. {_NAME_THEM}',
        )


def _runs_against(panel: Panel, onto: Panel) -> bool | None:
    """Whether one's scores should fall as the other's rise; None if that is not known."""
    if panel.falling is None or onto.falling is None:
        return False if panel.scale == onto.scale else None
    return panel.falling != onto.falling


def _far_apart(pair: Agreement, line: Line) -> bool:
    return pair.rmse > max(_BEYOND_SAMPLING * pair.expected_rmse, _PLAIN_GAP * line.span)


def _agrees_poorly(pair: Agreement, line: Line) -> bool:
    if pair.pearson is None:
        return _far_apart(pair, line)
    return pair.pearson < _POOR_CORRELATION and pair.rmse > _BEYOND_SAMPLING * pair.expected_rmse


def out_of_line(line: Line) -> Flags:
    """Cells whose externally studentised residual passes Bonferroni's bound, and is large on the scale."""
    if line.freedom < 2:
        return np.zeros(len(line.mapped), bool)
    room = np.maximum(1 - line.share - np.sum(line.contrasts * line.solver.T, axis=1), 1e-9)
    squares = line.weight * line.residual**2
    others = np.maximum(squares.sum() - squares / room, 0) / (line.freedom - 1)
    # The others may agree better by chance than sampling allows, and that makes no stimulus an outlier.
    others = np.maximum(others, line.weight * line.noise)
    bound = stdtrit(line.freedom - 1, 1 - _FALSE_ALARM / 2 / line.freedom)
    plain = np.abs(line.residual) > _PLAIN_GAP * line.span * (1 - line.share)
    found: Flags = line.cells.common & plain & (squares / room > bound**2 * others)
    return found


def cautions(found: Joined, panels: Sequence[Panel], line: Line) -> Iterator[str]:
    poor = [
        f"{pair.first} with {pair.second} "
        + (f"(RMSE {pair.rmse:.2g})" if pair.pearson is None else f"(r = {pair.pearson:.2f})")
        for pair in found.agreement
        if _agrees_poorly(pair, line)
    ]
    if poor:
        yield f"The tests agree poorly on the common set: {listed(poor, 3)}. {_NAME_THEM}"
    for pair in found.agreement:
        if pair.common > FEWEST["linear"] and pair.rmse < _COPIED * pair.expected_rmse:
            yield (
                f"{pair.first} and {pair.second} agree exactly, which two panels never do. If they hold the "
                "same votes, leave one out: those count twice."
            )
    if line.freedom < _FEW_RESIDUALS:
        yield "So few common stimuli hardly show how far the tests disagree, and intervals may be too narrow."
    if odd := dict.fromkeys(row.stimulus for row in found.common if row.out_of_line):
        yield f"The tests differ far more on {listed(odd, 6)} than on the rest. {_NAME_THEM}"
    if unlike := _unlike_rates(found, panels, line):
        yield f"The tests give different bit rates for {listed(unlike, 6)}. {_NAME_THEM}"
    for at, (panel, row) in enumerate(zip(panels, found.tests, strict=True)):
        if row.test == found.onto:
            continue
        if row.gain_high is not None and (margin := (row.gain_high - row.gain) / abs(row.gain)) > _LOOSE_GAIN:
            yield (
                f"{row.test}: {row.common:,} common stimuli give its gain only to ± {100 * margin:.0f} %. "
                "The intervals allow for that. A larger or wider common set would narrow them."
            )
        low, high = sorted((line.reach[at] - row.offset) / row.gain)
        if not _NARROW * np.ptp(panel.score) <= high - low < np.inf:
            span = f"only {low:.3g} to {high:.3g}" if np.isfinite(low) else "none"
            yield (
                f"{row.test}: the common set that links it to {found.onto} spans {span} of its scores from "
                f"{panel.score.min():.3g} to {panel.score.max():.3g}. Nothing shows that the mapping holds "
                'beyond it, where scores are marked "extrapolated".'
            )
    if found.fit == "offset" and (stretched := _stretched(found, panels, line)):
        yield (
            f"The common set shows that {listed(stretched)} used more or less of the scale than the rest, "
            "which an offset cannot mend. Leave out --fit offset."
        )


def _unlike_rates(found: Joined, panels: Sequence[Panel], line: Line) -> list[str]:
    rates = np.array([rate for panel in panels for rate in panel.described["bitrate"]], float)
    low, high = np.full((2, len(found.stimuli)), np.nan)
    np.fmin.at(low, line.cells.stimulus, rates)
    np.fmax.at(high, line.cells.stimulus, rates)
    return [found.stimuli[at].stimulus for at in np.flatnonzero(high > _OTHER_RATE * low)]


def _stretched(found: Joined, panels: Sequence[Panel], line: Line) -> list[str]:
    """Tests whose residuals rise or fall with quality, beyond chance and by a plain gap over the set."""
    names = []
    for at, panel in enumerate(panels):
        own = line.cells.common & (line.cells.test == at)
        x, y = line.quality[line.cells.stimulus[own]], line.residual[own] / (1 - line.share[own])
        if panel.name == found.onto or len(x) < 3 or not (np.ptp(x) and np.ptp(y)):
            continue
        r, bound = np.corrcoef(x, y)[0, 1], stdtrit(len(x) - 2, 1 - _FALSE_ALARM / 2)
        gap = abs(r) * y.std() / x.std() * np.ptp(x)
        if r**2 * (len(x) - 2) > bound**2 * (1 - r**2) and gap > _PLAIN_GAP * line.span:
            names.append(panel.name)
    return names
