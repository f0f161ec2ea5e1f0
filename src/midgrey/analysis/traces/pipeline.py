"""The whole analysis of slider samples: grid, delay, screening, q(t), P(q) and the overall rating."""

import math
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np
import polars as pl

from midgrey.analysis.cautions import many_rejected
from midgrey.analysis.pipeline import analyse_votes, settle
from midgrey.analysis.ratings import Codes, Flags, members
from midgrey.analysis.results import Analysis, ObserverResult, Score
from midgrey.analysis.screening import USUAL_RULE, Threshold, as_advice, keep_all, screen_by_correlation
from midgrey.analysis.settings import Options, Settings, TraceOptions
from midgrey.analysis.traces import curves
from midgrey.analysis.traces.recency import LONGEST, RECENCY, SHORTEST, fit_recency, overall
from midgrey.analysis.traces.results import (
    ConditionTrace,
    GrandScore,
    Histogram,
    SourceTrace,
    Trace,
    TraceAnalysis,
    TraceScore,
    TraceSettings,
)
from midgrey.analysis.traces.samples import Samples, moved_back, read_samples, whole_steps
from midgrey.analysis.traces.screening import WINDOW, screen_windows, windows
from midgrey.errors import MidgreyError
from midgrey.progress import SILENT, Progress
from midgrey.text import listed
from midgrey.votes.table import Votes

_LONG_WORK = 500_000  # samples, above which progress is worth showing


def analyse_traces(votes: Votes, options: Options, progress: Progress = SILENT) -> TraceAnalysis:
    """The scores of the time averages, and the curves of the observers whom screening kept."""
    asked = options if isinstance(options, TraceOptions) else TraceOptions()
    _check(asked)
    common = Options(**{item.name: getattr(options, item.name) for item in fields(Options)})
    settings = settle(votes, common)
    samples, jittered = read_samples(votes, settings.by)
    had_samples = len(samples.score)
    samples = moved_back(samples, asked.delay)
    if had_samples and not len(samples.score):
        raise MidgreyError("--delay", f"{asked.delay:g} s is longer than the traces.", "Give about 1.")

    averages, groups = samples.averages(), _groups(samples, settings.by)
    unscreened = replace(common, screening="none", min_correlation=None, screening_advice=False)
    before = after = analyse_votes(averages, unscreened, progress)
    observers, rejected = _screened(samples, groups, before, settings)
    if rejected.any():
        samples = samples.where(~rejected[samples.viewing])
        if not len(samples.score):
            raise MidgreyError(
                votes.origin, "has no observer whom screening keeps.", "Give --screening none."
            )
        after = analyse_votes(samples.averages(), unscreened, progress)

    found = _Curves(samples, groups, settings.interval, progress if had_samples > _LONG_WORK else SILENT)
    traces = found.traces("stimulus", after.stimuli)
    recency, fit, warnings = asked.recency or RECENCY, None, list(after.warnings)
    if asked.overall is not None:
        named = [(row.name, trace) for row, trace in zip(after.stimuli, traces, strict=True)]
        recency, fit = fit_recency(named, asked.ratings, asked.overall)
        if unrated := [name for name in dict(named) if name not in asked.ratings]:
            warnings.append(f"The fit leaves out stimuli that have no overall rating: {listed(unrated, 5)}.")
    stimuli = tuple(
        TraceScore(
            **vars(row),
            overall=overall(trace.time, trace.score, recency) if trace.time else None,
            trace=trace,
            histogram=curves.histogram([trace], votes.scale),
        )
        for row, trace in zip(after.stimuli, traces, strict=True)
    )

    def spread(group: str | None, column: str | None = None, name: str = "") -> Histogram | None:
        own = [s.trace for s in stimuli if s.group == group and (not column or getattr(s, column) == name)]
        return curves.histogram(own, votes.scale)

    def pooled(column: str, rows: tuple[Score, ...]) -> Iterator[dict[str, Any]]:
        for row, trace in zip(rows, found.traces(column, rows), strict=True):
            yield vars(row) | {"trace": trace, "histogram": spread(row.group, column, row.name)}

    own = TraceSettings(
        **vars(settings), delay=asked.delay, recency=recency, overall=asked.overall, window=WINDOW
    )
    return TraceAnalysis(
        settings=own,
        simulated=votes.simulated,
        warnings=(*warnings, *_warnings(samples, own, observers, jittered)),
        stimuli=stimuli,
        conditions=tuple(ConditionTrace(**row) for row in pooled("condition", after.conditions)),
        sources=tuple(SourceTrace(**row) for row in pooled("source", after.sources)),
        grand_means=tuple(GrandScore(**vars(row), histogram=spread(row.group)) for row in after.grand_means),
        observers=observers,
        before_screening=before.before_screening,
        sessions=tuple(
            session
            for name, viewings in groups.items()
            for session in curves.sessions(samples, viewings, name, settings.interval)
        ),
        recency_fit=fit,
        averages=averages,
    )


