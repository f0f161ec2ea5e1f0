"""The command that draws which conditions are alike."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from midgrey.cli import reading
from midgrey.cli.output import Format, FormatOption, print_json, print_rows, reporting


def map_(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="STUDY|FILE",
            help="A study, or a file of votes or of dissimilarities.",
            show_default=False,
        ),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Draw the map: .svg, .pdf or .png.")
    ] = None,
    format: FormatOption = Format.TABLE,
    method: reading.MethodOption = None,
    columns: reading.ColumnOption = None,
    sheet: reading.SheetOption = None,
    missing: reading.MissingOption = None,
    scale: reading.ScaleOption = None,
    layout: reading.LayoutOption = None,
    metadata: reading.MetadataOption = None,
) -> None:
    """Map which conditions are alike, by multidimensional scaling of dissimilarities or score profiles."""
    from midgrey.api.mapping import map_conditions

    with reporting() as progress:
        found = map_conditions(
            source,
            output,
            method=method,
            columns=columns,
            sheet=sheet,
            missing=missing,
            scale=scale,
            layout=layout,
            metadata=metadata,
            progress=progress,
        )
        if output:
            progress.note(f"Wrote {output}.")
    rows = [{"number": number} | asdict(point) for number, point in enumerate(found.points, 1)]
    if format is Format.JSON:
        print_json(found.to_dict())
    elif format is Format.CSV:
        print_rows([row | {"stress": found.stress, "simulated": found.simulated} for row in rows], format)
    else:
        title = f"Map with stress {found.stress:.3f}" + (" (simulated votes)" if found.simulated else "")
        print_rows(rows, format, title)
