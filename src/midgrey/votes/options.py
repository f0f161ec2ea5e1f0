"""The Reading: one record of how a table is read, as keywords, as flags and as a file."""

import csv
import dataclasses
import json
import math
import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from midgrey.errors import MidgreyError, known_word
from midgrey.standards.methods import Method, find_method

_LABELS = ("observer", "stimulus", "source", "condition", "score", "time", "first", "second", "winner")
SHOWN = ("stimulus", "source", "condition")
MARKED = ("reference_mark", "test_mark")
_MARKS = (*MARKED, "mark_a", "mark_b", "reference_side")
COUNTS = ("first_count", "tie_count", "second_count")
ROLES = (*_LABELS, "repetition", "codec", "bitrate", *_MARKS, "total", *COUNTS)
# A row is: a vote; a stimulus; an observer; a stimulus with no labels; a moment; a stimulus with the number
# of votes for each grade; a condition with its wins over each other.
LAYOUTS = ("long", "wide", "transposed", "matrix", "traces", "counts", "wins")
FILE = "@file"  # stands for a column that holds the name of the file
_RANGE = re.compile(r"\s*([-+]?[\d.]*\d)\s*(?::|-|–|\.\.|to)\s*([-+]?[\d.]*\d)\s*")
_LISTS = ("header", "rows", "vote_columns", "across", "fill", "missing")


@dataclass(frozen=True)
class Reading:
    """How a table is read. What it leaves unsaid is guessed, unless it is `exact`."""

    sheet: str | None = None
    layout: str | None = None
    header: tuple[str, ...] = ()  # "none", or ROW or ROW=MEANING for each; the first names the columns
    rows: tuple[str, ...] = ()  # rules that a row must all pass: COLUMN=a,b  COLUMN!=a  2:40  !41:43,50
    columns: Mapping[str, str] = dataclasses.field(default_factory=dict)  # from role to NAME, or NAME+NAME
    vote_columns: tuple[str, ...] = ()  # names, ranges or patterns
    across: tuple[str, ...] = ()  # MEANING=a,b,c: a label for each column of votes
    fill: tuple[str, ...] = ()  # columns whose empty cells take the label above them
    field: str | None = None  # the key of the vote, in cells that hold JSON
    first_wins: str | None = None  # the value which says that the first of a pair won
    anonymous: bool = False
    missing: tuple[str, ...] = ()  # further cell values that mean "no vote"
    scale: tuple[float, float] | None = None
    reverse: bool = False  # the file's scale, or its sign, runs the other way
    method: Method | None = None
    metadata: Path | None = None  # a table with one row for each stimulus
    exact: bool = False
    # The column whose groups are kept apart after reading, so that nothing in it is pooled; "*" for all.
    apart: str | None = dataclasses.field(default=None, compare=False)
    save_to: Path | None = None

    @classmethod
    def parse(cls, **keywords: Any) -> Self:
        """A reading from values as typed on a command line or in a notebook, over those of a saved one.

        >>> reading = Reading.parse(columns=["Score=Note"], missing=-1, scale="-3:3")
        >>> reading.columns, reading.missing, reading.scale
        ({'score': 'Note'}, ('-1',), (-3.0, 3.0))
        """
        given = {name: value for name, value in keywords.items() if value is not None and value is not False}
        if (path := given.pop("reading", None)) is not None:
            return cls.parse(**given).over(cls._saved(Path(path)))
        for name in given.keys() & _LISTS:
            values = [given[name]] if isinstance(given[name], str | int | float) else given[name]
            given[name] = tuple(str(value).strip() for value in values)
        if "scale" in given:
            worst, best = _scale(given["scale"])
            given["scale"] = min(worst, best), max(worst, best)
            given["reverse"] = given.get("reverse", False) or worst > best
        if "save_reading" in given:
            given["save_to"] = Path(given.pop("save_reading"))
        parsers: dict[str, Callable[[Any], Any]] = {
            "method": lambda name: name if isinstance(name, Method) else find_method(name),
            "columns": _columns,
            "layout": lambda name: known_word(name, LAYOUTS, "--layout", "layout"),
            "metadata": Path,
            "first_wins": str,
            "field": str,
            "sheet": str,
        }
        return cls(**given | {name: parsers[name](given[name]) for name in given.keys() & parsers.keys()})

    @classmethod
    def _saved(cls, path: Path) -> Self:
        try:
            return cls.parse(**json.loads(path.read_bytes()) | dict.fromkeys(_NEVER_SAVED))
        except (OSError, ValueError, TypeError, AttributeError) as error:
            cause = f"is not a saved reading ({getattr(error, 'strerror', None) or error})."
            raise MidgreyError(path, cause, "Write one with --save-reading.") from error

    def over(self, other: Self) -> Self:
        """What this says, and where it is silent, what `other` does."""
        said = {name: value for name, value in vars(self).items() if value}
        taken = set(self.columns.values())
        columns = {role: name for role, name in other.columns.items() if name not in taken}
        return replace(other, **said | {"columns": columns | dict(self.columns)})

    def keywords(self) -> dict[str, Any]:
        """All that it says, as JSON can hold it and `parse` takes it."""
        plain = vars(self) | {
            "method": self.method and self.method.name,
            "metadata": self.metadata and str(self.metadata),
            "columns": dict(self.columns),
        }
        said = {name: value for name, value in plain.items() if value and name not in _NEVER_SAVED}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in said.items()}

    def flags(self) -> str:
        """
        >>> Reading.parse(columns={"score": "My vote"}, scale="4:0").flags()
        "--column 'score=My vote' --scale 0:4 --reverse"
        """
        said = self.keywords() | ({"scale": "{:.15g}:{:.15g}".format(*self.scale)} if self.scale else {})
        typed: list[str] = []
        for name, value in said.items():
            flag = "--column" if name == "columns" else "--" + name.replace("_", "-")
            values = [f"{role}={c}" for role, c in value.items()] if name == "columns" else value
            for one in values if isinstance(values, list) else [values]:
                typed += [flag] if one is True else [flag, one]
        return shlex.join(typed)


