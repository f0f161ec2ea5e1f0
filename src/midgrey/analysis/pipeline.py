"""The whole analysis: split, screen, score."""

from collections.abc import Collection, Iterator
from dataclasses import asdict, replace

import numpy as np

from midgrey import __version__
from midgrey.analysis.groups import Group, find_column, split
from midgrey.analysis.models import INTERVALS, MODELS
from midgrey.analysis.results import Analysis, ObserverResult, Scores
from midgrey.analysis.scoring import join, score_group
from midgrey.analysis.screening import RULES, Verdicts
from midgrey.analysis.settings import Options, Settings
from midgrey.errors import MidgreyError, suggest
from midgrey.progress import SILENT, Progress
from midgrey.standards.bt500 import MIN_OBSERVERS, REFERENCE
from midgrey.votes.table import Votes

_MANY_REJECTED = 0.2  # share of a panel


def analyse_votes(votes: Votes, options: Options, progress: Progress = SILENT) -> Analysis:
    """Screen the observers, and score the votes both with and without those rejected."""
    settings = settle(votes, options)
    if np.isnan(votes.scores).all():
        raise MidgreyError(
            votes.origin,
            "holds no votes.",
            'Run a session with "midgrey serve", or rehearse with "midgrey simulate".',
        )
    before: list[Scores] = []
    after: list[Scores] = []
    observers: list[ObserverResult] = []
    warnings: list[str] = []
    for group in split(votes, settings.by):
        verdicts = RULES[settings.screening].judge(group.marks)
        before.append(score_group(group, np.zeros_like(verdicts.rejected), settings))
        after.append(
            score_group(group, verdicts.rejected, settings) if verdicts.rejected.any() else before[-1]
        )
        judged = list(_observers(group, verdicts))
        observers += judged
        place = "" if settings.by is None else f"{settings.by} {group.name or '(blank)'}: "
        warnings += [place + warning for warning in _warnings(judged, after[-1])]
    return Analysis(
        **vars(join(after)),
        settings=settings,
        simulated=votes.simulated,
        observers=tuple(observers),
        before_screening=join(before),
        warnings=tuple(warnings),
    )


def settle(votes: Votes, options: Options) -> Settings:
    checked = replace(
        options,
        screening=_choose("screening", options.screening, RULES),
        model=_choose("model", options.model, MODELS),
        interval=_choose("interval", options.interval, INTERVALS),
        by=None if options.by is None else find_column(votes, options.by),
    )
    return Settings(
        **asdict(checked),
        method=votes.method.name if votes.method else None,
        variant=votes.method.variant if votes.method else None,
        scale=(votes.scale.low, votes.scale.high),
        version=__version__,
    )


def _choose(option: str, word: str, choices: Collection[str]) -> str:
    choice = word.strip().lower()
    if choice not in choices:
        raise MidgreyError(option, f'"{word}" is not one of the choices.', suggest(word, choices))
    return choice


def _observers(group: Group, verdicts: Verdicts) -> Iterator[ObserverResult]:
    cast = np.bincount(group.marks.observer, minlength=len(group.observers))
    for code, name in enumerate(group.observers):
        yield ObserverResult(
            observer=name,
            group=group.name,
            rejected=bool(verdicts.rejected[code]),
            reason=verdicts.reasons[code] if cast[code] else "Cast no votes.",
            votes=int(cast[code]),
            missed=int(group.missed[code]),
            **{key: values[code] for key, values in verdicts.evidence.items()},
        )


def _warnings(observers: list[ObserverResult], scores: Scores) -> Iterator[str]:
    counted = sum(1 for observer in observers if observer.votes and not observer.rejected)
    if counted < MIN_OBSERVERS:
        yield (
            f"The test is informal: BT.500 asks for at least {MIN_OBSERVERS} observers, "
            f"and these scores rest on {counted}."
        )
    rejected = sum(observer.rejected for observer in observers)
    if rejected > _MANY_REJECTED * (rejected + counted):
        yield (
            f"Screening rejected {rejected} of {rejected + counted} observers. So many suggests that the "
            "rule does not suit this test: compare the scores before screening."
        )
    unscored = [row for row in scores.stimuli if row.score is None]
    of_all = f"of {len(scores.stimuli)} stimuli"
    if unrated := sum(row.mos is None for row in unscored):
        yield f"There is no score for {unrated} {of_all}, for lack of votes."
    if unmatched := len(unscored) - unrated:
        yield f"There is no score for {unmatched} {of_all}, for lack of votes on the hidden reference."
    covered: dict[str, set[str | None]] = {}
    for row in scores.stimuli:
        if row.condition and row.condition != REFERENCE and row.score is not None:
            covered.setdefault(row.condition, set()).add(row.source)
    if len({frozenset(sources) for sources in covered.values()}) > 1:
        yield "The conditions were not all scored on the same sources, so their means do not compare fairly."
