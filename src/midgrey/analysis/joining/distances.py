"""Tests that were viewed from unlike distances, which joining would pool."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from midgrey.analysis.cautions import mixed_distance, names_distance
from midgrey.analysis.groups import DISTANCE, distances_apart
from midgrey.analysis.results import Analysis
from midgrey.errors import MidgreyError
from midgrey.text import listed
from midgrey.votes.table import Votes

_TEST = "test"


def check_distances(tables: Mapping[str, tuple[Votes, Analysis]]) -> list[str]:
    """Refuse what any test's profile forbids to pool, and otherwise give the warning, if there is one."""
    parts = [_seats(name, votes, analysis.settings.by) for name, (votes, analysis) in tables.items()]
    seats = replace(next(iter(tables.values()))[0], frame=pl.concat(parts, how="diagonal"))
    if (apart := distances_apart(seats)) and len(named := _values(apart, DISTANCE)) > 1:
        raise MidgreyError(
            listed(tables),
            f"the votes were cast at {listed(named)}, distances that their Recommendation forbids to pool.",
            f'Join one at a time: "midgrey export" the votes, and give --rows distance={named[0]}.',
        )
    # A test that mixes distances itself has a warning of its own.
    if not (column := mixed_distance(seats, None)) or mixed_distance(seats, _TEST):
        return []
    return [
        f"The tests were viewed from unlike distances ({listed(_values(seats, column), 6)}), and joined "
        "scores pool them. Distance hides some impairments more than others, which no line can mend."
    ]


def _seats(table: str, votes: Votes, by: str | None) -> pl.DataFrame:
    """A row for each distance and profile of each test in a table."""
    frame = votes.frame
    told = [
        frame[name].cast(pl.String) for name in frame.columns if name == "profile" or names_distance(name)
    ]
    group = frame[by].cast(pl.String).fill_null("") if by else pl.Series([""] * len(frame))
    return pl.DataFrame([(f"{table}/" + group).alias(_TEST), *told]).unique(maintain_order=True)


def _values(seats: Votes, column: str) -> list[str]:
    return seats.frame[column].drop_nulls().unique(maintain_order=True).to_list()
