"""Which levels of a factor differ: conditions, seats, laboratories or any other."""

import math
from collections.abc import Sequence
from itertools import combinations
from string import ascii_lowercase

import numpy as np
import polars as pl

from midgrey.analysis import significance as tests
from midgrey.analysis.counted import as_text, codes_of, counted_votes, material, parts, scored_by
from midgrey.analysis.differences.results import Difference, Differences, Family, Level
from midgrey.analysis.groups import find_column
from midgrey.analysis.models import STANDARD_FACTOR
from midgrey.analysis.ratings import Codes, Floats, mean, members, pair_up
from midgrey.analysis.results import Analysis
from midgrey.analysis.settings import Settings
from midgrey.errors import MidgreyError
from midgrey.progress import SILENT, Progress
from midgrey.standards.bt500 import REFERENCE
from midgrey.standards.methods import Scoring
from midgrey.votes.table import Votes

MOST_LEVELS = 500
_MOSTLY = 0.8  # with this share of votes in pairs, the rest are gaps and not a design between observers


def compare_levels(
    votes: Votes,
    analysis: Analysis,
    factor: str | None = None,
    within: Sequence[str] = (),
    progress: Progress = SILENT,
) -> Differences:
    """Test every pair of levels, apart for each combination of `within` and each group of the analysis.

    The default factor is the condition, or the stimulus where the votes name no conditions.
    """
    factor = find_column(votes, factor or ("condition" if "condition" in votes.frame.columns else "stimulus"))
    asked = [find_column(votes, column) for column in within]
    if factor in asked:
        raise MidgreyError(votes.origin, f'cannot compare "{factor}" within itself.', "Name another column.")
    apart = [
        column for column in dict.fromkeys([analysis.settings.by, *asked]) if column and column != factor
    ]
    frame = counted_votes(votes, analysis, [factor, *apart]).filter(as_text(factor) != "")
    if scored_by(votes, Scoring.HIDDEN_REFERENCE) and factor not in ("condition", "stimulus"):
        frame = frame.filter(as_text("condition") != REFERENCE)  # it scores the top grade by definition
    if votes.anonymous:  # the third vote on one stimulus and on another are not one person's
        frame = frame.with_columns(observer=pl.int_range(pl.len()))
    sizes = [(key, part, part[factor].n_unique()) for key, part in parts(frame, apart)]
    most = max((size for *_, size in sizes), default=0)
    if most < 2:
        place = f" within any {' and '.join(apart)}" if apart else ""
        cause = f'has no two values of "{factor}" to compare{place}.'
        raise MidgreyError(votes.origin, cause, "Name another column with --factor.")
    if most > MOST_LEVELS:
        cause = f'has {most:,} values of "{factor}", and at most {MOST_LEVELS} can be compared together.'
        raise MidgreyError(votes.origin, cause, "Split them with --within, or name another --factor.")
    matched_on = material(frame, factor)
    sign = 1 if scored_by(votes, Scoring.DIFFERENCE) else -1
    if (work := sum(math.comb(size, 2) for *_, size in sizes)) > 5000:
        progress.begin("Testing pairs", work)
    else:
        progress = SILENT
    families = []
    for key, part, _ in sizes:
        levels = sorted(_levels(part, factor, matched_on), key=lambda level: sign * level.score)
        families.append(_family(dict(zip(apart, key, strict=True)), levels, analysis.settings, progress))
    return Differences(
        settings=analysis.settings,
        simulated=votes.simulated,
        warnings=analysis.warnings,
        factor=factor,
        matched_on=matched_on,
        families=tuple(families),
    )


class _Cells:
    """One level's votes: a mean for each observer and material."""

    def __init__(
        self, name: str, observer: Codes, item: Codes, value: Floats, sizes: tuple[int, int]
    ) -> None:
        self.name, (self.observers, self.items) = name, sizes
        cell, self.observer, self.item = pair_up(observer, item)
        self.value = mean(cell, value, len(self.item))
        self.key = self.observer * self.items + self.item
        self.voters = np.bincount(self.item, minlength=self.items)
        self.means = mean(self.item, self.value, self.items)
        self.score = float(np.nanmean(self.means))

    def against(self, baseline: Floats) -> Floats:
        """Each observer's mean departure from `baseline`, over the material for which that is known."""
        departure = self.value - baseline[self.item]
        known = ~np.isnan(departure)
        return mean(self.observer[known], departure[known], self.observers)


