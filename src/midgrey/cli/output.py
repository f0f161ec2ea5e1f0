"""Results to standard output; progress, warnings and errors to standard error."""

import csv
import json
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import rich.progress
import typer
from rich.console import Console

from midgrey.files import inert
from midgrey.progress import Progress


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[Format, typer.Option("--format", case_sensitive=False, help="How to print results.")]
StudyArgument = Annotated[Path, typer.Argument(metavar="STUDY", help="A study's folder, or its study.toml.")]
OutputOption = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")]


def _errors() -> Console:
    return Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


def say(message: str, style: str | None = None) -> None:
    """Print to standard error."""
    _errors().print(message, style=style)


class _Terminal(Progress):
    """A bar on a terminal; in a log, a line for each quarter of a task."""

    def __init__(self) -> None:
        self._console = _errors()
        self._bar: rich.progress.Progress | None = None
        self._task, self._total, self._done = "", 1.0, 0.0

    def begin(self, task: str, total: float) -> None:
        self.end()
        self._task, self._total, self._done = task, total or 1, 0
        if self._console.is_terminal:
            self._bar = rich.progress.Progress(
                rich.progress.TextColumn("{task.description}", markup=False),
                rich.progress.BarColumn(),
                rich.progress.TaskProgressColumn(),
                rich.progress.TimeRemainingColumn(elapsed_when_finished=True),
                console=self._console,
                redirect_stdout=False,
            )
            self._bar.add_task(task, total=self._total)
            self._bar.start()

    def advance(self, units: float = 1) -> None:
        before, self._done = self._done, min(self._done + units, self._total)
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=self._done)
        elif int(4 * self._done / self._total) > int(4 * before / self._total):
            self._console.print(f"{self._task}: {100 * self._done / self._total:.0f} %")
        if self._done >= self._total:
            self.end()

    def note(self, message: str) -> None:
        self._console.print(message)

    def warn(self, message: str) -> None:
        self._console.print(f"Warning: {message}", style="yellow")

    def end(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


@contextmanager
def reporting() -> Iterator[Progress]:
    """A Progress that draws on standard error."""
    terminal = _Terminal()
    try:
        yield terminal
    finally:
        terminal.end()


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False))


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.3f}" if isinstance(value, float) else "".join(filter(str.isprintable, str(value)))


def print_rows(rows: Sequence[Mapping[str, object]], format: Format, title: str | None = None) -> None:
    """Print rows as CSV, JSON, or aligned columns that never cut a name short."""
    columns = list(dict.fromkeys(name for row in rows for name in row))
    if format is Format.JSON:
        print_json(rows)
    elif format is Format.CSV:
        writer = csv.DictWriter(sys.stdout, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows({k: inert(v) if isinstance(v, str) else v for k, v in row.items()} for row in rows)
    elif rows:
        _print_table(columns, rows, title)


def _print_table(columns: list[str], rows: Sequence[Mapping[str, object]], title: str | None) -> None:
    from rich.cells import cell_len

    def aligned(name: str) -> list[str]:
        cells = [name, *(_cell(row.get(name)) for row in rows)]
        width = max(map(cell_len, cells))
        numeric = any(type(row.get(name)) in (int, float) for row in rows)
        gaps = (" " * (width - cell_len(cell)) for cell in cells)
        return [gap + cell if numeric else cell + gap for gap, cell in zip(gaps, cells, strict=True)]

    header, *lines = ("  ".join(cells).rstrip() for cells in zip(*map(aligned, columns), strict=True))
    if title:
        typer.secho(title, bold=True)
    typer.secho(header, underline=True)
    print("\n".join(lines), end="\n\n")
