"""The further questions that a report asks of its votes, where they allow it."""

import re
from contextlib import suppress

from midgrey.analysis.differences.pipeline import compare_levels
from midgrey.analysis.differences.results import Differences
from midgrey.analysis.results import Analysis
from midgrey.errors import MidgreyError
from midgrey.votes.table import Votes

MOST_COMPARED = 200  # levels; the pairs grow as the square
MOST_VIEWING_LEVELS = 12
# How a column that describes the viewing may be named, and the heading of its section.
VIEWING = {
    "Seats": "seat",
    "Positions": "position",
    "Viewing distances": "distance",
    "Displays": "display",
    "Laboratories": "lab(oratory)?",
}
_SEAT = VIEWING["Seats"]


def compared(votes: Votes, analysis: Analysis, factor: str, *within: str) -> Differences | None:
    """None where the votes have no such factor, or too few or too many of its levels."""
    if factor in votes.frame.columns and votes.frame[factor].n_unique() <= MOST_COMPARED:
        with suppress(MidgreyError):
            return compare_levels(votes, analysis, factor, within)
    return None


def viewing_factors(votes: Votes, pattern: str) -> list[str]:
    """Columns of few levels with the word in their name, less any that only restates an earlier one.

    A seat's number gives way to its position, distance or display, which say more.
    """
    found = _splits(votes, pattern)
    others = [word for word in VIEWING.values() if word != _SEAT] if pattern == _SEAT else []
    told = {split for word in others for split in _splits(votes, word)}
    return [column for split, column in found.items() if split not in told]


def _splits(votes: Votes, pattern: str) -> dict[bytes, str]:
    """The first column that divides the votes in each way."""
    word = re.compile(rf"(?<![a-z]){pattern}(?![a-z])", re.IGNORECASE)
    found: dict[bytes, str] = {}
    for column in filter(word.search, votes.frame.columns):
        if 1 < votes.frame[column].n_unique() <= MOST_VIEWING_LEVELS:
            found.setdefault(votes.coded(column).codes.tobytes(), column)
    return found
