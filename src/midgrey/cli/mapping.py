"""The command that draws which conditions are alike."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from midgrey.cli.output import Format, FormatOption, print_result, reporting
from midgrey.cli.vote_flags import with_reading_flags


@with_reading_flags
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
    **options: Any,
) -> None:
    """Map which conditions are alike, by multidimensional scaling of dissimilarities or score profiles.

    Example: `midgrey map hevc-test -o map.svg`
    """
    from midgrey.api.mapping import map_conditions

    with reporting() as progress:
        found = map_conditions(source, output, progress=progress, **options)
        if output:
            progress.note(f"Wrote {output}.")
    rows = [{"number": number} | asdict(point) for number, point in enumerate(found.points, 1)]
    tables = [(f"Map with stress {found.stress:.3f}", rows)]
    print_result(found, format, tables=tables, rows=(row | {"stress": found.stress} for row in rows))
