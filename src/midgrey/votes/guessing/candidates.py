"""Readings worth trying where a table was refused. None is offered before it has been tried."""

import re
from collections.abc import Iterator, Mapping
from itertools import product

import polars as pl

from midgrey.votes.applying.columns import Table
from midgrey.votes.grid import Grid
from midgrey.votes.guessing.evidence import SAMPLE, kinds, numbers_in, separating, varies
from midgrey.votes.guessing.header import find_table
from midgrey.votes.guessing.panel import is_log
from midgrey.votes.options import Reading, join_values
from midgrey.votes.vocabulary import (
    IDS,
    is_description,
    is_repetition_label,
    key,
    mentions_summary,
    names_file,
    roles_of,
)

_MOST_COLUMNS = 40
_MOST_TRIED = 2000  # columns; each try of a wider table takes seconds
_COUNTING = 0.7  # of the rows one above the last, as in a column that numbers the trials
_AGREEMENT = 0.1  # which votes exceed, and the time taken to give them does not


def candidates(grid: Grid, stated: Reading) -> Iterator[Reading]:
    """What the user might add to `stated`, the likeliest first."""
    if grid.cells.width > _MOST_TRIED:
        return
    table = find_table(grid, stated)
    rows, first = table.body.head(SAMPLE).select(*table.names), next(iter(table.names))
    joined = any(re.search("[+@]", name) for name in stated.columns.values())
    roles = {} if joined else table.roles(stated.columns)
    if {"first", "second"} <= roles.keys() or "winner" in roles:
        named = [roles[role] for role in ("winner", "score") if role in roles][:1]
        free = [c for c, name in table.names.items() if c not in roles.values() and not is_description(name)]
        for column in named or free:
            if 0 < len(answers := rows[column].drop_nulls().unique().sort()) <= 3:
                winner = {} if "winner" in roles else {"winner": table.spelling(column)}
                yield from (
                    Reading(columns=winner, first_wins=answer) for answer in answers[[-1, 0]][: len(answers)]
                )
    elif rows.width == 2 and kinds(rows, first) * 2 <= len(rows):
        yield Reading(columns=dict(zip(("stimulus", "score"), map(table.spelling, table.names), strict=True)))
    elif rows.width <= _MOST_COLUMNS and (long := list(_long_readings(table, rows, roles))):
        yield from long
    elif not (stated.layout or "score" in stated.columns or is_log(table)):
        square = set(rows[first]) <= set(table.names.values())
        yield from (Reading(layout=layout) for layout in (["wins"] if square else ["wide", "transposed"]))


def _long_readings(table: Table, rows: pl.DataFrame, roles: Mapping[str, str]) -> Iterator[Reading]:
    """Observers cross stimuli: each of the one meets each of the other once. The votes follow the stimuli."""
    names, marks = table.names, numbers_in(rows)
    labels = [c for c in names if 1 < rows[c].n_unique() <= len(rows) / 2 and not rows[c].has_nulls()]
    voted = [c for c in marks if "score" in roles_of(names[c]) or (marks[c] % 1).sum()]
    labels = [column for column in labels if column not in voted]
    counters = [c for c in marks if (marks[c].diff() == 1).sum() >= _COUNTING * len(rows)]
    people = [column for column in labels if key(names[column]) in IDS or not is_description(names[column])]
    people = [column for column in people if not names_file(rows[column][0])]
    # A log has each observer's rows together, and more observers than laboratories.
    people.sort(key=lambda c: (rows[c].rle().len() / rows[c].n_unique(), -rows[c].n_unique()))
    for observer, shunned in product([roles["observer"]] if "observer" in roles else people, (counters, [])):
        others = [c for c in labels if c not in (observer, *shunned) and not is_repetition_label(names[c])]
        shown = separating(rows, [observer], sorted(others, key=lambda c: c != roles.get("stimulus")))
        spare = [values for c, values in marks.items() if c not in (observer, *shown, *counters)]
        if shown and (scores := _scores(table, rows.with_columns(spare), [s.name for s in spare], shown)):
            rules = [_without_opening(table, rows, observer, c) for c in labels if c not in shown]
            for score in scores:
                parts = {"observer": [observer], "stimulus": shown, "score": [score]}
                columns = {role: "+".join(map(table.spelling, own)) for role, own in parts.items()}
                yield from [Reading(columns=columns, rows=(rule,)) for rule in rules if rule][:1]
                yield Reading(columns=columns)
            return


def _scores(table: Table, rows: pl.DataFrame, spare: list[str], shown: list[str]) -> list[str]:
    """The columns that may be votes, by the share of their variance that stimuli explain beyond chance."""
    names, chance = table.names, (len(rows) - 1) / (len(rows) - kinds(rows, *shown))
    spare = [c for c in spare if not is_description(names[c]) and not mentions_summary(names[c])]
    within = ((pl.col(c) - pl.col(c).mean().over(shown)).var() / pl.col(c).var() for c in spare)
    shares = {s.name: 1 - s[0] * chance for s in rows.select(within) if s[0] and varies(rows, s.name, shown)}
    named = [column for column in spare if "score" in roles_of(names[column])]
    least = max(_AGREEMENT, max(shares.values(), default=0) / 2)
    found = sorted((c for c in shares if shares[c] > least), key=shares.__getitem__, reverse=True)
    return (named or found or spare * (rows.width == len(shown) + 2))[:3]


def _without_opening(table: Table, rows: pl.DataFrame, observer: str, column: str) -> str | None:
    """The rule against a value that marks every observer's first few rows and no others, as training has."""
    opening = pl.col(column) == rows[column][0]
    first = (opening.first() & (opening == opening.cum_min())).over(observer).all()
    if rows[column].n_unique() == 2 and rows.select(first & (opening.mean() <= 1 / 3)).item():
        return f"{table.spelling(column)}!={join_values([rows[column][0]])}"
    return None
