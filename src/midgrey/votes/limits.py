"""How large and how deeply nested a file of votes may be."""

from dataclasses import dataclass

from midgrey.errors import MidgreyError


@dataclass(frozen=True)
class Limit:
    most: int
    unit: str

    def check(self, place: object, amount: int) -> None:
        if amount > self.most:
            raise MidgreyError(
                place,
                f"is past the limit of {self.most:,} {self.unit}.",
                "Check that it is the file of votes. Long CSV holds the most, and a test can be split.",
            )


FILE_BYTES = Limit(4 * 10**9, "bytes")
WORKBOOK_BYTES = Limit(10**9, "bytes in an unpacked workbook")
JSON_BYTES = Limit(250 * 10**6, "bytes of JSON")
PYTHON_BYTES = Limit(25 * 10**6, "bytes in a .py data set")
COLUMNS = Limit(50_000, "columns")
CELLS = Limit(300 * 10**6, "cells")
SHEET_CELLS = Limit(50 * 10**6, "cells in a sheet or data set")
NESTING = Limit(32, "levels of nesting")
PIPE_BYTES = Limit(250 * 10**6, "bytes through a pipe")
