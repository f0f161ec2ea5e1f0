"""The commands that turn votes into scores: analyse and report."""

import inspect
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from midgrey.analysis.settings import Options
from midgrey.cli import reading
from midgrey.cli.output import Format, FormatOption, OutputOption, print_rows, reporting

Source = Annotated[
    Path, typer.Argument(metavar="STUDY|FILE", help="A study, or a file of votes.", show_default=False)
]
_CURVES = ("trace", "histogram")  # which have no place in a cell
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def _analysis_options(
    screening: Annotated[
        str | None,
        typer.Option(
            metavar="RULE",
            help="Leave out erratic observers: none, kurtosis or correlation. "
            "Without it every vote counts, and you are told whom kurtosis would reject.",
        ),
    ] = None,
    min_correlation: Annotated[
        float | None,
        typer.Option(
            metavar="R", help="Leave out observers whose Pearson correlation with the panel is below R."
        ),
    ] = None,
    model: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="mean, or bias-inconsistency to weigh each observer by their consistency."
        ),
    ] = Options.model,
    interval: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="standard is BT.500's; calibrated is wider, and covers 95 % in a small panel.",
        ),
    ] = Options.interval,
    by: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Analyse apart each group in a column, such as seat."),
    ] = None,
    delay: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="SSCQE: how far the hand lags the picture. By default, 0."),
    ] = None,
    recency: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="SSCQE: the overall rating's time constant. By default, 26."),
    ] = None,
    overall: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="SSCQE: fit that time constant to these overall ratings."),
    ] = None,
    method: reading.MethodOption = None,
    columns: reading.ColumnOption = None,
    sheet: reading.SheetOption = None,
    missing: reading.MissingOption = None,
    scale: reading.ScaleOption = None,
    layout: reading.LayoutOption = None,
    metadata: reading.MetadataOption = None,
) -> None:
    """Declares the options that both commands take. Each is passed to the library by name."""


def with_analysis_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the shared options in place of a command's `**options`."""
    own = [p for p in inspect.signature(command).parameters.values() if p.kind is not p.VAR_KEYWORD]
    shared = [
        p.replace(kind=p.KEYWORD_ONLY) for p in inspect.signature(_analysis_options).parameters.values()
    ]
    vars(command)["__signature__"] = inspect.Signature(own + shared)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in own + shared}
    return command


@with_analysis_options
def analyse(source: Source, format: FormatOption = Format.TABLE, **options: Any) -> None:
    """Score each stimulus, condition and source, with 95 % intervals, and screen the observers.

    Example: `midgrey analyse votes.xlsx --screening kurtosis --format json`
    """
    from midgrey.api import results

    with reporting() as progress:
        analysis = results.analyse(source, progress=progress, **options)
    if format is Format.JSON:
        sys.stdout.writelines(_json(analysis.to_dict()))
        print()
    elif format is Format.CSV:
        flat = [{key: value for key, value in row.items() if key not in _CURVES} for row in analysis.rows()]
        print_rows([row | {"simulated": analysis.simulated} for row in flat], format)
    else:
        for title, rows in analysis.tables():
            print_rows(rows, format, title=title + (" (simulated votes)" if analysis.simulated else ""))


@with_analysis_options
def report(
    source: Source,
    output: OutputOption,
    study: Annotated[
        Path | None, typer.Option(help="The study that a file of votes came from, for its set-up.")
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also save each figure there, as SVG and PDF.")
    ] = None,
    **options: Any,
) -> None:
    """Write the findings, figures and set-up as one HTML file that prints on A4.

    Example: `midgrey report hevc-test -o report.html`
    """
    from midgrey.api import results

    with reporting() as progress:
        results.write_report(source, output, study=study, figures=figures, progress=progress, **options)
        progress.note(f"Wrote {output}.")


def _json(value: object, margin: str = "") -> Iterator[str]:
    """JSON with one row of results on a line, which is three times as quick to write as indenting it all."""
    inner = margin + "  "
    if isinstance(value, dict) and value:
        for index, (key, item) in enumerate(value.items()):
            yield f"{',' if index else '{'}\n{inner}{_encode(str(key))}: "
            yield from _json(item, inner)
        yield f"\n{margin}}}"
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for index, row in enumerate(value):
            yield f"{',' if index else '['}\n{inner}{_encode(row)}"
        yield f"\n{margin}]"
    else:
        yield _encode(value)
