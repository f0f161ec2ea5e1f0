"""CSV, TSV and their relatives, whatever the separator and encoding."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace

import polars as pl

from midgrey.errors import MidgreyError
from midgrey.votes import limits
from midgrey.votes.grid import ROW, Grid, from_rows, tidy

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_SAMPLE_LINES = 60
_PADDING = re.compile(rb'[ \t]"|"[ \t]+[,;|\r\n]')


def read_delimited(data: bytes, place: str) -> Grid:
    """The cells of UTF-8 text."""
    if data.startswith(b"```"):  # copied from a chat or a README
        data = re.sub(rb"(?m)^```\w*", b"", data)
    return split_again(_cells(data, place))


def split_again(grid: Grid) -> Grid:
    """Mend a table that a spreadsheet opened with the wrong separator, and saved as one column."""
    if grid.cells.width != 2 or grid.header is not None:
        return grid
    rows, texts = grid.cells.get_columns()
    if texts.str.contains("\n").any() or texts.str.contains("[,;\t].*[,;\t]").sum() <= len(texts) / 2:
        return grid
    lines = pl.repeat("", rows[-1], eager=True).scatter(rows - 1, texts)
    grid = _cells("\n".join(lines).encode(), grid.place)
    grid.notes.append("Each row was saved as one cell, and is split again.")
    return grid


def _cells(data: bytes, place: str) -> Grid:
    if b"\r" in data and b"\n" not in data:
        data = data.replace(b"\r", b"\n")
    lines = [line.decode(errors="ignore").rstrip() for line in _head(data)]
    if lines and (declared := re.fullmatch(r'"?sep=(.?)"?[,;]*', lines[0], re.IGNORECASE)):
        separator, data = declared[1] or "\t", data[data.find(b"\n") :]
    else:
        separator = _separator(lines)
    if separator == " ":
        data = re.sub(rb"(?m)^ +| +(?=\r?$)|(?<= ) +", b"", data.replace(b"\t", b" "))
    width = max((line.count(separator) for line in lines), default=0) + 1
    limits.COLUMNS.check(place, width)
    limits.CELLS.check(place, width * (data.count(b"\n") if width > 8 or len(data) > 10**7 else 1))
    grid = _quickly(data, separator, width, place) or _leniently(data, separator, place)
    if separator != ",":
        grid.notes.append(f"Cells are separated by {_SEPARATORS.get(separator, 'spaces')}.")
    return replace(grid, separators=_empty_rows(grid, data, separator))


def _head(data: bytes) -> list[bytes]:
    stream = io.BytesIO(data)
    return [line for _ in range(_SAMPLE_LINES) if (line := stream.readline(10**7))]


def _separator(lines: list[str]) -> str:
    """The separator that most lines have equally often. Commas lose ties, since they may be decimal."""
    bare = [re.sub(r'"[^"]*"', "q", line) for line in lines if line]

    def agreement(separator: str) -> float:
        counts = Counter(line.count(separator) for line in bare)
        having = len(bare) - counts.pop(0, 0)
        return having + max(counts.values(), default=0) / 2

    best = max(_SEPARATORS, key=agreement)
    # Decimal commas are on every line too, but the separator of such a file is as well.
    for other in "\t;":
        if best == "," and sum(other in line for line in bare) > 0.8 * len(bare):
            return other
    spaced = sum(" " in line.strip() for line in bare)
    return " " if agreement(best) < len(bare) / 2 < spaced else best


def _quickly(data: bytes, separator: str, width: int, place: str) -> Grid | None:
    """None if the quoting is irregular, or a later row is longer than the first ones."""
    quoted = b'"' in data
    if not separator.isascii() or (quoted and separator != "\t" and _PADDING.search(data)):
        return None
    try:
        cells = pl.read_csv(
            data,
            has_header=False,
            separator=separator,
            schema={str(index): pl.String for index in range(width)},
            missing_columns="insert",
        )
    except pl.exceptions.PolarsError:
        return None
    edges = (text.encode() for edge in (separator, "\n") for text in (f" {edge}", f"{edge} "))
    spaced = b" " in data and (b" " in (data[:1], data[-1:]) or any(edge in data for edge in edges))
    padded = quoted or spaced or b"\r" in data or not data.isascii()  # trimming copies every cell
    return Grid(tidy(cells, trim=padded or (separator != "\t" and b"\t" in data)), place)


def _leniently(data: bytes, separator: str, place: str) -> Grid:
    text = io.StringIO(re.sub(f'" +(?=[{re.escape(separator)}\r\n])', '"', data.decode()), newline="")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=separator != " ", strict=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            rows.append(row)  # one at a time, so that an error can name the row
    except csv.Error as error:
        raise MidgreyError(
            f"{place}, row {len(rows) + 1}",
            f"cannot be split into cells ({error}).",
            "Look for a quotation mark that is not closed.",
        ) from error
    return from_rows(rows, place)


def _empty_rows(grid: Grid, data: bytes, separator: str) -> dict[int, int]:
    rows = grid.cells[ROW]
    if rows.is_empty() or rows[-1] - rows[0] + 1 == len(rows):
        return {}
    lines = data.split(b"\n", rows[-1])
    numbers = pl.int_range(rows[0], min(rows[-1], len(lines)), dtype=pl.UInt32, eager=True)
    empty = numbers.filter(~numbers.is_in(rows.implode()))
    return {row: lines[row - 1].count(separator.encode()) for row in empty}
