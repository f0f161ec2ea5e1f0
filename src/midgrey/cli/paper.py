"""Commands for voting on paper."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from midgrey.cli.output import (
    Format,
    FormatOption,
    OutputOption,
    StudyArgument,
    print_json,
    print_rows,
    reporting,
    say,
)


def sheets(study: StudyArgument, output: OutputOption) -> None:
    """Write paper score sheets as a PDF, and beside it a spreadsheet for typing the marks in.

    Example: `midgrey sheets hevc-test -o sheets.pdf`
    """
    from midgrey.api.paper import sheets

    with reporting() as progress:
        pdf, book = sheets(study, output, progress=progress)
    say(f"Wrote {pdf}. Print it at actual size, on one side of the paper.")
    say(f'Type the marks into {book}, then run: midgrey import "{study}" "{book}"')


def import_(
    study: StudyArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The marks, as xlsx, ods, xls or CSV.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Let typed marks and codes stand over stored ones that differ.")
    ] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """Store the marks typed from paper score sheets: all of them, or none.

    Example: `midgrey import hevc-test sheets.xlsx`
    """
    from midgrey.api.paper import import_marks

    with reporting() as progress:
        counts = asdict(import_marks(study, file, replace=replace, progress=progress))
    if format is Format.JSON:
        print_json(counts)
    else:
        print_rows([counts], format)