def _check(asked: TraceOptions) -> None:
    if not 0 <= asked.delay < math.inf:
        raise MidgreyError(
            "--delay", f"{asked.delay:g} is not a delay.", "Give seconds from 0 up, such as 1."
        )
    if asked.recency is not None and not 0 < asked.recency < math.inf:
        remedy = f"Give seconds above 0, such as {RECENCY:g}."
        raise MidgreyError("--recency", f"{asked.recency:g} is not a time constant.", remedy)
    if asked.recency is not None and asked.overall is not None:
        raise MidgreyError("--recency", "is what --overall finds.", "Leave one of the two out.")


def _groups(samples: Samples, by: str | None) -> dict[str | None, Codes]:
    """The viewings of each group."""
    if by is None:
        return {None: np.arange(len(samples.step))}
    coded = samples.viewings.coded(by)
    return dict(zip(coded.names, members(coded.codes, len(coded.names)), strict=True))


class _Curves:
    """q(t) for rows of scores."""

    def __init__(
        self, samples: Samples, groups: dict[str | None, Codes], interval: str, progress: Progress
    ) -> None:
        self._samples, self._groups, self._interval, self._progress = samples, groups, interval, progress

    def traces(self, column: str, rows: tuple[Score, ...]) -> list[Trace]:
        if not rows:
            return []
        labels = self._samples.viewings.frame[column].cast(pl.String).to_list()
        viewings: dict[tuple[str | None, str], list[int]] = {}
        for group, own in self._groups.items():
            for at in own.tolist():
                viewings.setdefault((group, labels[at]), []).append(at)
        self._progress.begin(f"Averaging each {column}", len(rows))
        traces = []
        for row in rows:
            chosen = np.array(viewings.get((row.group, row.name), []), np.intp)
            traces.append(curves.quality(self._samples, chosen, self._interval))
            self._progress.advance()
        return traces


def _screened(
    samples: Samples, groups: dict[str | None, Codes], plain: Analysis, settings: Settings
) -> tuple[tuple[ObserverResult, ...], Flags]:
    """Each observer's verdict, and which viewings are those of rejected observers."""
    codes = {name: code for code, name in enumerate(samples.viewings.coded("observer").names)}
    taken = np.bincount(samples.viewing, minlength=len(samples.step))
    rejected, judged = np.zeros(len(taken), bool), []
    for group, viewings in groups.items():
        marks, who = windows(samples, viewings), samples.observer[viewings]
        if settings.screening == "correlation":
            ceiling = settings.correlation_ceiling or Threshold.ceiling
            verdicts = screen_by_correlation(marks, Threshold(ceiling, settings.min_correlation))
        elif settings.screening_advice:
            verdicts = as_advice(screen_windows(marks))
        elif settings.screening == USUAL_RULE:
            verdicts = screen_windows(marks)
        else:
            verdicts = keep_all(marks)
        rejected[viewings] = verdicts.rejected[who]
        given, missed = (np.bincount(who, each[viewings], len(codes)) for each in (taken, samples.missed))
        for observer in (observer for observer in plain.observers if observer.group == group):
            at = codes[observer.observer]
            reason, evidence = verdicts.reasons[at], {k: found[at] for k, found in verdicts.evidence.items()}
            judged.append(
                replace(
                    observer,
                    rejected=bool(verdicts.rejected[at]),
                    reason=reason if given[at] else "Gave no samples.",
                    votes=int(given[at]),
                    missed=int(missed[at]),
                    **evidence,
                )
            )
    return tuple(judged), rejected


def _warnings(
    samples: Samples, settings: TraceSettings, observers: tuple[ObserverResult, ...], jittered: list[str]
) -> Iterator[str]:
    if jittered:
        yield (
            f"Observers were sampled at different moments in {len(jittered):,} of the stimuli, "
            "so each sample was moved to the nearest whole step."
        )
    applied = whole_steps(samples, settings.delay)
    if (errors := np.abs(applied - settings.delay)).max() > 1e-3:
        yield (
            f"The delay is applied to the nearest sample: {applied[errors.argmax()]:.3g} s "
            f"in place of {settings.delay:g} s."
        )
    if settings.overall is not None and not SHORTEST < settings.recency < LONGEST:
        yield (
            f"The fitted time constant is at the end of the range tried, {SHORTEST:g} to {LONGEST:g} s: "
            "these ratings do not settle it."
        )
    yield from many_rejected(sum(o.rejected for o in observers), sum(o.votes > 0 for o in observers))
