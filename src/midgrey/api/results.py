"""From votes to scores, and to a report."""

import os
from pathlib import Path

from midgrey.analysis.outcome import Result
from midgrey.analysis.settings import DEFAULT_SCREENING, Options
from midgrey.api.kinds import kind_of
from midgrey.api.loading import load
from midgrey.errors import MidgreyError
from midgrey.files import write_text
from midgrey.progress import SILENT, Progress
from midgrey.votes.table import Votes


def analyse(
    source: str | os.PathLike[str],
    *,
    screening: str = DEFAULT_SCREENING,
    by: str | None = None,
    progress: Progress = SILENT,
) -> Result:
    """Score the votes of a study, or of a votes file.

    `screening` is "kurtosis" or "none". `by` names a column, such as "seat", whose groups are analysed apart.
    """
    return _analyse(load(Path(source)).votes, Options(screening=screening, by=by), progress)


def report(
    source: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    screening: str = DEFAULT_SCREENING,
    by: str | None = None,
    study: str | os.PathLike[str] | None = None,
    progress: Progress = SILENT,
) -> Result:
    """Write one self-contained HTML file, and return the analysis that it shows.

    The options are those of `analyse`. `study` supplies the set-up and material for a votes file.
    """
    target = Path(output)
    if target.suffix.lower() not in (".html", ".htm"):  # which also keeps a slip from overwriting the votes
        raise MidgreyError(
            target,
            "is not the name of an HTML file.",
            "End it in .html. For a PDF, print that from a browser.",
        )
    loaded = load(Path(source), study=None if study is None else Path(study))
    analysis = _analyse(loaded.votes, Options(screening=screening, by=by), progress)
    write_text(target, kind_of(loaded.votes).render(analysis, loaded.votes, loaded.record, progress))
    return analysis


def _analyse(votes: Votes, options: Options, progress: Progress) -> Result:
    for note in votes.notes:
        progress.note(note)
    analysis: Result = kind_of(votes).analyse(votes, options, progress)
    for note in analysis.notes():
        progress.note(note)
    if analysis.simulated:
        progress.warn("These votes are simulated: no one watched these pictures.")
    for warning in analysis.warnings:
        progress.warn(warning)
    return analysis
