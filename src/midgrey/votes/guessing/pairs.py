"""Which columns are the two sides of a pair, and which answer says that the first won."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from midgrey.votes.applying.columns import Table, joined
from midgrey.votes.applying.pairs import SIDES, TRUTHS, answer_codes, named_winners
from midgrey.votes.grid import UnclearError
from midgrey.votes.guessing.evidence import numbers_in
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import Reading
from midgrey.votes.vocabulary import key, words

_COUNTING = {"vote", "votes", "win", "wins", "count", "num", "n", "chosen", "preferred"}


def with_sides(table: Table, given: Mapping[str, str]) -> Table:
    """Make `first` and `second` of a winner and a loser, or of twin columns such as qp_1 and qp_2."""
    roles = table.roles(given)
    if {"first", "second"} & roles.keys():
        return table
    if {"winner", "loser"} <= roles.keys() and _share_names(table, won := roles["winner"], roles["loser"]):
        table = replace(table, names=table.names | {won: "first", roles["loser"]: "second"})
        return table.adding("winner", pl.col(won), (won,))
    answers = set(table.body[roles["score"]].head(200).drop_nulls()) if "score" in roles else set()
    coded = answers == {"1", "2"} and "score" not in given and "winner" not in roles
    if "winner" not in roles and not coded and not (answers and all(key(text) in SIDES for text in answers)):
        return table
    spare = {words(name): column for column, name in table.names.items() if column not in roles.values()}
    for one, other in (("1", "2"), ("a", "b"), ("left", "right")):
        twins = [
            (column, spare[twin])
            for name, column in spare.items()
            if name.count(one) == 1 and (twin := tuple(other if w == one else w for w in name)) in spare
        ]
        if twins and (not coded or _share_names(table, *twins[0])):
            names = {c: name for c, name in table.names.items() if not any(c in twin for twin in twins)}
            table = replace(table, names=names | ({roles["score"]: "winner"} if coded else {}))
            for role, columns in zip(("first", "second"), zip(*twins, strict=True), strict=True):
                table = table.adding(role, joined(columns, " "), columns)
            return table
    return table


def _share_names(table: Table, winner: str, loser: str) -> bool:
    """Whether two columns name conditions: most of the one's are in the other, and never in the same row."""
    won, lost = table.body[winner], table.body[loser]
    names = won.unique()
    overlap = names.is_in(lost.unique().implode()).sum() * 2 >= len(names)
    flags = all(key(name or "") in (*TRUTHS, "0", "1") for name in names)
    return key(table.names[loser]) == "loser" or (overlap and not flags and not (won == lost).any())


def first_wins(table: Table, roles: Mapping[str, str], reading: Reading, reader: MarkReader) -> str | None:
    """None where the answers are names or words, which need no key."""
    title = table.title(roles["winner"])
    if not key(title).startswith("is") and named_winners(table, roles, reader) is not None:
        return None
    codes = {code for code in answer_codes(table.body[roles["winner"]], reader).values() if code in (0, 1, 2)}
    if 0 in codes and key(title) not in ("isaselected", "isbselected", "selection"):
        if "winner" not in reading.columns:
            raise UnclearError(
                table.grid.place,
                f'does not say whether 1 under "{title}" means that the first or the second won.',
                "Give --first-wins the value which means that the first won.",
            )
        table.grid.doubts.append(
            f"1 under {title} is taken to mean that the first won, but some tools write 0 for that. "
            "Give --first-wins 1 or --first-wins 0."
        )
    return None if not codes else "0" if key(title) == "isbselected" and 2 not in codes else "1"


def counted_sides(table: Table, stated: Reading) -> Reading | None:
    """Two columns such as wins_a and wins_b, each of which counts the votes for one side."""
    named = {column: set(words(name)) for column, name in table.names.items()}
    counts = [column for column, own in named.items() if own & _COUNTING and own - _COUNTING]
    counts = [c for c, n in numbers_in(table.body.select(counts)).items() if ((n >= 0) & (n % 1 == 0)).all()]
    if stated.columns or len(counts) != 2 or "observer" in (roles := table.roles({})):
        return None
    worded = [column for column in named if not MarkReader().fills(table.body[column])]
    sides = [[column for column in worded if named[count] - _COUNTING <= named[column]] for count in counts]
    if list(map(len, sides)) != [1, 1]:
        return None
    (first,), (second,) = sides
    columns = {"first_count": counts[0], "second_count": counts[1]}
    source = roles.get("source") or roles.get("stimulus")
    columns |= {"source": source} if source and source not in (first, second) else {}
    if not pl.concat([table.body[first], table.body[second]]).is_unique().all():  # else they are only files
        columns |= {"first": first, "second": second}
    return Reading(layout="long", columns={role: table.spelling(c) for role, c in columns.items()})
