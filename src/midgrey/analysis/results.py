"""The results of an analysis. Field names are JSON keys; a figure that does not exist is None."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from midgrey.analysis.outcome import Result, Rows
from midgrey.text import first_few

_MOST_NAMED = 12  # observers in one sentence


@dataclass(frozen=True, kw_only=True)
class Score:
    """A score with its 95 % interval. One observer gives no spread, and none gives no score."""

    group: str | None  # the value of the `by` column
    n: int  # observers; or votes, where those are anonymous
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
    unadjusted: float | None = (
        None  # the mean over its own sources, where `score` allows for others that it lacks
    )

    @property
    def name(self) -> str:
        return self.condition


@dataclass(frozen=True, kw_only=True)
class SourceScore(Score):
    source: str
    unadjusted: float | None = None  # likewise, over its own conditions

    @property
    def name(self) -> str:
        return self.source


def unadjusted(row: Score) -> float | None:
    """The plain mean behind a score that allows for absent stimuli."""
    return row.unadjusted if isinstance(row, ConditionScore | SourceScore) else None


@dataclass(frozen=True, kw_only=True)
class ObserverResult:
    """One observer's verdict. A figure that the rule or the model does not give is None."""

    observer: str
    group: str | None
    rejected: bool
    reason: str
    votes: int
    missed: int
    above: int | None = None  # BT.500's P
    below: int | None = None  # BT.500's Q
    pearson: float | None = None  # with the panel's means
    spearman: float | None = None
    would_reject: bool | None = None  # by kurtosis screening, where no rule was named
    bias: float | None = None
    inconsistency: float | None = None


@dataclass(frozen=True, kw_only=True)
class Scores:
    """The scores from one set of observers, in the input's order within each group."""

    stimuli: tuple[StimulusScore, ...] = field(repr=False)
    conditions: tuple[ConditionScore, ...] = field(repr=False)
    sources: tuple[SourceScore, ...] = field(repr=False)
    grand_means: tuple[Score, ...]  # one for each group


@dataclass(frozen=True, kw_only=True, repr=False)
class Analysis(Result, Scores):
    """Scores after screening, the same before it, and the verdict on each observer."""

    observers: tuple[ObserverResult, ...]
    before_screening: Scores

    @property
    def groups(self) -> tuple[str | None, ...]:
        """The values of the `by` column, or a single None."""
        return tuple(mean.group for mean in self.grand_means)

    @property
    def rejected(self) -> tuple[ObserverResult, ...]:
        return tuple(observer for observer in self.observers if observer.rejected)

    def _published(self) -> dict[str, Any]:
        unscreened = self.settings.screening == "none"  # so that the scores before would only repeat them
        return super()._published() | ({"before_screening": None} if unscreened else {})

    def _beyond_scale(self) -> Iterator[str]:
        """Why a score lies beyond the scale, if one does."""
        top = self.settings.scale[1]
        if any(row.mos is not None and (row.score or 0) > top + 1e-9 for row in self.stimuli):
            yield (
                f"A score above {top:g} means that the stimulus was graded higher than its hidden reference: "
                f"each score is the grade, minus the reference's, plus {top:g}."
            )

    def notes(self) -> Iterator[str]:
        yield from self._beyond_scale()
        if any(observer.bias is not None for observer in self.observers):
            yield "Scores allow for each observer's bias, and weigh consistent observers more."
        rule = self.settings.screening
        if rule != "none":
            yield f"Scores are after {rule} screening, which rejected {self._named(self.rejected)}."
            if (least := self.settings.min_correlation) is not None:
                yield f"The threshold was a Pearson correlation of {least:g}; --min-correlation sets it."
            return
        yield f"Scores are of all {self.settings.sampled}, without screening."
        if any(observer.would_reject is not None for observer in self.observers):
            flagged = [observer for observer in self.observers if observer.would_reject]
            remedy = " To leave them out, give --screening kurtosis." if flagged else ""
            yield f"BT.500's kurtosis screening would reject {self._named(flagged)}.{remedy}"

    def _named(self, chosen: Sequence[ObserverResult]) -> str:
        if not chosen:
            return "nobody"
        by = self.settings.by
        names = [o.observer + (f" ({by} {o.group or '(blank)'})" if by else "") for o in chosen]
        panel = f"{len(self.observers):,} observers" + (f", counted at each {by}" if by else "")
        return f"{len(chosen):,} of {panel}: {first_few(names, _MOST_NAMED)}"

    def tables(self) -> Iterator[tuple[str, Rows]]:
        """Only the columns that say something, with the widest view last, nearest the prompt."""
        before, screened = self.before_screening, self.settings.screening != "none"
        after = ", after screening" if screened else ""
        yield f"Stimuli{after}", self._score_rows("stimulus", self.stimuli, before.stimuli)
        modelled = any(observer.bias is not None for observer in self.observers)
        if screened or modelled:
            yield (
                "Observers",
                [
                    {"observer": o.observer, **self._group(o.group), "votes": o.votes}
                    | ({"bias": o.bias, "inconsistency": o.inconsistency} if modelled else {})
                    | ({"verdict": o.reason} if screened else {})
                    for o in self.observers
                ],
            )
        if self.sources:
            yield f"Sources{after}", self._score_rows("source", self.sources, before.sources)
        if self.conditions:
            yield f"Conditions{after}", self._score_rows("condition", self.conditions, before.conditions)
        yield f"Grand mean{after}", self._score_rows("of", self.grand_means, before.grand_means)

    def _group(self, name: str | None) -> dict[str, Any]:
        return {} if self.settings.by is None else {"group": name}

    def _score_rows(self, heading: str, rows: Sequence[Score], unscreened: Sequence[Score]) -> Rows:
        has_mos, any_rejected = any(row.mos is not None for row in rows), bool(self.rejected)
        adjusted = any(unadjusted(row) is not None for row in rows)
        return [
            {heading: row.name, **self._group(row.group), "n": row.n}
            | {key: getattr(row, key) for key in ("score", "sd", "ci_low", "ci_high")}
            | ({"mos": row.mos} if has_mos else {})
            | ({"unadjusted": unadjusted(row)} if adjusted else {})
            | ({"unscreened": old.score} if any_rejected else {})
            for row, old in zip(rows, unscreened, strict=True)
        ]
