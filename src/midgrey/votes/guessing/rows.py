"""The rows that are not votes, in any table or in a long one, and the labels that rows share."""

from dataclasses import replace

import polars as pl

from midgrey.votes.applying.columns import Table
from midgrey.votes.grid import ROW, distinct
from midgrey.votes.guessing.evidence import varies
from midgrey.votes.guessing.lines import ALSO_NAMES
from midgrey.votes.options import join_values
from midgrey.votes.vocabulary import WARM_UP, hints_treatment, is_summary, key

_KINDS = ("kind", "phase", "trialtype", "type", "session", "block", "stage", "part")
_FLAGS = ("training", "istraining", "practice", "ispractice", "dummy", "isdummy")


def without_untested(table: Table, observer: str | None) -> Table:
    """`observer` is the column that names them, if one does."""
    named = [(c, n) for c, n in table.names.items() if n and not n.isdigit() and c not in table.made]
    again = [table.body[column] == name for column, name in named[:4]]  # of which one may be worded anew
    if any(same.any() for same in again):
        table = table.without(pl.mean_horizontal(again) >= 3 / 4, "the header again")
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
    return table


def without_footers(table: Table, labels: list[str], stimulus: str | None, unvoted: pl.Expr) -> Table:
    """Drop summaries, breaks and notes."""
    lacking = pl.any_horizontal(pl.col(labels).is_null())
    trailing = lacking.cast(pl.Int8).cum_min(reverse=True) == 1
    apart = (trailing & (pl.col(ROW).diff() > 1)).fill_null(False).cast(pl.Int8).cum_max() == 1
    naming = [column for column, name in table.names.items() if column in labels or hints_treatment(name)]
    other = (lacking & unvoted) | (pl.all_horizontal(pl.col(naming).is_null()) & trailing) | apart
    other = other if any(table.body[column].has_nulls() for column in labels) else pl.repeat(False, pl.len())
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
    return table.without(other, "not a vote")


def with_merged(table: Table, columns: list[str], needed: list[str]) -> Table:
    """Fill in labels that stand once, at the top of their blocks. A treatment may also be absent."""
    for values in table.body[columns]:
        if not values[0] or values.count() * 2 > len(values):
            continue
        once = (values == values.shift()).sum() * 2 <= values.count()
        sizes = values.is_not_null().cum_sum().unique_counts()
        even = hints_treatment(table.names[values.name]) and values.n_unique() > 2 and sizes.n_unique() == 1
        if once and (values.name in needed or even):
            table.grid.notes.append(
                f"Empty cells under {table.title(values.name)} take the label above them."
            )
            table = table.filling(values.name)
    return table
