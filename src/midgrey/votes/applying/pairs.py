"""Paired comparisons: who won, however a laboratory wrote it down."""

import math
from collections.abc import Mapping

import polars as pl

from midgrey.errors import MidgreyError
from midgrey.votes.applying.columns import Table
from midgrey.votes.marks import MarkReader, parse_mark
from midgrey.votes.vocabulary import key

_FIRST, _TIE, _SECOND = -1.0, 0.0, 1.0
SIDES = (
    dict.fromkeys(("a", "first", "left", "l"), _FIRST)
    | dict.fromkeys(("b", "second", "right", "r"), _SECOND)
    | dict.fromkeys(("tie", "same", "equal", "draw", "nodifference", "nopreference"), _TIE)
)
TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


def name_pairs(frame: pl.DataFrame, exported: bool = False) -> pl.DataFrame:
    """Name each pair as a stimulus."""
    if "stimulus" in frame and exported:
        return frame
    pair = pl.concat_str("first", "second", separator=" vs ")
    if "source" in frame:
        pair = pl.concat_str(pl.col("source"), pair, separator="/", ignore_nulls=True)
    return frame.with_columns(stimulus=pair)


def named_winners(table: Table, roles: Mapping[str, str], reader: MarkReader) -> pl.Series | None:
    """The scores, if every answer is the name of one of its pair, a tie or a gap."""
    cells, first, second = (table.body[roles[role]] for role in ("winner", "first", "second"))
    texts = cells.drop_nulls().unique()
    gaps = [text for text in texts if math.isnan(reader.mark(text) or 0)]
    ties = [text for text in texts if SIDES.get(key(text)) == _TIE]
    is_first, is_second = (cells.str.to_lowercase() == side.str.to_lowercase() for side in (first, second))
    if not (is_first | is_second | cells.is_in(gaps + ties)).all():
        return None
    scores = is_second.cast(pl.Float64) - is_first.cast(pl.Float64)
    return scores.set((cells.is_in(gaps) & ~(is_first | is_second)).fill_null(False), None)


def answer_codes(cells: pl.Series, reader: MarkReader) -> dict[str, float | None]:
    return {text: TRUTHS.get(text.lower(), reader.mark(text)) for text in cells.drop_nulls().unique()}


def preferences(
    table: Table, roles: Mapping[str, str], reader: MarkReader, first_wins: str | None
) -> pl.Series:
    """-1 where the first won, 1 where the second did, 0 for a tie."""
    column = roles["winner"]
    cells, title = table.body[column], table.title(column)
    if first_wins is None and (named := named_winners(table, roles, reader)) is not None:
        table.grid.notes.append(f"{title} names the condition that was preferred.")
        return named
    numbers = answer_codes(cells, reader)
    gaps = [text for text, number in numbers.items() if math.isnan(number or 0)]
    code = None if first_wins is None else TRUTHS.get(first_wins.lower(), parse_mark(first_wins))
    meaning: dict[float, float] = {}
    if code is not None and not math.isnan(code):
        codes = set(numbers.values())
        other = {0: 1, 2: 1, -1: 1}.get(
            int(code), 0 if 0 in codes and -1 not in codes else -1 if -1 in codes else 2
        )
        meaning = {(code + other) / 2: _TIE, code: _FIRST, other: _SECOND}
    sides = SIDES | {key(table.title(roles["first"])): _FIRST, key(table.title(roles["second"])): _SECOND}
    if first_wins is not None and code is None:  # a word or a key, and one other
        rest = {key(text) for text in numbers if text not in gaps and SIDES.get(key(text)) != _TIE}
        rest.discard(key(first_wins))
        sides = {word: side for word, side in SIDES.items() if side == _TIE} | {key(first_wins): _FIRST}
        sides |= dict.fromkeys(rest if len(rest) == 1 else (), _SECOND)
    known = {text: sides.get(key(text), meaning.get(-9 if n is None else n)) for text, n in numbers.items()}
    scores = cells.replace_strict(known, default=None, return_dtype=pl.Float64)
    unknown = (scores.is_null() & ~cells.is_in(gaps)).arg_true()
    if len(unknown):
        raise MidgreyError(
            table.cell(column, unknown[0]),
            f'"{cells[unknown[0]]}" does not say which condition won.',
            "Use 1 and 0, 1 and 2, A and B, or the winner's name throughout; "
            "or say with --first-wins which is the first's. "
            f"If it grades the second against the first, give --column score={title}.",
        )
    won = f"{first_wins} under {title}" if first_wins is not None else f"A, first or left under {title}"
    table.grid.notes.append(f"{won} means that {table.title(roles['first'])} was preferred.")
    return scores
