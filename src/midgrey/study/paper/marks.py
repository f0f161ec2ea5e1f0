"""Reading typed marks back, and naming every cell that is wrong."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from midgrey.errors import MidgreyError
from midgrey.progress import SILENT, Progress
from midgrey.study.file.model import Study
from midgrey.study.paper.book import CODE, PLAN, SHEET, mark_headings, what_to_type
from midgrey.study.paper.sheets import SCALE_MM, Sheet, grades, numbers
from midgrey.study.store.records import Marks
from midgrey.text import as_utf8, listed
from midgrey.votes import limits
from midgrey.votes.files.containers import workbook_sheets
from midgrey.votes.files.delimited import read_delimited
from midgrey.votes.grid import ROW, Grid

_NUMBER = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]\d+)?)(mm)?")
_NO_MARK = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan"}
_MARK_HEADING = re.compile(r"(practice|trial)\d.*")


@dataclass(frozen=True)
class Cell:
    name: str  # such as "cell F14"
    text: str


@dataclass(frozen=True)
class Row:
    """Cells by their column's folded heading."""

    name: str
    cells: Mapping[str, Cell]
    strays: Sequence[Cell]  # filled, under no heading

    def text(self, heading: str) -> str:
        cell = self.cells.get(_fold(heading))
        return cell.text if cell else ""

    @property
    def marks(self) -> dict[str, Cell]:
        """The cells of marks that are filled."""
        return {
            heading: cell
            for heading, cell in self.cells.items()
            if _MARK_HEADING.fullmatch(heading) and _fold(cell.text) not in _NO_MARK
        }


@dataclass(frozen=True)
class Typed:
    """What was typed from one sheet."""

    sheet: Sheet
    code: Cell | None
    marks: Sequence[Marks] = ()  # for each trial, in the order shown; none if it was left blank
    cells: Sequence[str] = ()  # where each trial's marks begin


@dataclass
class Mistakes:
    """Gathered, so that one attempt names them all."""

    path: Path
    found: list[str] = field(default_factory=list)
    remedies: dict[str, None] = field(default_factory=dict)

    def add(self, place: str, cause: str, remedy: str) -> None:
        self.found.append(f"  {place}: {cause}")
        self.remedies[remedy] = None

    def refuse(self) -> None:
        if self.found:
            cause = "\n".join(["nothing was imported.", *dict.fromkeys(self.found)])
            raise MidgreyError(self.path, cause, "\n".join(self.remedies))


def _fold(text: str) -> str:
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", text)).casefold().replace("−", "-")


def read_rows(path: Path, progress: Progress = SILENT) -> list[Row]:
    """The rows under the headings, from every worksheet that has them."""
    grids = _grids(path, progress)
    tables = [(name, grid) for name, grid in grids.items() if any(map(_is_header, grid.cells.rows()))]
    if not tables:
        raise MidgreyError(
            path,
            f'is not a spreadsheet of marks: no row has the headings "{SHEET}" and "{PLAN}".',
            "Type the marks into the one that `midgrey sheets` writes. Other files go to `midgrey analyse`.",
        )
    return [row for name, grid in tables for row in _rows(grid, f'"{name}", ' if tables[1:] else "")]


def _grids(path: Path, progress: Progress) -> dict[str, Grid]:
    if not path.is_file():
        raise MidgreyError(path, "is not a file.", "Check the name.")
    limits.FILE_BYTES.check(path, path.stat().st_size)
    data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return {name: read() for name, read in workbook_sheets(path).items()}
    text, encoding = as_utf8(data, path)
    if not encoding.startswith("utf"):
        progress.warn(f"The text is taken to be in {encoding}. If codes come out wrong, save it as UTF-8.")
    return {"": read_delimited(text, str(path))}


def _is_header(values: Sequence[object]) -> bool:
    return {_fold(SHEET), _fold(PLAN)} <= {_fold(value) for value in values if isinstance(value, str)}


def _rows(grid: Grid, prefix: str) -> Iterator[Row]:
    headings: dict[str, str] = {}
    for values in grid.cells.iter_rows(named=True):
        number = values.pop(ROW)
        cells = {
            column: Cell(f"{prefix}cell {column}{number}", text or "") for column, text in values.items()
        }
        if _is_header(list(values.values())):
            headings = {}
            for column, cell in cells.items():
                if cell.text and headings.setdefault(_fold(cell.text), column) != column:
                    cause = f'two columns are headed "{cell.text}".'
                    raise MidgreyError(grid.cell(column, number), cause, "Correct the heading.")
        elif headings:
            headed = {heading: cells.pop(column) for heading, column in headings.items()}
            yield Row(f"{prefix}row {number}", headed, [cell for cell in cells.values() if cell.text])


