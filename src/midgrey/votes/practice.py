"""The trials that a table marks as training or as dummies."""

import polars as pl

from midgrey.text import listed
from midgrey.votes.header import Table
from midgrey.votes.vocabulary import key

_KINDS = ("kind", "phase", "trialtype", "type")
_WARM_UP = ("training", "practice", "dummy", "warmup", "warm-up", "stabilisation", "stabilization")
_FLAGS = ("training", "istraining", "practice", "ispractice", "dummy", "isdummy")


def without_practice(table: Table, observer: str | None) -> Table:
    """`observer` is the column that names them, if one does."""
    for column, name in table.names.items():
        if key(name) not in (*_KINDS, *_FLAGS):
            continue
        marks = _WARM_UP if key(name) in _KINDS else ("1", "true", "yes")
        practice = pl.col(column).str.to_lowercase().is_in(marks).fill_null(False)
        # A flag on all of an observer's rows, and on none of the others', says who has had training.
        doubtful = observer and key(name) in ("training", "practice")
        if doubtful and table.body.select((practice.n_unique().over(observer) == 1).all()).item():
            continue
        table = table.without(table.body.select(practice).to_series(), "training or dummy trials")
    return table


def practice_notes(stimuli: pl.Series) -> list[str]:
    """Point out the few stimuli named as training. They are kept, since a clip may show a train."""
    found = stimuli.filter(stimuli.str.contains(f"(?i)(^|[^a-z])(train|{'|'.join(_WARM_UP)})([^a-z]|$)"))
    if not 0 < len(found) <= len(stimuli) / 2:
        return []
    return [f"Named like training, but counted: {listed(found, 5)}. Delete any that was no part of the test."]
