"""The results of an analysis. Field names are JSON keys; a figure that does not exist is None."""

from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

from midgrey.analysis.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Score:
    """A score with its 95 % interval. One observer gives no spread, and none gives no score."""

    group: str | None  # the value of the `by` column
    n: int  # observers
    score: float | None
    sd: float | None
    ci_low: float | None
    ci_high: float | None
    mos: float | None  # the plain mean mark, where `score` is relative to a hidden reference

    @property
    def name(self) -> str:
        """What was scored."""
        return "all stimuli"

    @property
    def margin(self) -> float | None:
        """Half the width of the interval."""
        return None if self.ci_low is None or self.ci_high is None else (self.ci_high - self.ci_low) / 2


@dataclass(frozen=True, kw_only=True)
class StimulusScore(Score):
    stimulus: str
    source: str | None
    condition: str | None
    codec: str | None
    bitrate: float | None  # bit/s achieved

    @property
    def name(self) -> str:
        return self.stimulus


@dataclass(frozen=True, kw_only=True)
class ConditionScore(Score):
    condition: str

    @property
    def name(self) -> str:
        return self.condition


@dataclass(frozen=True, kw_only=True)
class SourceScore(Score):
    source: str

    @property
    def name(self) -> str:
        return self.source


@dataclass(frozen=True, kw_only=True)
class ObserverResult:
    """One observer's verdict. A count that the screening rule does not make is None."""

    observer: str
    group: str | None
    rejected: bool
    reason: str
    votes: int
    missed: int
    above: int | None = None  # BT.500's P
    below: int | None = None  # BT.500's Q


@dataclass(frozen=True, kw_only=True)
class Scores:
    """The scores from one set of observers, in the input's order within each group."""

    stimuli: tuple[StimulusScore, ...] = field(repr=False)
    conditions: tuple[ConditionScore, ...] = field(repr=False)
    sources: tuple[SourceScore, ...] = field(repr=False)
    grand_means: tuple[Score, ...]  # one for each group


@dataclass(frozen=True, kw_only=True)
class Analysis(Scores):
    """Scores after screening, the same before it, and the verdict on each observer."""

    settings: Settings
    simulated: bool
    observers: tuple[ObserverResult, ...] = field(repr=False)
    before_screening: Scores = field(repr=False)
    warnings: tuple[str, ...]

    @property
    def groups(self) -> tuple[str | None, ...]:
        """The values of the `by` column, or a single None."""
        return tuple(mean.group for mean in self.grand_means)

    @property
    def rejected(self) -> tuple[ObserverResult, ...]:
        return tuple(observer for observer in self.observers if observer.rejected)

    def to_dict(self) -> dict[str, Any]:
        """Plain dicts and lists, as `analyse --format json` prints them."""
        return {"settings": None, "simulated": None} | _plain_record(self)


def as_row(result: Score | ObserverResult) -> dict[str, Any]:
    """A result's fields, with the name of what it describes first."""
    row = vars(result)
    return next(({key: None} for key in ("stimulus", "condition", "source") if key in row), {}) | row


def _plain_record(record: Any) -> dict[str, Any]:
    return {item.name: _plain(getattr(record, item.name)) for item in fields(record)}


def _plain(value: Any) -> Any:
    if isinstance(value, Score | ObserverResult):
        return as_row(value)
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return _plain_record(value) if is_dataclass(value) else value
