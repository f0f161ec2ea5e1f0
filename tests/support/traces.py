"""Slider traces for tests."""

import polars as pl


def traces(marks, step=0.5, **columns):
    """A long table from {(observer, stimulus): marks}. A mark of None has no row."""
    rows = [
        (observer, stimulus, float(at * step), float(mark))
        for (observer, stimulus), own in marks.items()
        for at, mark in enumerate(own)
        if mark is not None
    ]
    frame = pl.DataFrame(rows, schema=["observer", "stimulus", "time", "score"], orient="row")
    return frame.with_columns(**columns)