def join(
    study: Study, sheets: Sequence[Sheet], rows: Sequence[Row], mistakes: Mistakes, progress: Progress
) -> list[Typed]:
    """Each row that has marks or a code, with its sheet."""
    by_name = {_fold(sheet.name): sheet for sheet in sheets}
    typed: list[Typed] = []
    marked: dict[str, tuple[Row, Typed]] = {}
    for row in rows:
        sheet = by_name.get(_fold(row.text(SHEET)))
        code = row.cells[_fold(CODE)] if row.text(CODE) else None
        planned = sheet is not None and _fold(row.text(PLAN)) == _fold(sheet.fingerprint)
        if not row.marks:
            typed += [Typed(sheet, code)] if sheet and planned and code else []
        elif sheet is None:
            cause = f'has marks, but this study has no sheet "{row.text(SHEET)}".'
            mistakes.add(row.name, cause, f'Give each row the name on its paper, as in "{sheets[0].name}".')
        elif not planned:
            mistakes.add(
                row.name,
                f'is for plan "{row.text(PLAN)}", but {sheet.name} here has {sheet.fingerprint}.',
                "The sheets are another study's, or the study was edited after they were written. "
                "Put the study file and the clips back as they were.",
            )
        else:
            this = Typed(sheet, code, *_trials(study, sheet, row, mistakes))
            first_row, first = marked.setdefault(sheet.name, (row, this))
            if first.marks != this.marks:
                cause = f"sheet {sheet.name} is also in {first_row.name}, with other marks."
                mistakes.add(row.name, cause, "Keep one row for each sheet.")
            typed.append(this if first is this else Typed(sheet, code))
    if study.method.scale.continuous:
        _doubt_units([sheet for _, sheet in marked.values()], progress)
    return typed


def _trials(study: Study, sheet: Sheet, row: Row, mistakes: Mistakes) -> tuple[list[Marks], list[str]]:
    filled, words = row.marks, _words(study)
    trials, places = [], []
    for number in numbers(sheet.session):
        headings = mark_headings(study, number)
        cells = [filled.pop(_fold(heading), None) for heading in headings]
        marks: list[float | None] = []
        for heading, cell in zip(headings, cells, strict=True):
            if _fold(heading) not in row.cells:
                mistakes.add("headings", f'"{heading}" is missing.', "Put the column back, with its heading.")
            elif cell and (mark := _mark(study, words, cell.text)) is not None:
                marks.append(mark)
            elif cell:
                cause = f'"{cell.text}" is not on the scale ({sheet.name}, {heading}).'
                mistakes.add(cell.name, cause, f"{what_to_type(study)} Leave a missed vote blank.")
            elif any(cells) and study.method.marks_each:
                marks.append(None)
            elif any(cells):
                cause = f"is blank, but the trial's other mark is not ({sheet.name}, {heading})."
                remedy = "Type both marks of a trial, or neither to count the vote as missed."
                mistakes.add(row.cells[_fold(heading)].name, cause, remedy)
        trials.append(tuple(marks))
        places.append(row.cells.get(_fold(headings[0]), Cell(row.name, "")).name)
    overrun = [cell for cell in row.strays if _mark(study, words, cell.text) is not None]
    for cell in (*filled.values(), *overrun):
        cause = f'"{cell.text}" belongs to no trial of sheet {sheet.name}.'
        mistakes.add(cell.name, cause, "Check whether the row's marks have slipped by a column.")
    return trials, places


def _words(study: Study) -> dict[str, float]:
    boxes = [] if study.method.scale.continuous else grades(study)
    return {_fold(box.word): box.mark for box in boxes if box.word}


def _mark(study: Study, words: Mapping[str, float], text: str) -> float | None:
    scale, folded = study.method.scale, _fold(text)
    # Folding drops spaces, which would make 45 of two marks typed into one cell.
    found = None if re.search(r"\d[\s_]+\d", text) else _NUMBER.fullmatch(folded)
    if found and (scale.continuous or (grades(study)[0].figure and not found[2])):
        mark = float(found[1].replace(",", "."))
        return mark if scale.holds(mark) else None
    return words.get(folded)


def _doubt_units(typed: Sequence[Typed], progress: Progress) -> None:
    given = {t.sheet.name: [mark for marks in t.marks for mark in marks if mark is not None] for t in typed}
    low = [name for name, marks in given.items() if marks and max(marks) <= SCALE_MM / 10]
    if low:
        progress.warn(f"No mark is above 10 on {listed(low)}. Were they measured in cm instead of mm?")
