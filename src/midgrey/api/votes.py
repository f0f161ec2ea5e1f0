"""Moving votes in and out."""

import os
from pathlib import Path

from midgrey.api.loading import load
from midgrey.progress import SILENT, Progress
from midgrey.votes.writers import write_votes


def simulate(
    study: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    seed: int | None = None,
    progress: Progress = SILENT,
) -> None:
    """Write the votes of a simulated panel that follows the study's plan."""
    from midgrey.study.current import planned_record
    from midgrey.study.simulation import simulated_votes

    record = planned_record(Path(study))
    for warning in record.plan.warnings:
        progress.warn(warning)
    write_votes(simulated_votes(record, seed), Path(output))


def export(source: str | os.PathLike[str], output: str | os.PathLike[str]) -> None:
    """Write the raw votes of a study or a file."""
    write_votes(load(Path(source)).votes, Path(output))
