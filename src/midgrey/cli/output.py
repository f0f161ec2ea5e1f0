"""Results to standard output; progress, warnings and errors to standard error."""

import csv
import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from time import monotonic
from typing import Annotated, Any, Protocol

import rich.progress
import typer
from rich.console import Console

from midgrey.files import inert
from midgrey.progress import Progress

Rows = Sequence[Mapping[str, object]]
QUIET_SECONDS = 5  # in a log, the least time before a line of progress, and between two
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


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
    """A bar on a terminal; in a log, a line for each tenth of a task that takes a while."""

    def __init__(self) -> None:
        self._console = _errors()
        self._bar: rich.progress.Progress | None = None
        self._task, self._total, self._done = "", 1.0, 0.0
        self._logged_at, self._logged_tenths = 0.0, -1

    def begin(self, task: str, total: float) -> None:
        self.end()
        self._task, self._total, self._done = task, total or 1, 0
        self._logged_at, self._logged_tenths = monotonic(), -1
        if self._console.is_terminal:
            self._bar = rich.progress.Progress(
                rich.progress.TextColumn("{task.description}", markup=False),
                rich.progress.BarColumn(),
                rich.progress.TaskProgressColumn(),
                rich.progress.TimeRemainingColumn(),
                console=self._console,
                redirect_stdout=False,
                transient=True,
            )
            self._bar.add_task(task, total=self._total)
            self._bar.start()

    def advance(self, units: float = 1) -> None:
        self._done = min(self._done + units, self._total)
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=self._done)
        else:
            self._log(self._done / self._total)
        if self._done >= self._total:
            self.end()

    def _log(self, share: float) -> None:
        now, tenths = monotonic(), int(10 * share)
        closing = share >= 1 and self._logged_tenths >= 0
        if tenths > self._logged_tenths and (closing or now - self._logged_at >= QUIET_SECONDS):
            self._console.print(f"{self._task}: {int(100 * share)} %")
            self._logged_at, self._logged_tenths = now, tenths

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


class Printable(Protocol):
    @property
    def simulated(self) -> bool: ...

    def to_dict(self) -> dict[str, Any]: ...


def print_result(
    result: Printable,
    format: Format,
    *,
    tables: Iterable[tuple[str, Rows]],
    rows: Iterable[Mapping[str, object]],
) -> None:
    """What was found from votes: all of it as JSON, `rows` as CSV, or titled `tables`."""
    if format is Format.JSON:
        print_json(result.to_dict())
    elif format is Format.CSV:
        print_rows([{**row, "simulated": result.simulated} for row in rows], format)
    else:
        for title, table in tables:
            print_rows(table, format, title + (" (simulated votes)" if result.simulated else ""))


def print_json(value: object) -> None:
    sys.stdout.writelines(_json(value))
    print()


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


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.3f}" if isinstance(value, float) else "".join(filter(str.isprintable, str(value)))


def print_rows(rows: Rows, format: Format, title: str | None = None) -> None:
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


def _print_table(columns: list[str], rows: Rows, title: str | None) -> None:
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
