"""The whole analysis of a paired comparison."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from midgrey.analysis.cautions import in_group, informal, unknown_panel
from midgrey.analysis.pairs.consistency import agreement, agrees_by_side
from midgrey.analysis.pairs.observers import judge_observers, side_habit
from midgrey.analysis.pairs.ranking import condition_values, jod_values, pair_counts
from midgrey.analysis.pairs.results import (
    ConditionValue,
    DesignPart,
    PairAnalysis,
    PairObserver,
    PairSettings,
    PanelSides,
)
from midgrey.analysis.pairs.scaling import RESAMPLES, SEED, Part
from midgrey.analysis.pairs.sides import SideBias, side_bias
from midgrey.analysis.pairs.trials import code_trials, rows_by
from midgrey.analysis.pipeline import settle
from midgrey.analysis.settings import Options
from midgrey.errors import MidgreyError
from midgrey.progress import SILENT, Progress
from midgrey.text import first_few
from midgrey.votes.table import Votes

_MOST_NAMED = 5
_LONG_WORK = 2_000  # squared sizes of the parts, summed, above which progress is worth showing


def analyse_pairs(votes: Votes, options: Options, progress: Progress = SILENT) -> PairAnalysis:
    """Scale the conditions, and describe each observer, in each group of `options.by` or over all votes."""
    settings = _settle(votes, options)
    groups = [(name, group, code_trials(group)) for name, group in _split(votes, settings.by)]
    designs = [[Part(part, votes.origin) for part in trials.parts()] for *_, trials in groups]
    sizes = [len(part.names) for parts in designs for part in parts]
    if not sizes:
        raise MidgreyError(
            votes.origin,
            "holds no vote that compares two different conditions.",
            "Check which columns name the pair: --column first=NAME --column second=NAME.",
        )
    progress = progress if sum(size**2 for size in sizes) > _LONG_WORK else SILENT
    progress.begin("Scaling" if votes.anonymous else "Resampling observers", 2 * len(sizes))
    graded = votes.scale.high > 1
    found: dict[str, list[Any]] = {}
    for (name, group, trials), parts in zip(groups, designs, strict=True):
        jods = jod_values(parts, progress)
        values = condition_values(trials, parts, jods, name, graded, progress)
        sides = side_bias(trials, np.array([row.score for row in values], float))
        observers, warnings = [], list(_design_warnings(parts, values))
        if not votes.anonymous:
            missed = np.bincount(
                group.coded("observer").codes[np.isnan(group.scores)], minlength=len(trials.observers)
            )
            observers = list(judge_observers(trials, sides.observers, missed, name))
            warnings += _panel_warnings(observers, sides, agrees_by_side(trials))
        place = in_group(settings.by, name)
        tables: dict[str, list[Any]] = {
            "stimuli": values,
            "observers": observers,
            "agreement": [] if votes.anonymous else list(agreement(trials, name)),
            "parts": [
                DesignPart(group=name, part=number, anchor=part.anchor, conditions=part.names)
                for number, part in enumerate(parts, 1)
            ],
            "pairs": list(pair_counts(trials, parts, jods, name, graded)),
            "side_bias": [PanelSides(group=name, **vars(sides.panel))],
            "warnings": [place + warning for warning in warnings],
        }
        for key, rows in tables.items():
            found.setdefault(key, []).extend(rows)
    if votes.anonymous:
        found["warnings"] += unknown_panel(
            [pair.wins + pair.ties + pair.losses for pair in found["pairs"]], "pair"
        )
    if same := sum(len(trials.score) - len(trials.compared.score) for *_, trials in groups):
        found["warnings"].append(
            f"Votes that set a condition against itself ({same}) count only towards side bias."
        )
    progress.advance()  # sums of fractions may fall just short of the total
    records: dict[str, Any] = {key: tuple(rows) for key, rows in found.items()}
    return PairAnalysis(settings=settings, simulated=votes.simulated, **records)


def _settle(votes: Votes, options: Options) -> PairSettings:
    asked, usual = settle(votes, options), Options()
    if asked.screening != "none" or asked.min_correlation is not None:
        raise MidgreyError(
            "--screening" if asked.min_correlation is None else "--min-correlation",
            "screens ratings, and does not apply to a paired comparison.",
            "Leave it out. Each observer's circular triads and side bias are reported instead.",
        )
    if asked.model != usual.model:
        raise MidgreyError(
            "--model",
            f'"{asked.model}" is a model of ratings, and does not apply to a paired comparison.',
            "Leave it out. Pairs are scaled by both Thurstone case V and Bradley-Terry.",
        )
    interval, resamples = ("model", 0) if votes.anonymous else ("bootstrap", RESAMPLES)
    in_force = replace(asked, model="thurstone", interval=interval, screening_advice=False)
    return PairSettings(**vars(in_force), resamples=resamples, seed=SEED)


def _split(votes: Votes, by: str | None) -> list[tuple[str | None, Votes]]:
    if by is None:
        return [(None, votes)]
    coded = votes.coded(by)
    return [
        (name, replace(votes, frame=votes.frame[rows]))
        for name, rows in zip(coded.names, rows_by(coded.codes), strict=True)
    ]


def _design_warnings(parts: list[Part], values: list[ConditionValue]) -> Iterator[str]:
    if len(parts) > 1:
        named = [
            f"part {number} ({first_few(part.names, _MOST_NAMED)})" for number, part in enumerate(parts, 1)
        ]
        yield (
            f"The design is in {len(parts)} unconnected parts: {first_few(named, _MOST_NAMED, '; ')}. "
            "Each has its own scale and ranks, and scores do not compare across them."
        )
    if unscored := [row.stimulus for row in values if row.score is None]:
        names = first_few(unscored, _MOST_NAMED)
        yield f"There is no score for {names}, for lack of a vote against another condition."


def _panel_warnings(observers: list[PairObserver], sides: SideBias, by_side: bool) -> Iterator[str]:
    yield from informal(sum(observer.votes > 0 for observer in observers))
    side = "first" if sides.panel.first > sides.panel.second else "second"
    if not sides.known:
        yield (
            f"Every choice went to the {side} picture. That is side bias, not agreement, and the scores say "
            "nothing of the pictures, unless the pairs are listed by winner or with the better always on "
            "that side. In that case the scores stand, and side bias cannot be judged."
        )
    elif by_side:
        yield (
            f"Most choices went to the {side} picture, and the observers agree no more than that explains. "
            "Side bias cannot be told from preference here: show each pair both ways round."
        )
    if biased := [f"{o.observer} {side_habit(o.side_bias)}" for o in observers if o.side_bias.favours]:
        yield f"Side bias: {first_few(biased, _MOST_NAMED, '; ')}. Their votes are counted."
