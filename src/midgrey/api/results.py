"""From votes to scores, and to a report."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from midgrey.analysis.outcome import Result
from midgrey.analysis.settings import DEFAULT_SCREENING, Options
from midgrey.api.kinds import kind_of
from midgrey.api.loading import VoteSource, load
from midgrey.errors import MidgreyError
from midgrey.files import write_text
from midgrey.progress import SILENT, Progress
from midgrey.votes.options import ReadOptions
from midgrey.votes.table import Votes


def analyse(
    source: VoteSource,
    *,
    screening: str | None = None,
    min_correlation: float | None = None,
    model: str = Options.model,
    interval: str = Options.interval,
    by: str | None = None,
    method: str | None = None,
    columns: Mapping[str, str] | Iterable[str] | None = None,
    sheet: str | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    scale: str | tuple[float, float] | None = None,
    layout: str | None = None,
    metadata: str | os.PathLike[str] | None = None,
    progress: Progress = SILENT,
) -> Result:
    """Score the votes of a study, a file, or a pandas or polars frame.

    `screening` is "none", "kurtosis" or "correlation". Left out, it keeps every vote, and the result says
    whom kurtosis screening would reject. `min_correlation` screens by a fixed Pearson threshold.
    `model` is "mean" or "bias-inconsistency", and `interval` is "standard" or "calibrated".
    `by` names a column, such as "seat", whose groups are analysed apart.
    The rest settle what a file leaves unclear, as the flags of `midgrey analyse` do.

    >>> import polars as pl
    >>> votes = pl.DataFrame({"observer": ["a", "b"], "stimulus": "x", "score": [4, 5]})
    >>> analyse(votes, method="acr").stimuli[0].score
    4.5
    """
    reading = ReadOptions.parse(
        method=method,
        columns=columns,
        sheet=sheet,
        missing=missing,
        scale=scale,
        layout=layout,
        metadata=metadata,
    )
    options = _options(screening, min_correlation, model, interval, by, reading)
    return _analyse(load(source, reading).votes, options, progress)


def report(
    source: VoteSource,
    output: str | os.PathLike[str],
    *,
    study: str | os.PathLike[str] | None = None,
    screening: str | None = None,
    min_correlation: float | None = None,
    model: str = Options.model,
    interval: str = Options.interval,
    by: str | None = None,
    method: str | None = None,
    columns: Mapping[str, str] | Iterable[str] | None = None,
    sheet: str | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    scale: str | tuple[float, float] | None = None,
    layout: str | None = None,
    metadata: str | os.PathLike[str] | None = None,
    progress: Progress = SILENT,
) -> Result:
    """Write one self-contained HTML file, and return the results that it shows.

    The options are those of `analyse`. `study` supplies the set-up and material for votes from elsewhere.
    """
    target = Path(output)
    if target.suffix.lower() not in (".html", ".htm"):  # which also keeps a slip from overwriting the votes
        raise MidgreyError(
            target,
            "is not the name of an HTML file.",
            "End it in .html. For a PDF, print that from a browser.",
        )
    reading = ReadOptions.parse(
        method=method,
        columns=columns,
        sheet=sheet,
        missing=missing,
        scale=scale,
        layout=layout,
        metadata=metadata,
    )
    loaded = load(source, reading, study=None if study is None else Path(study))
    result = _analyse(
        loaded.votes, _options(screening, min_correlation, model, interval, by, reading), progress
    )
    write_text(target, kind_of(loaded.votes).render(result, loaded.votes, loaded.record, progress))
    return result


def _options(
    screening: str | None,
    min_correlation: float | None,
    model: str,
    interval: str,
    by: str | None,
    reading: ReadOptions,
) -> Options:
    if screening is None and min_correlation is not None:
        screening = "correlation"
    return Options(
        screening=DEFAULT_SCREENING if screening is None else screening,
        screening_advice=screening is None,
        min_correlation=min_correlation,
        model=model,
        interval=interval,
        by=by,
        reading={
            "columns": dict(reading.columns),
            "sheet": reading.sheet,
            "missing": reading.missing,
            "layout": reading.layout,
            "metadata": reading.metadata and str(reading.metadata),
        },
    )


def _analyse(votes: Votes, options: Options, progress: Progress) -> Result:
    for note in votes.notes:
        progress.note(note)
    result: Result = kind_of(votes).analyse(votes, options, progress)
    for note in result.notes():
        progress.note(note)
    if result.simulated:
        progress.warn("These votes are simulated: no one watched these pictures.")
    for warning in result.warnings:
        progress.warn(warning)
    return result
