"""Doubts about a table with several votes a row: whether each of its rows and columns holds votes."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import polars as pl

from midgrey.text import listed
from midgrey.votes.grid import distinct
from midgrey.votes.options import Reading
from midgrey.votes.plausibility.design import FEWEST_TO_CORRELATE, Doubt, agreement, other_columns
from midgrey.votes.sums import sum_in
from midgrey.votes.vocabulary import (
    is_description,
    is_fact,
    key,
    may_name_treatment,
    mentions_summary,
    names_observer,
    names_stimulus,
)

_IGNORES = 0.3  # a correlation that the least attentive of a good panel passes
_SUMS_UP = 0.98  # one that no observer reaches
_FOLLOWS = 0.7  # a correlation with the panel that most observers reach
_PANELS = np.arange(7, 61)  # thirds and fifths may be one observer's repetitions; finer steps are a panel's
_NOISE = 1e-5  # of arithmetic in single precision
_MOST_COLUMNS_OF_MEANS = 5  # one for each display or laboratory; more columns in one step are a panel
_LAST = 3  # rows or columns, where summaries are put
_UNLIKE = 4  # the ratio between two columns' greatest values, beyond which they are on different scales
_UNLIKE_SPREAD = 20  # times the usual SD; the stimuli that divide a panel most reach about three
_SCORE = pl.col("score")


def means(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    if not ((frame["score"].round(2) - frame["score"]).abs() > _NOISE).any():
        return
    along = "stimulus" if reading.layout == "transposed" else "observer"
    for (name,), rows in islice(frame.head(2000).group_by(along, maintain_order=True), 50):
        marks = np.unique(rows["score"].to_numpy())
        fine = marks[abs(marks.round(2) - marks) > _NOISE]
        misses = abs(np.outer(_PANELS, marks) - np.outer(_PANELS, marks).round()).max(axis=1)
        thirds = any(np.allclose(marks * n, (marks * n).round(), atol=0.01) for n in (3, 6, 8))
        # A slider's steps are fine too, but are the same for everyone.
        for size in _PANELS[misses < _PANELS * 6e-5][:1] if len(fine) > 2 and not thirds else ():
            scaled = frame["score"].to_numpy() * size
            panel = names_observer(name) or frame[along].n_unique() > _MOST_COLUMNS_OF_MEANS
            if not (panel and np.allclose(scaled, scaled.round(), atol=0.01)):
                yield Doubt(
                    f"The values under {name} go in steps of 1/{size}, as the means of {size} votes do. "
                    "Give the votes themselves, or --vote-columns and --layout if these are votes.",
                    grave=not names_observer(name),
                )
                return


def unlike_columns(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """Observers use one scale alike. Stimuli differ, but only a rogue column leaves the others' range."""
    along = "stimulus" if reading.layout == "transposed" else "observer"
    columns = frame.group_by(along, maintain_order=True).agg(low=_SCORE.min(), high=_SCORE.max(), n=pl.len())
    high, usual = pl.col("high"), pl.col("high").median()
    unlike = (pl.col("low") > usual) & (high > _UNLIKE * usual) & (usual > 0) & (usual <= 10)
    if along == "observer":
        unlike = (
            ((high > _UNLIKE * usual) | (high * _UNLIKE < usual)) & (usual > 0) & (pl.col("low").min() >= 0)
        )
        unlike &= pl.col("n") >= max(4, frame["stimulus"].n_unique() / 2)
    if len(found := columns.filter(unlike)[along]):
        yield Doubt(
            f"The values under {listed(found, 5)} range unlike those in the other columns. "
            "Say which columns are votes with --vote-columns.",
            grave=not all(names_observer(name) or names_stimulus(name) or name.isdigit() for name in found),
        )


