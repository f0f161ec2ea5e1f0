"""Whether a table holds one vote a row, and what each of its columns is."""

import polars as pl

from midgrey.text import listed
from midgrey.votes.applying.columns import Table
from midgrey.votes.grid import NoVotesError, UnclearError
from midgrey.votes.guessing.evidence import SAMPLE, is_anchor, kinds, separating
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import FILE, MARKED, SHOWN, Reading
from midgrey.votes.vocabulary import (
    IDS,
    PERSONS,
    QUESTIONS,
    SURE_SCORE_RANK,
    TREATMENTS,
    is_description,
    is_repetition_label,
    key,
    names_file,
    roles_of,
    words,
)

VOTED = ("winner", "score", "test_mark", "mark_b")  # the role that holds the vote, in each way of voting
_SIDED, _PAIRED = ("mark_a", "mark_b", "reference_side"), ("first", "second", "winner")
_TIMINGS = {"rt", "time", "duration", "latency", "started", "stopped"}


def long_roles(table: Table, stated: Reading, reader: MarkReader) -> dict[str, str] | None:
    """The role of each column that has one, or None if the table does not hold one vote a row."""
    numeric = [c for c in table.names if reader.fills(table.body[c])] if len(table.names) < 200 else []
    roles, rows = _voting(table, stated, numeric), table.body.head(SAMPLE)
    spare = [c for c in numeric if c not in roles.values() and not is_description(table.title(c))]
    if "observer" not in roles and len(set(map(table.title, numeric))) < len(numeric):
        return None  # the same marks again for each observer
    if (files := table.file_column) and roles.keys() & VOTED and not stated.anonymous:
        roles.setdefault("observer", files)
    if "observer" in roles and "first" not in roles and "stimulus" not in stated.columns:
        _find_shown(table, rows, roles, numeric)
    paired, keys = "first" in roles, [roles[role] for role in SHOWN if role in roles]
    repeats = bool(keys) and any(kinds(part, *keys) < len(part) for part in (rows, table.body))
    if keys and "observer" in roles and not roles.keys() & VOTED:
        roles |= _unnamed_score(table, spare)
    if "observer" not in roles and "score" in roles and len(spare) < 2 and (repeats or "time" in roles):
        roles |= _unnamed_observer(table, rows, roles)
    scored, shown, seen = bool(roles.keys() & VOTED), paired or bool(keys), "observer" in roles
    programme = roles.keys() == {"observer", "time", "score"} and len(table.names) == 3 and not files
    # With no column left that could name the observers, the votes are anonymous.
    nobody = stated.anonymous or (repeats and {*table.names} <= {*roles.values()})
    again = seen and roles.get("score") in numeric and kinds(rows, roles["observer"]) * 2 <= len(rows)
    logged = stated.layout == "long" or "score" in stated.columns or again or (seen and repeats)
    logged = logged or bool(numeric and scored and len(spare) < 2)
    logged = logged or (seen and shown and "score" in roles)
    if paired or programme or (logged and scored and shown and (seen or nobody)):
        return roles
    if not logged:
        return None
    lacking = "score" if not scored else "stimulus" if not shown else "observer"
    raise NoVotesError(
        table.grid.place,
        f"seems to hold one vote a row, but no column is known to be the {lacking}.",
        f"Give --column {lacking}=NAME{', or --anonymous' * (lacking == 'observer')}. "
        f"The columns: {listed(map(table.title, table.names), 30)}.",
    )


def _unnamed_score(table: Table, spare: list[str]) -> dict[str, str]:
    """The one column of numbers that is left, or that has "score" or the like among its words."""
    named = {column: set(words(table.title(column))) for column in spare}
    likely = [c for c in spare if not named[c] & _TIMINGS or key(table.title(c)).endswith("score")]
    called = [column for column in likely if named[column] & {"score", "rating", "vote"}]
    likely = [c for c in likely if not named[c] & TREATMENTS and "winner" not in roles_of(table.title(c))]
    found = called or likely  # a lone "original" stands beside other stimuli
    return {"score": found[0]} if len(found) == 1 and (called or not is_anchor(table.title(found[0]))) else {}


