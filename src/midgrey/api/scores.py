"""Metrics' scores from wherever the user points, set beside the panel's."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from scipy.special import stdtrit

from midgrey.analysis.counted import scored_by
from midgrey.analysis.results import Analysis
from midgrey.analysis.settings import Options, Settings
from midgrey.analysis.validation.panel import Panel
from midgrey.analysis.validation.pipeline import validate_metrics
from midgrey.analysis.validation.results import Validation
from midgrey.errors import MidgreyError
from midgrey.progress import Progress
from midgrey.standards.bt500 import REFERENCE
from midgrey.standards.methods import Method, Scoring
from midgrey.version import VERSION
from midgrey.votes.options import Reading
from midgrey.votes.reading import DataFrame, VoteSource
from midgrey.votes.scored.matching import Named, match
from midgrey.votes.scored.means import holds_means, read_means
from midgrey.votes.scored.scores import descriptions, join, read_scores
from midgrey.votes.scored.tables import Cells, Figures, from_frame, one_table, tables_in
from midgrey.votes.table import Votes

if TYPE_CHECKING:
    from midgrey.study.results.record import StudyRecord

ScoreSource: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | DataFrame
_USUAL_SCALES = ((1.0, 5.0), (0.0, 10.0), (0.0, 100.0))
_OVERSHOOT = 0.1  # of a scale: a score relative to a hidden reference may pass its top


@dataclass(frozen=True)
class Beside:
    """Panels with their metrics, and what there is to say of how they were joined."""

    panels: list[Panel]
    notes: list[str]
    doubts: list[str]

    def validated(self, analysis: Analysis, origin: str, progress: Progress) -> Validation:
        head = {"settings": analysis.settings, "simulated": analysis.simulated, "reading": analysis.reading}
        warnings = (*analysis.warnings, *self.doubts)
        return validate_metrics(
            self.panels, origin, progress, **head, warnings=warnings, matching=tuple(self.notes)
        )


def names_in(metric: str | Sequence[str]) -> list[str]:
    given = [metric] if isinstance(metric, str) else metric
    return [name.strip() for each in given for name in each.split(",") if name.strip()]


def beside_votes(
    votes: Votes,
    analysis: Analysis,
    record: "StudyRecord | None",
    scores: ScoreSource | None,
    metrics: Sequence[str],
    progress: Progress,
    names: Mapping[str, str] = MappingProxyType({}),
) -> Beside:
    """Without `scores`, the study's own: those that it keeps, or else measured now.

    Where the votes carry labels, `names` gives the conditions that the scores know them by.
    """
    notes: list[str] = []
    if scores is not None:
        tables, doubts = _tables(scores)
    elif record is not None:
        table, notes, doubts = _of_study(record, metrics, progress)
        tables, metrics = [table], list(table.columns)[2:]
    else:
        remedy = (
            "Give --scores with a table that has a row for each stimulus, or a folder of libvmaf's logs. "
            "For a study's votes, `midgrey metrics STUDY --format csv` writes one."
        )
        raise MidgreyError(votes.origin, "holds votes, but no metric's scores.", remedy)
    rows = [row for row in analysis.stimuli if row.score is not None]
    if scored_by(votes, Scoring.HIDDEN_REFERENCE):
        rows = [row for row in rows if row.condition != REFERENCE]
        notes.append("The hidden references are left out, since their scores are fixed by definition.")
    if not rows:
        raise MidgreyError(votes.origin, "has no stimulus with a score.", "Collect votes first.")
    named = {row.stimulus: Named(row.stimulus, row.source, row.condition) for row in rows}
    for row in rows:
        if name := names.get(row.condition or ""):
            named[row.stimulus] = Named(f"{row.source}/{name}", row.source, name)
    scored = join(tables, list(named.values()), metrics, own=scores is None)
    index = {stimulus: at for at, stimulus in enumerate(named)}
    worse = scored_by(votes, Scoring.DIFFERENCE)
    panels = []
    for group in analysis.groups:
        if not (own := [row for row in rows if row.group == group]):
            continue
        at, n = [index[row.stimulus] for row in own], np.array([row.n for row in own])
        error = np.array([row.sd for row in own], float) / np.sqrt(n)
        told = {role: [cells[each] for each in at] for role, cells in scored.described.items()}
        panel = Panel(
            group=group,
            stimuli=[row.stimulus for row in own],
            sources=_filled([row.source for row in own], told.get("source")),
            codecs=_filled([row.codec for row in own], told.get("codec")),
            score=np.array([row.score for row in own]),
            error=error,
            margin=stdtrit(n - 1, 0.975) * error,
            sign=-1 if worse else 1,
            scale=votes.scale.high - (max(votes.scale.low, 0) if worse else votes.scale.low),
            metrics={name: values[at] for name, values in scored.metrics.items()},
        )
        panels.append(panel)
    return Beside(panels, notes + scored.notes, doubts + scored.doubts)


def has_own_scores(record: "StudyRecord | None") -> bool:
    if record is None:
        return False
    from midgrey.study.metrics.kept import kept_scores  # brings in the media packages

    return bool(kept_scores(record.study).metrics)


def _of_study(
    record: "StudyRecord", metrics: Sequence[str], progress: Progress
) -> tuple[Figures, list[str], list[str]]:
    from midgrey.study.metrics.kept import kept_scores  # brings in the media packages
    from midgrey.study.metrics.scoring import score_study

    found = kept_scores(record.study)
    if not found.metrics or not set(metrics) <= set(found.metrics):
        asked: dict[str, Any] = {"metrics": metrics} if metrics else {}
        found, metrics = score_study(record.study, progress=progress, **asked), ()
    rows = found.rows()
    titles = ["source", "condition", *(metrics or found.metrics)]
    columns = {title: [None if row[title] is None else str(row[title]) for row in rows] for title in titles}
    return Figures("The study's own scores", columns), list(found.describe()), list(found.warnings)


def _tables(scores: Any) -> tuple[list[Figures], list[str]]:
    if hasattr(scores, "columns"):
        return [from_frame(scores, "scores")], []
    return read_scores(map(Path, [scores] if isinstance(scores, str | os.PathLike) else scores))


def _filled(own: Cells, told: Cells | None) -> Cells:
    """Another table's labels stand in only where there are none, since it may spell them otherwise."""
    return own if any(own) or told is None else told


