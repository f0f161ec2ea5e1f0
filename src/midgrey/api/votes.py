"""Moving votes in and out."""

from pathlib import Path

from midgrey.api.loading import load
from midgrey.progress import SILENT, Progress
from midgrey.votes.writers import write_votes


def simulate(study: Path, output: Path, *, seed: int | None = None, progress: Progress = SILENT) -> None:
    """Write the votes of a simulated panel that follows the study's plan."""
    from midgrey.study.current import planned_record
    from midgrey.study.simulation import simulated_votes

    record = planned_record(study)
    for warning in record.plan.warnings:
        progress.warn(warning)
    write_votes(simulated_votes(record, seed), output)


def export(source: Path, output: Path) -> None:
    """Write the raw votes of a study or a file."""
    write_votes(load(source).votes, output)
