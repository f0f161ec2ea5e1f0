"""From the text of a cell to a mark."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache

import polars as pl

from midgrey.errors import MidgreyError
from midgrey.standards.scales import Scale
from midgrey.votes.grades import grade_of, of_one_language
from midgrey.votes.grid import distinct

_GAPS = (
    {"", "-", "--", "---", "–", "—", ".", "?", "\\n"}
    | {"nan", "na", "n/a", "n.a.", "<na>", "null", "none", "nil", "missing", "skipped"}
    | {"#n/a", "#na", "#nv", "#div/0!"}  # a spreadsheet's look-up that found no vote, and its mean of none
)
_OUT_OF = r"^(\d+(?:[.,]\d+)?) ?(?:/|out of) ?(5|7|9|10|100)$"
_ANCHORED = re.compile(
    r"(-?\d+) ?[-=:(]? ?(best|worst|highest|lowest|very (good|bad|poor))( quality)?\)?", re.IGNORECASE
)
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")


@lru_cache(maxsize=2**16)
def parse_mark(text: str) -> float | None:
    """A cell's mark; NaN if it stands for a gap, and None if it is something else.

    >>> [parse_mark(text) for text in ("3,5", "−2", "GOOD", "4 - Good", "4/5", "2 - Good", "n/a", "sparks")]
    [3.5, -2.0, 4.0, 4.0, 4.0, None, nan, None]
    """
    text = unicodedata.normalize("NFKC", text).strip()
    if text.casefold() in _GAPS:
        return math.nan
    text = re.sub(r"^'|^=\"(.*)\"$", r"\1", text).replace("−", "-").replace("–", "-")
    if _NUMBER.fullmatch(text):
        return number if math.isfinite(number := float(text.replace(",", "."))) else None
    if worded := re.match(_OUT_OF, text) or _ANCHORED.fullmatch(text):
        return float(worded[1].replace(",", "."))
    if grade := grade_of(text):
        stated = re.search(r"-?\d+", re.sub(r"(?<=[a-zA-Z]) ?- ", " ", text))
        if not stated or float(stated[0]) == grade[0]:
            return float(grade[0])
    return None


def is_grade(text: str) -> bool:
    """Whether a name is a grade's word, as over a column that counts the votes for it."""
    return grade_of(text) is not None


class MarkReader:
    """Reads marks, and remembers what their spelling says of the scale."""

    def __init__(self, missing: Iterable[str] = ()) -> None:
        self._missing = {value.casefold() for value in missing}
        self._missing_numbers = [mark for value in self._missing if (mark := parse_mark(value)) is not None]
        self.scales: set[Scale] = set()
        self.top: float | None = None  # of marks written as 4/5

    def mark(self, text: str) -> float | None:
        return math.nan if text.casefold() in self._missing else parse_mark(text)

    def fills(self, texts: pl.Series) -> bool:
        """Whether most of a column's first filled cells are marks or gaps."""
        filled = (texts.drop_nulls() if texts.has_nulls() else texts).head(200).to_list()
        return sum(self.mark(text) is not None for text in filled) > len(filled) / 2

    def lenient(self, texts: pl.Series) -> pl.Series:
        """Marks, with NaN for a written gap, and null for an empty cell or for other text."""
        marks = texts.cast(pl.Float64, strict=False)
        marks = marks.set(marks.is_infinite().fill_null(False), None)
        if marks.null_count() > texts.null_count():
            commas = texts.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
            marks = marks.fill_null(commas.set(commas.is_infinite().fill_null(False), None))
            others = {text: self.mark(text) for text in texts.filter(marks.is_null()).drop_nulls().unique()}
            if others:
                marks = marks.fill_null(texts.replace_strict(others, default=None, return_dtype=pl.Float64))
        if self._missing_numbers:
            marks = marks.set(marks.is_in(self._missing_numbers).fill_null(False), math.nan)
        return marks

    def strict(self, texts: pl.Series, place: Callable[[int], str]) -> pl.Series:
        """Marks, with null for every gap. `place` names the cell at an index."""
        marks = self.lenient(texts)
        if marks.null_count() > texts.null_count():
            index = (marks.is_null() & texts.is_not_null()).arg_true()[0]
            remedy = "Correct the cell, or give its text to --missing if it stands for no vote."
            if marks.count() * 2 < texts.count():  # so such words are the votes
                remedy = (
                    "If such words are grades, replace them with numbers. If they choose one of a pair, name "
                    "its first, second and winner with --column. If the votes are elsewhere, say where."
                )
            cause = f'"{texts[index][:60]}" is neither a number nor a grade.'
            raise MidgreyError(place(index), cause, remedy)
        spelt = distinct(texts.filter(marks.is_not_nan()))
        tops = spelt.str.extract(_OUT_OF, 2)
        if len(kinds := distinct(tops.drop_nulls())) > 1:
            odd = spelt.filter(tops == kinds[1])[0]
            raise MidgreyError(
                place((texts == odd).arg_true()[0]),
                f'"{odd}" is out of {kinds[1]}, but earlier votes are out of {kinds[0]}.',
                "Correct the cell, or keep one test a file.",
            )
        self.top = float(kinds[0]) if len(kinds) else self.top
        worded = {
            text: grade for text in spelt.filter(spelt.str.contains(r"\p{L}")) if (grade := grade_of(text))
        }
        if not of_one_language(list(worded)):
            raise MidgreyError(
                place(texts.is_in(list(worded)).arg_true()[0]),
                f"begins votes whose words are not those of one scale: {', '.join(worded)}.",
                "Replace the words with their numbers.",
            )
        self.scales |= {scale for _, scale in worded.values()}
        return marks.fill_nan(None)
