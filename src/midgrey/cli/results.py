"""The commands that turn votes into scores: analyse and report."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from midgrey.analysis.settings import DEFAULT_SCREENING
from midgrey.cli.output import Format, FormatOption, OutputOption, print_json, print_rows, reporting

if TYPE_CHECKING:
    from midgrey.analysis.results import Analysis, Score

Rows = list[dict[str, Any]]
Source = Annotated[
    Path, typer.Argument(metavar="STUDY|FILE", help="A study, or a file of votes.", show_default=False)
]


def _analysis_options(
    screening: Annotated[
        str, typer.Option(metavar="none|kurtosis", help="The rule for leaving out erratic observers.")
    ] = DEFAULT_SCREENING,
    by: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Analyse apart each group in a column, such as seat."),
    ] = None,
) -> None:
    """Declares the options that both commands take. Each is passed to the library by name."""


def _with_analysis_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the shared options in place of a command's `**options`."""
    own = [p for p in inspect.signature(command).parameters.values() if p.kind is not p.VAR_KEYWORD]
    shared = [
        p.replace(kind=p.KEYWORD_ONLY) for p in inspect.signature(_analysis_options).parameters.values()
    ]
    vars(command)["__signature__"] = inspect.Signature(own + shared)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in own + shared}
    return command


@_with_analysis_options
def analyse(source: Source, format: FormatOption = Format.TABLE, **options: Any) -> None:
    """Score each stimulus, condition and source, with 95 % intervals, and screen the observers."""
    from midgrey.analysis.results import as_row
    from midgrey.api import results

    with reporting() as progress:
        analysis = results.analyse(source, progress=progress, **options)
        progress.note(_shown(analysis))
    if format is Format.JSON:
        print_json(analysis.to_dict())
    elif format is Format.CSV:
        print_rows([as_row(row) | {"simulated": analysis.simulated} for row in analysis.stimuli], format)
    else:
        for title, rows in _tables(analysis):
            print_rows(rows, format, title=title + (" (simulated votes)" if analysis.simulated else ""))


@_with_analysis_options
def report(
    source: Source,
    output: OutputOption,
    study: Annotated[
        Path | None, typer.Option(help="The study that a file of votes came from, for its set-up.")
    ] = None,
    **options: Any,
) -> None:
    """Write the findings, figures and set-up as one HTML file that prints on A4."""
    from midgrey.api import results

    with reporting() as progress:
        results.report(source, output, study=study, progress=progress, **options)
        progress.note(f"Wrote {output}.")


def _shown(analysis: "Analysis") -> str:
    if analysis.settings.screening == "none":
        return "Scores are of all observers, without screening."
    rejected = len(analysis.rejected)
    outcome = f"{rejected} of {len(analysis.observers)} observers" if rejected else "nobody"
    return f"Scores are after {analysis.settings.screening} screening, which rejected {outcome}."


def _tables(analysis: "Analysis") -> Iterator[tuple[str, Rows]]:
    """For reading: only the columns that say something, with the widest view last, nearest the prompt."""
    by, before = analysis.settings.by, analysis.before_screening
    screened = analysis.settings.screening != "none"

    def group(name: str | None) -> dict[str, Any]:
        return {} if by is None else {"group": name}

    def scores(heading: str, rows: Sequence["Score"], unscreened: Sequence["Score"]) -> Rows:
        has_mos = any(row.mos is not None for row in rows)
        return [
            {heading: row.name, **group(row.group), "n": row.n}
            | {key: getattr(row, key) for key in ("score", "sd", "ci_low", "ci_high")}
            | ({"mos": row.mos} if has_mos else {})
            | ({"unscreened": old.score} if analysis.rejected else {})
            for row, old in zip(rows, unscreened, strict=True)
        ]

    after = ", after screening" if screened else ""
    yield f"Stimuli{after}", scores("stimulus", analysis.stimuli, before.stimuli)
    if screened:
        verdicts = [
            {"observer": o.observer, **group(o.group), "verdict": o.reason} for o in analysis.observers
        ]
        yield "Observers", verdicts
    if analysis.sources:
        yield f"Sources{after}", scores("source", analysis.sources, before.sources)
    if analysis.conditions:
        yield f"Conditions{after}", scores("condition", analysis.conditions, before.conditions)
    yield f"Grand mean{after}", scores("of", analysis.grand_means, before.grand_means)