_NEVER_SAVED = ("flags", "reading", "save_reading", "save_to", "apart")


def split_values(text: str) -> list[str]:
    """
    >>> split_values(join_values(["a", "b,c"]))
    ['a', 'b,c']
    """
    return next(csv.reader([text]), None) or [""]


def join_values(values: Iterable[str]) -> str:
    return ",".join('"{}"'.format(v.replace('"', '""')) if re.search('[,"\r\n]', v) else v for v in values)


def _columns(given: Mapping[str, str] | Iterable[str]) -> dict[str, str]:
    if isinstance(given, Mapping):
        given = [f"{role}={name}" for role, name in given.items()]
    columns: dict[str, str] = {}
    for text in [given] if isinstance(given, str) else given:
        typed, _, name = (part.strip() for part in text.partition("="))
        if not name:
            raise MidgreyError("--column", f'"{text}" is not ROLE=NAME.', "Write it as score=Rating.")
        role = known_word(typed, ROLES, "--column", "role")
        if columns.setdefault(role, name) != name:
            raise MidgreyError("--column", f"{role} is given twice.", "Name one column for each role.")
    return columns


def _scale(given: str | tuple[float, float]) -> tuple[float, float]:
    ends: Iterable[str | float] = given
    if isinstance(given, str):
        ends = match.groups() if (match := _RANGE.fullmatch(given.replace(",", "."))) else ()
    try:
        low, high = map(float, ends)
    except (ValueError, TypeError):
        low = high = math.nan
    if not (math.isfinite(low) and math.isfinite(high) and low != high):
        raise MidgreyError("--scale", f'"{given}" is not a scale.', "Write MIN:MAX, as in 1:5 or -3:3.")
    return low, high


def is_apart(reading: Reading, column: str) -> bool:
    """Whether the groups in a column are kept apart after reading."""
    return reading.apart is not None and reading.apart.casefold() in ("*", column.casefold())