def _levels(frame: pl.DataFrame, factor: str, matched_on: Sequence[str]) -> list[_Cells]:
    observer, item, level = (codes_of(frame, names) for names in (["observer"], matched_on, [factor]))
    sizes, value = (int(observer.max()) + 1, int(item.max()) + 1), frame["score"].to_numpy()
    names = frame[factor].cast(pl.String).unique(maintain_order=True)
    rows = members(level, len(names))
    return [_Cells(n, observer[r], item[r], value[r], sizes) for n, r in zip(names, rows, strict=True)]


def _test(first: _Cells, second: _Cells) -> tests.Outcome | None:
    common = (first.voters > 0) & (second.voters > 0)
    voters = np.concatenate([first.voters[common], second.voters[common]])
    if not len(voters):
        return None
    place = np.minimum(np.searchsorted(second.key, first.key), len(second.key) - 1)
    twin = second.key[place] == first.key
    if 2 * twin.sum() >= _MOSTLY * voters.sum():
        own = mean(first.observer[twin], first.value[twin] - second.value[place[twin]], first.observers)
        own = own[~np.isnan(own)]
        return tests.paired(own) if len(own) > 1 else None
    # Taking each material's mean out keeps an observer who saw the easy clips from seeming generous.
    baseline = (first.means + second.means) / 2
    ones, others = first.against(baseline), second.against(baseline)
    # Each vote draws its baseline towards itself, which hides spread unless all saw the same material.
    seen = voters.sum() / common.sum() / (np.isfinite(ones).sum() + np.isfinite(others).sum())
    return tests.overlapping(ones, others, 1 / (1 - float(np.mean(0.5 / voters)) * (1 - float(seen))))


def _family(within: dict[str, str], levels: list[_Cells], settings: Settings, progress: Progress) -> Family:
    outcomes = {}
    for one, other in combinations(range(len(levels)), 2):
        outcomes[one, other] = _test(levels[one], levels[other])
        progress.advance()
    tested = {key: outcome.p for key, outcome in outcomes.items() if outcome}
    corrected = dict(zip(tested, tests.holm(list(tested.values())), strict=True))
    sets = tests.tie_sets(len(levels), (key for key, p in corrected.items() if p < tests.ALPHA))
    return Family(
        within=within,
        levels=tuple(
            _level(cells, tuple(_letter(i) for i, tied in enumerate(sets) if rank in tied), settings)
            for rank, cells in enumerate(levels)
        ),
        pairs=tuple(
            _difference(levels[one].name, levels[other].name, outcome, corrected.get((one, other)))
            for (one, other), outcome in outcomes.items()
        ),
    )


def _letter(index: int) -> str:
    rounds, letter = divmod(index, len(ascii_lowercase))
    return ascii_lowercase[letter] + (str(rounds + 1) if rounds else "")


def _level(cells: _Cells, ties: tuple[str, ...], settings: Settings) -> Level:
    own = cells.against(cells.means)
    own = own[~np.isnan(own)]
    n, sd, low, high = len(own), None, None, None
    if n > 1 and cells.voters.max() > 1:
        sd = float(own.std(ddof=1))
        factor = STANDARD_FACTOR if settings.interval == "standard" else tests.student_factor(n - 1)
        low, high = (cells.score + side * factor * sd / math.sqrt(n) for side in (-1, 1))
    return Level(
        level=cells.name,
        ties=ties,
        group=None,
        n=n,
        score=cells.score,
        sd=sd,
        ci_low=low,
        ci_high=high,
        mos=None,
    )


def _difference(first: str, second: str, outcome: tests.Outcome | None, p_holm: float | None) -> Difference:
    if outcome is None or p_holm is None:
        return Difference(first=first, second=second)
    found = dict(vars(outcome))
    if (margin := found.pop("margin")) is not None:
        found |= {"ci_low": outcome.difference - margin, "ci_high": outcome.difference + margin}
    return Difference(first=first, second=second, p_holm=p_holm, differs=p_holm < tests.ALPHA, **found)