def table_of_means(source: VoteSource, reading: Reading) -> Figures | None:
    """None where the source holds votes, or anything else that the reader of votes should speak of."""
    try:
        if hasattr(source, "columns"):
            tables = [from_frame(source, "table")]
        elif (
            isinstance(source, str | os.PathLike)
            and Path(source).is_file()
            and Path(source).suffix != ".toml"
        ):
            tables = tables_in(Path(source), reading.sheet)
        else:
            return None
    except MidgreyError:
        return None
    return tables[0] if len(tables) == 1 and holds_means(tables[0], reading) else None


def validate_means(
    table: Figures,
    reading: Reading,
    chosen: Options,
    count: int | None,
    scores: ScoreSource | None,
    metrics: Sequence[str],
    progress: Progress,
) -> Validation:
    if chosen.screening != "none" or chosen.by or chosen.excluded or reading.rows:
        cause = "holds means, which cannot be screened, grouped or filtered."
        remedy = "Leave out --screening, --exclude, --by and --rows, or give the votes."
        raise MidgreyError(table.place, cause, remedy)
    means = read_means(table, reading, count)
    tables, doubts = ([means.rest], []) if scores is None else _tables(scores)
    scored = join(tables, means.stimuli, metrics, own=scores is None)
    told, notes = scored.described, [*means.notes, *scored.notes]
    if reading.metadata:
        found = match(one_table(tables_in(reading.metadata), reading.metadata), means.stimuli)
        told, notes = told | descriptions(found), [*notes, *found.notes()]
    low, high = reading.scale or _scale_of(float(means.score.min()), float(means.score.max()), reading.method)
    worse = reading.reverse or bool(reading.method and reading.method.scoring is Scoring.DIFFERENCE)
    notes.append(
        f"The scale is taken to run from {low:g} to {high:g}, and a larger score to be "
        f"{'worse' if worse else 'better'}; --scale and --reverse say otherwise."
    )
    panel = Panel(
        group=None,
        stimuli=[each.stimulus for each in means.stimuli],
        sources=_filled([each.source for each in means.stimuli], told.get("source")),
        codecs=_filled(means.codecs, told.get("codec")),
        score=means.score,
        error=means.error,
        margin=means.margin,
        sign=-1 if worse else 1,
        scale=high - low,
        metrics=scored.metrics,
    )
    method = reading.method.name if reading.method else None
    settings = Settings(
        reading=chosen.reading, method=method, variant=None, scale=(low, high), version=VERSION
    )
    warnings = (*means.doubts, *doubts, *scored.doubts)
    simulated = any((cell or "").lower() in ("true", "1") for cell in table.columns.get("simulated", ()))
    head = {"settings": settings, "simulated": simulated, "warnings": warnings, "matching": tuple(notes)}
    return validate_metrics([panel], table.place, progress, **head)


def _scale_of(least: float, most: float, method: Method | None) -> tuple[float, float]:
    """The shortest usual scale that holds the means; or else their own range."""
    if method and method.scoring is Scoring.DIFFERENCE:  # as for its votes, however few differences are large
        return method.scale.low, method.scale.high
    holding = (s for s in _USUAL_SCALES if s[0] <= least and 1 < most <= s[1] + _OVERSHOOT * (s[1] - s[0]))
    return next(holding, (least, most))
