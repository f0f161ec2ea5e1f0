"""Commands that move votes in and out."""

from pathlib import Path
from typing import Annotated

import typer

from midgrey.cli import reading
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
    form: Annotated[
        str | None,
        typer.Option(
            "--as", metavar="FORM", help="long (the default), wide, or matrix (the ITU's, CSV only)."
        ),
    ] = None,
    method: reading.MethodOption = None,
    column: reading.ColumnOption = None,
    sheet: reading.SheetOption = None,
    missing: reading.MissingOption = None,
    scale: reading.ScaleOption = None,
    layout: reading.LayoutOption = None,
    metadata: reading.MetadataOption = None,
) -> None:
    """Write the raw votes as .csv, .tsv, .xlsx, or .json for sureal.

    Example: `midgrey export hevc-test -o votes.xlsx --as wide`
    """
    from midgrey.api.votes import export

    with reporting() as progress:
        export(
            source,
            output,
            form=form,
            method=method,
            columns=column,
            sheet=sheet,
            missing=missing,
            scale=scale,
            layout=layout,
            metadata=metadata,
            progress=progress,
        )
    say(f"Wrote {output}.")