def _unnamed_observer(table: Table, rows: pl.DataFrame, roles: dict[str, str]) -> dict[str, str]:
    """A name, or an ID that has one vote on each stimulus."""
    others = {key(name): column for column, name in table.names.items() if column not in roles.values()}
    shown = [roles[role] for role in (*SHOWN, "first", "second", "time") if role in roles]
    ids = [others[name] for name in IDS if name in others]
    found = [others[name] for name in PERSONS if name in others]
    found += [column for column in ids if kinds(rows, column) * 2 <= len(rows) == kinds(rows, column, *shown)]
    return {"observer": found[0]} if found else {}


def _voting(table: Table, stated: Reading, numeric: list[str]) -> dict[str, str]:
    """The roles that names suggest, with one way of voting: two marks, a choice or a score."""
    roles = table.roles(stated.columns)
    kept = MARKED * all(roles.get(role) in numeric for role in MARKED)
    sided = all(roles.get(role) in numeric for role in _SIDED[:2]) and "reference_side" in roles
    if sided and "score" not in roles:
        kept = _SIDED
    elif {"first", "second"} <= roles.keys() and {"winner", "score"} & roles.keys():
        kept += _PAIRED
    roles = {r: c for r, c in roles.items() if r in kept or r not in (*_SIDED, *MARKED, *_PAIRED, "loser")}
    if "score" in stated.columns:
        return roles
    if "first" in roles and "winner" not in roles and roles["score"] not in numeric:
        roles["winner"] = roles["score"]  # an answer such as "left"
    if roles.keys() & {"winner", "test_mark", "mark_b"}:
        return {role: column for role, column in roles.items() if role != "score"}
    ranks = {c: roles_of(table.names[c])["score"] for c in numeric if "score" in roles_of(table.names[c])}
    found = sorted(ranks, key=ranks.__getitem__)
    found = [column for column in found if ranks[column][0] < SURE_SCORE_RANK] or found
    if rivals := [column for column in found[1:] if not table.body[column].equals(table.body[found[0]])]:
        raise UnclearError(
            table.grid.place,
            f"has several columns that could be the votes: {listed(map(table.title, [found[0], *rivals]))}.",
            f"Choose one, as in --column score={table.title(found[0])}.",
        )
    if found:
        return roles | {"score": found[0]}
    return {role: column for role, column in roles.items() if role != "score" or table.body[column].count()}


def _find_shown(table: Table, rows: pl.DataFrame, roles: dict[str, str], numeric: list[str]) -> None:
    """What was shown, where no name says, or where a "sequence" is an order and a "file" someone's log."""
    observer, free = roles["observer"], [column for column in table.names if column not in roles.values()]
    worded = [c for c in free if c not in numeric and not is_repetition_label(table.names[c])]
    if chosen := roles.get("stimulus"):
        rivals = [[c] for c in worded if "stimulus" in roles_of(table.names[c])]
        rivals += [[roles["source"], roles["condition"]]] if {"source", "condition"} <= roles.keys() else []
        doubted = rivals and (chosen in numeric or kinds(rows, observer, chosen) == kinds(rows, observer))
        for rival in rivals if doubted else ():
            crossed = kinds(rows, chosen, *rival) > 1.5 * max(kinds(rows, chosen), kinds(rows, *rival))
            if crossed and kinds(rows, observer, *rival) == len(rows):
                del roles["stimulus"]
                roles |= {"stimulus": rival[0]} if len(rival) == 1 else {}
                return
    elif "score" in roles and "condition" not in roles:
        if clips := [rows[c] for c in free if all(names_file(text or "") for text in rows[c].head(20))]:
            roles["stimulus"] = max(clips, key=pl.Series.n_unique).name
        elif "source" not in roles:  # observers who each vote once on every mix of some worded columns
            mix = separating(rows, [observer], [column for column in worded if table.names[column] != FILE])
            mix = [column for column in mix if key(table.names[column]) not in QUESTIONS] or mix
            roles |= zip({1: ["stimulus"], 2: ["source", "condition"]}.get(len(mix), []), mix, strict=False)