def unlike_spreads(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """Where no header says what the numbers are, lines in different units betray measurements."""
    for along in ("stimulus", "observer"):
        lines = frame.group_by(along).agg(sd=_SCORE.std(), n=_SCORE.n_unique())
        spreads = lines.filter(pl.col("n") >= FEWEST_TO_CORRELATE)["sd"].to_numpy()
        if len(spreads) and spreads.max() > _UNLIKE_SPREAD * np.median(spreads):
            yield Doubt(
                f"Some rows or columns spread {spreads.max() / np.median(spreads):.0f} times as widely as "
                "most, as measurements in different units do. If they are votes, give --layout.",
                grave=True,
            )
            return


def computed(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """A last row or column that sums up those before it, under whatever name."""
    names = {side: distinct(frame[side]) for side in ("observer", "stimulus")}
    marks = np.full([len(own) for own in names.values()], np.nan, np.float32)
    places = (frame[side].cast(pl.Enum(own)).to_physical() for side, own in names.items())
    marks[tuple(places)] = frame["score"].cast(pl.Float32)
    for (side, own), lines in zip(names.items(), (marks, marks.T), strict=True):
        ends = [(at, range(at)) for at in range(max(4, len(own) - _LAST), len(own))]
        ends += [(at, range(at + 1, len(own))) for at in range(min(_LAST, len(own) - 4))]
        for at, within in ends:
            plain = key(own[at]) in ("max", "min") or any(map(str.isdigit, own[at]))
            if found := sum_in(lines, at, list(within), own[at] if plain else None):
                row = (side == "observer") == (reading.layout == "transposed")
                yield Doubt(
                    f'"{own[at]}" is counted as votes, but holds the {found} of the others. '
                    f"Leave it out with {'--rows' if row else '--vote-columns'}."
                )
                return


def unused_observer(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """A column that follows the panel on its scale. A design's factor has each of its levels as often."""
    names = [name for name in other_columns(frame) if is_fact(name) or not is_description(name)]
    low, high = frame.select(low=_SCORE.min(), high=_SCORE.max()).row(0)
    for name in (name for name in names if not may_name_treatment(name) and not mentions_summary(name)):
        own = pl.col(name).first().cast(pl.Float64, strict=False)
        rows = frame.group_by("stimulus").agg(_SCORE.mean(), own=own).drop_nulls()
        fits = len(rows) >= FEWEST_TO_CORRELATE and rows["own"].is_between(low, high).all()
        fits = fits and not (rows["own"] % 1).sum() and len(set(rows["own"].unique_counts())) > 2
        if fits and _FOLLOWS < rows.select(pl.corr("own", "score")).item() < _SUMS_UP:
            yield Doubt(
                f"{name} is not counted, but follows the others as an observer would. "
                "If it is one, give --vote-columns."
            )


def false_observer(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """A line at either end, named as no observer need be, that ignores a panel which agrees well."""
    names = distinct(frame["observer"]).to_list()
    ends = [name for name in names[:_LAST] + names[-_LAST:] if not any(map(str.isdigit, name))]
    if not ends:
        return
    rated = agreement(frame).fill_nan(0)
    found = rated.filter(pl.col("observer").is_in(ends), pl.col("r").abs() < _IGNORES)["observer"]
    if len(found) and (rated["r"] > _FOLLOWS).sum() > 0.75 * len(rated):
        yield Doubt(
            f"The values of {listed(found)} do not follow the panel's votes. If they are something else, "
            f"leave them out with {'--rows' if reading.layout == 'transposed' else '--vote-columns'}."
        )


def timed_rows(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """A date and time tells any log's rows apart, and names no stimulus."""
    if frame["stimulus"].head(100).str.contains(r"^[\d./-]{8,10}[ T]\d\d?:\d\d(:|$)").all():
        yield Doubt(
            f"The stimuli are named by a time, such as {frame['stimulus'][0]}. If each row is one vote, name "
            "its columns with --column. If each is an observer, give --layout transposed."
        )


def other_way_round(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """No header says what the columns are. Stimuli differ more than observers do."""
    columns, rows = (frame.group_by(by).agg(_SCORE.mean())["score"] for by in ("observer", "stimulus"))
    if min(len(rows), len(columns)) > 3 and np.var(columns.to_numpy()) > _UNLIKE * np.var(rows.to_numpy()):
        yield Doubt(
            "The columns are taken as observers, but differ far more than the rows do, as stimuli would. "
            "If each row is an observer, give --layout transposed."
        )
