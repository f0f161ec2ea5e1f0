"""The results of a continuous evaluation. Field names are JSON keys."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from midgrey.analysis.outcome import Rows
from midgrey.analysis.results import Analysis, ConditionScore, Score, SourceScore, StimulusScore
from midgrey.analysis.settings import Settings
from midgrey.votes.table import Votes


@dataclass(frozen=True, kw_only=True)
class TraceSettings(Settings):
    delay: float  # seconds by which samples were moved back
    recency: float  # seconds in which a moment's weight in `overall` falls by a factor of e
    overall: str | None  # the file of ratings to which `recency` was fitted
    window: float  # seconds over which marks are averaged for screening


@dataclass(frozen=True)
class Trace:
    """q(t) with its 95 % interval. A moment that nobody marked is absent."""

    step: float | None = None  # seconds between samples
    time: tuple[float, ...] = ()
    score: tuple[float, ...] = ()
    n: tuple[int, ...] = ()
    ci_low: tuple[float | None, ...] = ()
    ci_high: tuple[float | None, ...] = ()


@dataclass(frozen=True)
class Histogram:
    """P(q). A bin holds its lower edge, and the last its upper edge too."""

    edges: tuple[float, ...]
    probability: tuple[float, ...]
    cumulative: tuple[float, ...]  # up to each bin's upper edge


@dataclass(frozen=True, kw_only=True)
class TraceScore(StimulusScore):
    """`score` is the mean of the observers' time averages."""

    overall: float | None
    trace: Trace = field(repr=False)
    histogram: Histogram | None = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class ConditionTrace(ConditionScore):
    trace: Trace = field(repr=False)
    histogram: Histogram | None = field(repr=False)  # of its stimuli's q(t), not of their mean


@dataclass(frozen=True, kw_only=True)
class SourceTrace(SourceScore):
    trace: Trace = field(repr=False)
    histogram: Histogram | None = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class GrandScore(Score):
    histogram: Histogram | None = field(repr=False)


@dataclass(frozen=True)
class Segment:
    stimulus: str
    start: float  # seconds into the session's test segments
    seconds: float


@dataclass(frozen=True, kw_only=True)
class SessionTrace:
    session: str
    group: str | None
    segments: tuple[Segment, ...]
    trace: Trace = field(repr=False)
    histogram: Histogram | None = field(repr=False)


@dataclass(frozen=True)
class RecencyFit:
    """Pearson correlations with the viewers' own overall ratings, on the stimuli that were fitted."""

    stimuli: int
    correlation: float
    plain_correlation: float  # of the plain time average


@dataclass(frozen=True, kw_only=True, repr=False)
class TraceAnalysis(Analysis):
    """An observer's `votes` and `missed` count samples, and `above` and `below` count windows."""

    settings: TraceSettings
    stimuli: tuple[TraceScore, ...]
    conditions: tuple[ConditionTrace, ...]
    sources: tuple[SourceTrace, ...]
    grand_means: tuple[GrandScore, ...]
    sessions: tuple[SessionTrace, ...]
    recency_fit: RecencyFit | None
    averages: Votes = field(compare=False)  # a vote for each viewing, for questions that need ratings

    def _published(self) -> dict[str, Any]:
        return {key: value for key, value in super()._published().items() if key != "averages"}

    def notes(self) -> Iterator[str]:
        settings = self.settings
        yield (
            "Scores are time averages. The overall rating weighs recent moments more, "
            f"with a time constant of {settings.recency:g} s."
        )
        if fit := self.recency_fit:
            yield (
                f"That constant was fitted to the overall ratings of {fit.stimuli:,} stimuli, with which it "
                f"correlates at {fit.correlation:.3f}, against {fit.plain_correlation:.3f} for the average."
            )
        if settings.delay:
            yield f"Samples were moved back by {settings.delay:g} s, for the delay of the hand."
        if settings.model != "mean":
            yield "The model applies to the time averages; q(t) and the overall rating are plain means."
        yield from super().notes()

    def tables(self) -> Iterator[tuple[str, Rows]]:
        (title, rows), *others = super().tables()
        yield title, [row | {"overall": s.overall} for row, s in zip(rows, self.stimuli, strict=True)]
        yield from others
