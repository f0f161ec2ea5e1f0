"""Commands that move votes in and out."""

from pathlib import Path
from typing import Annotated

import typer

from midgrey.cli.output import OutputOption, StudyArgument, reporting, say


def simulate(
    study: StudyArgument,
    output: OutputOption,
    seed: Annotated[int | None, typer.Option(help="Draw another panel than the study's seed gives.")] = None,
) -> None:
    """Rehearse a study: write a simulated panel's votes, marked as such. Never touches the store.

    Example: `midgrey simulate hevc-test -o rehearsal.csv`
    """
    from midgrey.api.votes import simulate

    with reporting() as progress:
        simulate(study, output, seed=seed, progress=progress)
    say(f"Wrote simulated votes to {output}.")


def export(
    source: Annotated[Path, typer.Argument(metavar="STUDY|FILE", help="A study, or a file of votes.")],
    output: OutputOption,
) -> None:
    """Write the raw votes to a file.

    Example: `midgrey export hevc-test -o votes.csv`
    """
    from midgrey.api.votes import export

    export(source, output)
    say(f"Wrote {output}.")
