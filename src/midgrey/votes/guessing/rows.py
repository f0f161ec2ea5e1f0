"""The rows that are not votes: training and the header again in any table, and the rest in a long one."""

from dataclasses import replace

import polars as pl

from midgrey.votes.applying.columns import Table
from midgrey.votes.grid import ROW, NoVotesError, distinct
from midgrey.votes.guessing.evidence import varies
from midgrey.votes.guessing.lines import ALSO_NAMES
from midgrey.votes.options import join_values
from midgrey.votes.vocabulary import WARM_UP, is_summary, key

_KINDS = ("kind", "phase", "trialtype", "type", "session", "block", "stage", "part")
_FLAGS = ("training", "istraining", "practice", "ispractice", "dummy", "isdummy")


def without_untested(table: Table, observer: str | None) -> Table:
    """`observer` is the column that names them, if one does."""
    named = [(c, n) for c, n in table.names.items() if n and not n.isdigit() and c not in table.made]
    if again := [pl.col(column) == name for column, name in named[:3]]:
        table = table.without(pl.all_horizontal(again), "the header again")
    for column, name in named:
        if key(name) not in _KINDS + _FLAGS or any(r.lower().startswith(name.lower()) for r in table.rules):
            continue
        marks = WARM_UP if key(name) in _KINDS else ("1", "true", "yes")
        flags = (body := table.body)[column].str.to_lowercase().is_in(marks)
        # A flag on all of an observer's rows, and on none of the others', says who has had training.
        own = key(name) in ("training", "practice") and observer and not varies(body, column, [observer])
        if 0 < flags.sum() < len(flags) and not own:
            rule = f"{table.spelling(column)}!={join_values(distinct(table.body[column].filter(flags)))}"
            table = replace(table.without(flags, "training or dummy trials"), rules=(*table.rules, rule))
    if table.body.is_empty():
        raise NoVotesError(table.grid.place, "has a header but no votes.", "Check that it is the right file.")
    return table


def without_footers(table: Table, labels: list[str], stimulus: str | None, unvoted: pl.Expr) -> Table:
    """Drop summaries, breaks and notes, and fill in labels that are written once for a block."""
    lacking = pl.any_horizontal(pl.col(labels).is_null())
    trailing = lacking.cast(pl.Int8).cum_min(reverse=True) == 1
    apart = (trailing & (pl.col(ROW).diff() > 1)).fill_null(False).cast(pl.Int8).cum_max() == 1
    other = (lacking & unvoted) | (pl.all_horizontal(pl.col(labels).is_null()) & trailing) | apart
    gapped = [column for column in labels if table.body[column].has_nulls()]
    other = other if gapped else pl.repeat(False, pl.len())
    for column in labels:
        names = distinct(table.body[column]).drop_nulls()
        found = list(filter(is_summary, names.filter(~names.str.replace("95", "").str.contains(r"\d"))))
        # A label that could be a name, such as Max or SD, is a summary's only when it stands alone.
        sure = [name for name in found if key(name) not in (*ALSO_NAMES, "mode", "sum", "var", "sem", "sos")]
        sure = sure * (column in (labels[0], stimulus))
        idle = names.filter(names.str.contains("(?i)^(break|pause)$")).to_list()
        if found or idle:
            label = pl.col(column)
            other |= label.is_in(sure) | (label.is_in(found) & lacking) | (label.is_in(idle) & unvoted)
    table = table.without(other, "not a vote")
    for column in gapped:
        written = (values := table.body[column]).drop_nulls()
        # Merged cells: most are empty, and no label is written twice running.
        if 0 < len(written) <= len(values) / 2 and values[0] and not (written == written.shift()).any():
            table.grid.notes.append(f"Empty cells under {table.title(column)} take the label above them.")
            table = table.filling(column)
    return table
