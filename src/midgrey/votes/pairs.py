"""Paired comparisons: who won, however a laboratory wrote it down."""

import math
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from midgrey.errors import MidgreyError
from midgrey.text import listed
from midgrey.votes.header import Table
from midgrey.votes.marks import MarkReader
from midgrey.votes.vocabulary import key, words

_FIRST, _TIE, _SECOND = -1.0, 0.0, 1.0
_SIDES = (
    dict.fromkeys(("a", "first", "left", "l"), _FIRST)
    | dict.fromkeys(("b", "second", "right", "r"), _SECOND)
    | dict.fromkeys(("tie", "same", "equal", "draw", "nodifference", "nopreference"), _TIE)
)
_TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


def with_sides(table: Table, given: Mapping[str, str]) -> Table:
    """Make `first` and `second` of a winner and a loser, or of twin columns such as qp_1 and qp_2."""
    roles = table.roles(given)
    if {"first", "second"} & roles.keys():
        return table
    if {"winner", "loser"} <= roles.keys() and _share_names(table, roles["winner"], roles["loser"]):
        return _by_winner(table, roles["winner"], roles["loser"])
    answers = table.body[roles["score"]].head(200).drop_nulls() if "score" in roles else pl.Series()
    if "winner" not in roles and not (len(answers) and all(key(text) in _SIDES for text in answers)):
        return table
    spare = {words(name): column for column, name in table.names.items() if column not in roles.values()}
    for one, other in (("1", "2"), ("a", "b"), ("left", "right")):
        twins = [
            (column, spare[twin])
            for name, column in spare.items()
            if name.count(one) == 1 and (twin := tuple(other if w == one else w for w in name)) in spare
        ]
        if twins:
            body, names = table.body, dict(table.names)
            if len(twins) == 1 and "winner" in roles:  # an answer may be a column's name, such as model_a
                sides = {names[column]: side for column, side in zip(twins[0], "AB", strict=True)}
                body = body.with_columns(pl.col(roles["winner"]).replace(sides))
            for role, columns in zip(("first", "second"), zip(*twins, strict=True), strict=True):
                table.grid.notes.append(
                    f"The {role} of a pair is named by {listed(map(names.pop, columns))}."
                )
                joined = pl.concat_str(columns, separator=" ", ignore_nulls=True).replace("", None)
                body, names[columns[0]] = body.with_columns(joined), role
            return replace(table, body=body, names=names)
    return table


def _share_names(table: Table, winner: str, loser: str) -> bool:
    """Whether two columns name conditions: most of the one's are in the other, and never in the same row."""
    won, lost = table.body[winner], table.body[loser]
    names = won.unique()
    overlap = names.is_in(lost.unique().implode()).sum() * 2 >= len(names)
    flags = all(key(name or "") in (*_TRUTHS, "0", "1") for name in names)
    return key(table.names[loser]) == "loser" or (overlap and not flags and not (won == lost).any())


def _by_winner(table: Table, winner: str, loser: str) -> Table:
    """Each winner as the first of its pair, since such a table does not say on which side it was shown."""
    table.grid.notes.append(f"Each pair is its {table.names[winner]} and its {table.names[loser]}.")
    column = table.next_column
    names = table.names | {winner: "first", loser: "second", column: "winner"}
    return replace(table, body=table.body.with_columns(pl.col(winner).alias(column)), names=names)


def name_pairs(frame: pl.DataFrame, exported: bool = False) -> pl.DataFrame:
    """Name each pair as a stimulus. A column that named the clip is the pair's source."""
    if "stimulus" in frame and exported:
        return frame
    if "stimulus" in frame and "source" not in frame:
        named_pairs = frame.select("stimulus", "first", "second").n_unique()
        if named_pairs > 2 * frame["stimulus"].n_unique():
            frame = frame.with_columns(source="stimulus")
    pair = pl.concat_str("first", "second", separator=" vs ")
    if "source" in frame:
        pair = pl.concat_str(pl.col("source"), pair, separator="/", ignore_nulls=True)
    return frame.with_columns(stimulus=pair)


def preferences(table: Table, roles: Mapping[str, str], reader: MarkReader, chosen: bool) -> pl.Series:
    """-1 where the first won, 1 where the second did, 0 for a tie. `chosen`: the user named the column."""
    column = roles["winner"]
    cells, first, second = (table.body[roles[role]] for role in ("winner", "first", "second"))
    title = table.title(column)
    numbers = {text: _TRUTHS.get(text.lower(), reader.mark(text)) for text in cells.drop_nulls().unique()}
    gaps = [text for text, number in numbers.items() if number is not None and math.isnan(number)]
    ties = [text for text in numbers if _SIDES.get(key(text)) == _TIE]
    is_first, is_second = (cells.str.to_lowercase() == side.str.to_lowercase() for side in (first, second))
    names_winner = is_first | is_second
    if (names_winner | cells.is_in(gaps + ties)).all() and not key(title).startswith("is"):
        table.grid.notes.append(f"{title} names the condition that was preferred.")
        scores = is_second.cast(pl.Float64) - is_first.cast(pl.Float64)
        return scores.set((cells.is_in(gaps) & ~names_winner).fill_null(False), None)
    codes = {number for text, number in numbers.items() if number is not None and text not in gaps + ties}
    if 2 in codes and 0 not in codes:
        meaning = {1.0: _FIRST, 2.0: _SECOND}
    else:
        one = _SECOND if key(title) == "isbselected" else _FIRST
        meaning = {1.0: one, 0.5: _TIE, 0.0: -one}
        if 0 in codes and not chosen and key(title) not in ("isaselected", "isbselected", "selection"):
            raise MidgreyError(
                table.grid.place,
                f'does not say whether 1 under "{title}" means that the first or the second won.',
                f"If the first, give --column winner={title}. If the second, call the column is_B_selected.",
            )
    sides = _SIDES | {key(table.title(roles["first"])): _FIRST, key(table.title(roles["second"])): _SECOND}
    known = {text: sides.get(key(text), meaning.get(-9 if n is None else n)) for text, n in numbers.items()}
    scores = cells.replace_strict(known, default=None, return_dtype=pl.Float64)
    unknown = (scores.is_null() & ~cells.is_in(gaps)).arg_true()
    if len(unknown):
        raise MidgreyError(
            table.cell(column, unknown[0]),
            f'"{cells[unknown[0]]}" does not say which condition won.',
            "Use 1 and 0, 1 and 2, A and B, or the winner's name throughout; or give the value to --missing. "
            f"If it grades the second against the first, give --column score={title}.",
        )
    if codes:
        side = "first" if meaning[1] == _FIRST else "second"
        table.grid.notes.append(f"1 under {title} means that {table.title(roles[side])} was preferred.")
    return scores
