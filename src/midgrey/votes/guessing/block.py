"""Which rows and columns of a wide table are votes, among the labels, summaries and footers around them."""

import re
from collections import Counter
from itertools import chain
from typing import NamedTuple

import numpy as np
import polars as pl

from midgrey.text import listed
from midgrey.votes.applying.columns import Table
from midgrey.votes.applying.wide import filled_cells
from midgrey.votes.grid import letter_index
from midgrey.votes.guessing.evidence import is_anchor, series, shape
from midgrey.votes.guessing.footers import other_rows
from midgrey.votes.guessing.lines import Lines
from midgrey.votes.marks import MarkReader, is_grade
from midgrey.votes.options import FILE, SHOWN, Reading
from midgrey.votes.sums import Marks
from midgrey.votes.vocabulary import (
    PERSONS,
    is_description,
    is_summary,
    key,
    may_name_treatment,
    mentions_summary,
    names_file,
    names_stimulus,
)

_HEADING = re.compile(r"\D*(subject|observer|viewer|participant|result|vote|score|rating|user)\D*")


class Block(NamedTuple):
    """A wide table's rows of votes, its columns by letter, and the numbers under `votes`."""

    table: Table
    votes: list[str]
    labels: list[str]
    summaries: list[str]
    marks: Marks


def find_block(table: Table, reading: Reading, reader: MarkReader) -> Block:
    """Footers show only against the columns of votes, and those show better without the footers."""
    letters, cells = list(table.names), filled_cells(table, reader)
    marks = np.full((len(table.body), len(letters)), np.nan, np.float32)
    marks[cells["at"], cells["across"]] = cells["mark"].clip(-1e30, 1e30).cast(pl.Float32).to_numpy()
    texts = cells.filter(pl.col("mark").is_null())
    block = _with_columns(table, marks, texts, reading)
    if block.votes and (other := list(other_rows(table, block.labels, block.marks, texts))):
        left = np.isin(np.arange(len(marks)), other)
        table = table.without(pl.Series(left), "a summary or a note")
        block = _with_columns(table, marks[~left], texts.filter(~pl.col("at").is_in(other)), reading)
    if block.summaries:
        table.grid.notes.append(f"Left out as summaries: {listed(map(table.title, block.summaries))}.")
    return block


def _with_columns(table: Table, marks: Marks, texts: pl.DataFrame, reading: Reading) -> Block:
    letters, names = list(table.names), list(table.names.values())
    given = {*map(table.find, reading.columns.values()), *chain(*table.made.values())}
    filled = np.array([table.body[column].count() for column in letters])
    worded = np.bincount(texts["across"], minlength=len(letters)) * 2 > filled
    free = [at for at, column in enumerate(letters) if column not in given and names[at] != FILE]
    stated, summaries = set(table.select(reading.vote_columns)), {at for at in free if is_summary(names[at])}
    if reading.layout == "wins" and not stated:  # the columns that are named in a row too
        down = {*texts["text"], *table.body[letters[0]]}
        stated = {column for column, name in table.names.items() if name in down}
    if reading.layout == "matrix":
        votes = [at for at in range(len(letters)) if filled[at]]
    elif not (votes := [at for at, column in enumerate(letters) if column in stated]):
        # A label is named, or written in most rows. A note in a margin is neither.
        labels = [at for at, name in enumerate(names) if worded[at] and (name or filled[at] * 2 > len(marks))]
        lines = _vote_columns(table, marks, [at for at in free if not worded[at]], labels)
        votes = lines.voted
        summaries |= lines.summaries | {at for at in free if votes and at > votes[-1] and not names[at]}
    voted, summed = [letters[at] for at in votes], [letters[at] for at in sorted(summaries - set(votes))]
    taken = {*voted, *summed}
    others = [column for at, column in enumerate(letters) if column not in taken and filled[at]]
    return Block(table, voted, others, summed, marks[:, votes])


def _vote_columns(table: Table, marks: Marks, numeric: list[int], labels: list[int]) -> Lines:
    """The columns of numbers that no name claims, less those at the ends that stand apart."""
    letters, titles = list(table.names), list(table.names.values())
    repeated, names = Counter(titles), {}
    for at, name in ((at, titles[at]) for at in numeric):
        if _HEADING.fullmatch(key(name)) and (repeated[name] > 2 or titles[at + 1 : at + 3] == ["", ""]):
            names[at] = ""  # as "Subjects" may head all the columns after it
        elif repeated[name] > 1 or not (is_description(name) or key(name) == "rate"):
            names[at] = name
    said = {at: name for at, name in names.items() if is_summary(name)}
    said |= {at: name for at, name in names.items() if mentions_summary(name) and not names_stimulus(name)}
    grades = {at: name for at, name in names.items() if is_grade(name)}
    if len(grades) > 3:  # counts, beside the votes or alone; fewer may be anchors, such as "bad"
        said = said | grades if len(grades) < len(names) - len(said) else dict.fromkeys(said, "")
    lines = Lines(marks.T, names, said)
    voted = [names[at] for at in lines.voted]
    usual = None if any(names_stimulus(names[at]) for at in lines.kin) else series(voted)
    files, clips = (sum(map(test, voted)) > 0.6 * len(voted) for test in (names_file, names_stimulus))
    roles = table.only(c for c, name in table.names.items() if is_description(name)).roles({})
    people = bool(roles.keys() & SHOWN) and "observer" not in roles

    def stands_apart(at: int, leading: bool) -> bool:
        name, own = names[at], lines.numbers(at)
        asked = clips and ("?" in name or len(name.split()) > 4)  # as a form asks about its observer
        anchored = "observer" in roles and is_anchor(name)  # as "original" is beside 4000, 2000 and 1000
        if name and (files or asked or anchored) and not names_stimulus(name) and at not in said:
            return not is_anchor(name) or lines.is_outside(at)
        if at in lines.kin:  # the best stimulus is out of the others' range, and belongs
            return False
        if not len(own):
            return not name or usual is not None
        corner = leading and key(name) in ("", *PERSONS) and all(voted[1:])
        counts_rows = len(own) > (2 if corner else 5) and (np.diff(own) == 1).all()
        among_labels = leading and any(at < label < lines.voted[len(lines.voted) // 2] for label in labels)
        off_series = usual is not None and not (shape(name).startswith(usual) if usual else not name)
        off_series = off_series and (leading or bool(name and "#" not in shape(name)))
        misnamed = off_series or (people and may_name_treatment(name))
        parted = not leading and at > 0 and letter_index(letters[at]) > letter_index(letters[at - 1]) + 1
        aside = among_labels or (parted and len(own) * 2 < lines.count)  # as a small table beside it is
        return bool(counts_rows or aside or misnamed) or lines.is_outside(at) or lines.is_finer(at)

    for _ in range(2):  # a summary may hide what stands apart, and the reverse
        for end in (0, -1):
            while len(lines.voted) > 1 and stands_apart(lines.voted[end], leading=not end):
                lines.voted.pop(end)
        lines.drop_summaries()
    return lines
