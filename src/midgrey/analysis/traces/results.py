"""The results of a continuous evaluation. Field names are JSON keys."""

from collections.abc import Iterator
from dataclasses import dataclass

from midgrey.analysis.outcome import Rows
from midgrey.analysis.results import Analysis, StimulusScore
from midgrey.analysis.settings import Settings


@dataclass(frozen=True, kw_only=True)
class TraceSettings(Settings):
    recency: float  # seconds in which a moment's weight in `overall` falls by a factor of e


@dataclass(frozen=True)
class Trace:
    """q(t) with its 95 % interval. A moment that nobody marked is absent."""

    time: tuple[float, ...] = ()  # seconds into the stimulus
    score: tuple[float, ...] = ()
    n: tuple[int, ...] = ()
    ci_low: tuple[float | None, ...] = ()
    ci_high: tuple[float | None, ...] = ()


@dataclass(frozen=True, kw_only=True)
class TraceScore(StimulusScore):
    """`score` is the mean of the observers' time averages."""

    overall: float | None
    trace: Trace


@dataclass(frozen=True, kw_only=True, repr=False)
class TraceAnalysis(Analysis):
    settings: TraceSettings
    stimuli: tuple[TraceScore, ...]

    def notes(self) -> Iterator[str]:
        yield (
            "Scores are time averages. The overall rating weighs recent moments more, "
            f"with a time constant of {self.settings.recency:g} s."
        )
        yield "Screening judges observers as it does for ratings, not by BT.500's 10 s windows."
        yield from super().notes()

    def tables(self) -> Iterator[tuple[str, Rows]]:
        (title, rows), *others = super().tables()
        yield title, [row | {"overall": s.overall} for row, s in zip(rows, self.stimuli, strict=True)]
        yield from others
