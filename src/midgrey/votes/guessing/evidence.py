"""What names and labels show: whether a line is called as its neighbours are, and how labels cross."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from itertools import chain, combinations

import polars as pl

from midgrey.votes.applying.finishing import combinations_of
from midgrey.votes.marks import MarkReader, parse_mark
from midgrey.votes.vocabulary import REFERENCE_NAMES, key, words

SAMPLE = 20_000  # rows, which show a design as well as all do
EDGE = 4  # lines at either end, where facts about the others are put
_MOST_FACTORS = 3  # that are tried together; a design seldom crosses more


def shape(name: str) -> str:
    """A name without its numbers: "s#" for "S12"."""
    return re.sub(r"\d+", "#", key(name))


def series(names: Collection[str]) -> str | None:
    """The shape of most names, if they are numbered or empty."""
    usual, count = next(iter(Counter(map(shape, names)).most_common(1)), ("", 0))
    return usual if count >= max(2, 0.6 * len(names)) and (not usual or "#" in usual) else None


def kin(names: Mapping[int, str]) -> set[int]:
    """The lines that are named as most are: in one series, or by words that link each to another.

    >>> kin(dict(enumerate(["pond_low", "pond_high", "mill_low", "Mood"])))
    {0, 1, 2}
    """
    if usual := series(names.values()):
        return {at for at, name in names.items() if shape(name) == usual}
    parts = {at: {word for word in words(name) if not word.isdigit()} for at, name in names.items()}
    shared, found = {word for word, _ in Counter(chain(*parts.values())).most_common(1)}, set[int]()
    for _ in range(_MOST_FACTORS):
        found = {at for at, own in parts.items() if own & shared}
        shared.update(*(parts[at] for at in found))
    return found if len(found) > len(names) / 2 else set()


def is_anchor(name: str) -> bool:
    return any(word == "anchor" or REFERENCE_NAMES.fullmatch(word) for word in words(name))


def kinds(frame: pl.DataFrame, *columns: str) -> int:
    """How many combinations of their values there are."""
    return combinations_of(frame, list(dict.fromkeys(columns))) if columns else 1


def varies(frame: pl.DataFrame, column: str, keys: list[str]) -> bool:
    """Whether a column has several values where `keys` are the same."""
    return kinds(frame, *keys, column) > kinds(frame, *keys)


def separating(frame: pl.DataFrame, keys: list[str], others: list[str]) -> list[str]:
    """The fewest of `others` that, beside `keys`, tell every row apart, and that different `keys` share."""
    rows = frame.head(SAMPLE)
    factors = [name for name in others if 1 < rows[name].n_unique() <= len(rows) / 2][:12]
    factors.sort(key=lambda name: parse_mark(rows[name][0] or "") is not None)  # words before numbers
    for count in range(1, _MOST_FACTORS + 1):
        for chosen in combinations(factors, count):
            if kinds(rows, *keys, *chosen) == len(rows) >= 1.5 * kinds(rows, *chosen):
                return list(chosen)
    return []


def numbers_in(rows: pl.DataFrame) -> dict[str, pl.Series]:
    """The numbers in each column that has one in most rows."""
    marks = {texts.name: MarkReader().lenient(texts).fill_nan(None) for texts in rows}
    return {column: values for column, values in marks.items() if values.count() > len(rows) / 2}
