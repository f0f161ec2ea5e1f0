"""Whether a block of numbers is the votes of a panel, or only looks like them."""

import math
import re
from itertools import combinations

import numpy as np
import polars as pl

from midgrey.errors import MidgreyError
from midgrey.text import listed
from midgrey.votes.applying.columns import Table
from midgrey.votes.grid import NoVotesError, UnclearError
from midgrey.votes.guessing.block import Block
from midgrey.votes.guessing.evidence import kinds, numbers_in, series
from midgrey.votes.marks import MarkReader, is_grade, parse_mark
from midgrey.votes.vocabulary import key, names_file, names_observer, names_stimulus, words

_MOST_LOGGED = 7  # columns of numbers in a log of trials; a panel has more
_AGREEMENT = 0.3  # a correlation that any two attentive observers pass
_MOST_GRADES = 11


def is_panel(block: Block) -> bool:
    """The columns are named as people or clips are; or they are several, hold marks, and the rows differ."""
    body, names = block.table.body, [block.table.names[column] for column in block.votes]
    if series(names) is not None or any(map(names_observer, names)):
        return True
    if any(map(names_stimulus, names)):
        return len(names) > 1
    marks = block.marks[np.isfinite(block.marks)]
    measured = (~np.isclose(marks.round(2), marks, rtol=1e-6)).mean() > 0.7
    labelled = bool(block.labels) and kinds(body, *block.labels) * 3 > len(body)
    return len(names) > 2 and labelled and not measured


def is_tally(block: Block) -> bool:
    """Whether each column counts the votes for a grade, as under c1 to c5, or holds their share."""
    table, counts = block.table, np.nan_to_num(block.marks)
    names, sizes = [table.names[column] for column in block.votes], counts.sum(axis=1)
    if len(names) > 3 and all(map(is_grade, names)):
        return True
    found = [re.fullmatch(r"\D*(\d\d?)\D*", key(name)) for name in names if not names_file(name)]
    grades, people = np.array([int(match[1]) for match in found if match]), any(map(names_observer, names))
    if not 3 <= len(grades) == len(names) <= _MOST_GRADES or len(counts) < 3:
        return False
    if grades.min() > 1 or set(np.diff(np.sort(grades))) != {1}:
        return False
    if (counts % 1).any():
        return not people and any(np.allclose(sizes, whole, rtol=0.03) for whole in (1, 100))
    if counts.min() or not sizes.all() or not np.ptp(means := counts @ grades / sizes):
        return False
    # A "total" may as well be the sum of some observers' marks.
    sums = {c: sizes if {"n", "count"} & set(words(table.names[c])) else means for c in block.summaries}
    stated = any(np.allclose(MarkReader().lenient(table.body[c]), own, atol=0.051) for c, own in sums.items())
    # Each stimulus has about the whole panel's votes, whereas a sum of marks follows its quality.
    if stated or (len(sizes) > 5 and (sizes == sizes.max()).mean() >= 0.7 and not people):
        said = f"Columns {listed(names)} count the votes for each grade."
        table.grid.notes.append(f"{said} If each is an observer, give --layout wide.")
        return True
    if not people and sizes.min() >= sizes.max() / 2:
        table.grid.doubts.append(
            f"Columns {listed(names)} are taken as observers, but every row has a like sum. "
            "If they count the votes for each grade, give --layout counts."
        )
    return False


def is_log(table: Table) -> bool:
    """Without a header, numbered observers, sources or conditions would pass for votes."""
    if any(table.names.values()) or len(table.body) < 12:
        return False
    rows = table.body.select(*table.names)
    # Labels cross each other, and never meet twice. Votes agree, so they do neither.
    for labels in (rows[:, :count] for count in (2, 3) if count < rows.width):
        sizes = [column.n_unique() for column in labels]
        numbered = all(parse_mark(text or "") is not None for text in labels.row(0))
        crossed = min(sizes) > 1 and math.prod(sizes) <= 1.25 * len(rows) and labels.n_unique() == len(rows)
        numbered |= labels.width == 3 and names_observer(labels[0, 0] or "")
        numbered &= (labels.width, rows.width) != (2, 4)  # which may be two observers
        if crossed and (numbered or labels.width + 1 == rows.width):
            return True
    # Or names come again and again, beside a few columns of numbers that agree less than a panel.
    named = [t for t in rows if t.count() > len(rows) / 2 >= t.n_unique() > 1 and not MarkReader().fills(t)]
    if not named or not 0 < len(numeric := numbers_in(rows.head(2000))) <= _MOST_LOGGED:
        return rows.width == 2
    agreeing = [
        (pl.select(pl.corr(one, other)).item() or 0) > _AGREEMENT
        and (one % 1 == 0).all() == (other % 1 == 0).all()
        for one, other in combinations(numeric.values(), 2)
    ]
    return bool(sum(agreeing) <= len(agreeing) / 2)


def refuse_log(table: Table) -> None:
    if is_log(table):
        raise (NoVotesError if len(table.names) == 2 else UnclearError)(
            table.grid.place,
            "has no header, and its columns are more like labels beside a vote than like observers.",
            "Add a header row, or name the columns by letter with --column. "
            "If each is an observer, give --layout wide, or --layout matrix where none names the stimuli.",
        )


def is_packed(block: Block) -> bool:
    """Whether unnamed rows of all lengths have gaps only at their ends, as lists of votes do."""
    table = block.table
    if any(table.names[column] for column in block.votes) or not table.body[block.votes[-1]].has_nulls():
        return False
    filled = table.body.head(1000).select(pl.col(block.votes).is_not_null()).to_numpy()
    steps = np.diff(lengths := filled.sum(axis=1))
    uneven = len(set(lengths)) > 2 and sum(steps > 0) > 1 and sum(steps < 0) > 1
    if not uneven or (filled[:, 1:] > filled[:, :-1]).any():
        return False
    table.grid.notes.append(
        "Each row is taken as a list of votes. If each column is an observer, give --layout wide."
    )
    return True


def refuse_slots(block: Block) -> None:
    """Where each observer's row lists its own files, a column is a place in their order, and no stimulus."""
    lists = [block.table.body[column].drop_nulls().head(20) for column in block.labels]
    files = [block.table.title(t.name) for t in lists if t.n_unique() > 1 and all(map(names_file, t))]
    if len(files) > 2:  # two may be a source and its reference
        raise MidgreyError(
            block.table.grid.place,
            f"names other files in each row, under {listed(files, 3)}, so its columns are not stimuli.",
            "Give each vote a row, with its observer and its file. If the files were not rated, delete them.",
        )


def refuse_square(block: Block, label: str | None) -> None:
    """The same names along the top and down the side are compared with each other."""
    across = {block.table.names[column] for column in block.votes}
    square = label and across <= set(block.table.body[label]) <= set(block.table.names.values())
    if square and any(parse_mark(name) is None for name in across):
        raise NoVotesError(
            block.table.grid.place,
            "has the same names along the top and down the side, so it holds no votes of single observers.",
            "If each cell counts the wins of its row over its column, give --layout wins. "
            'For dissimilarities, use "midgrey map".',
        )
