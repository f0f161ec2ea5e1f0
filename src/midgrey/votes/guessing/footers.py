"""The rows of a wide table that are not votes: summaries, facts about the observers, and notes."""

from itertools import takewhile

import numpy as np
import polars as pl

from midgrey.votes.applying.columns import Table
from midgrey.votes.grid import ROW, distinct
from midgrey.votes.guessing.lines import ALSO_NAMES, Lines
from midgrey.votes.marks import MarkReader
from midgrey.votes.sums import Marks
from midgrey.votes.vocabulary import is_fact, is_summary, key

_MIDDLES = ("average", "avg", "mean", "median", "mittel")  # which may be a level, as of motion
_SUBTOTAL = r"(?i)^(average|mean|mos|subtotal)[ :]|[ :](average|mean|mos)$"


def other_rows(table: Table, labels: list[str], marks: Marks, texts: pl.DataFrame) -> set[int]:
    """Their places. `marks` are the numbers in the columns of votes, and `texts` all the cells of words."""
    body, numbers = table.body, np.isfinite(marks).sum(axis=1)
    # A column that is empty beside the first half of the votes labels only what is written below them.
    named = body.select([c for c in labels if body[c].head(max(3, len(body) // 2)).count()] or labels)
    named = named if labels else pl.repeat("", len(body), eager=True).to_frame()
    label = named.select(pl.concat_str(pl.all(), ignore_nulls=True, separator="_")).to_series()
    count = named.select(pl.sum_horizontal(pl.all().is_not_null())).to_series().to_numpy()
    names = dict(enumerate(label))
    lines = Lines(marks, names, _summary_words(table, named, Lines(marks, names, {}), texts))
    lines.drop_summaries()
    spaces = label.str.count_matches(r"[\s:#*]|^[-=_]{3,}$").to_numpy()
    prose = spaces > spaces[[at for at in lines.voted if numbers[at]]].max(initial=0)
    notes = np.flatnonzero((numbers == 0) & (prose | (count < min(2, np.median(count))))).tolist()
    unlabelled = np.flatnonzero(count == 0).tolist()

    def is_odd(at: int) -> bool:  # the rows of a second table are short
        return not count[at] or numbers[at] * 2 < lines.count or lines.is_finer(at)

    def is_unlike(at: int) -> bool:
        own = lines.numbers(at)
        return bool(len(own) and ((own % 1).any() or not np.ptp(own) or own.min() > lines.high))

    def is_parted(at: int) -> bool:
        return body[ROW][at] > body[ROW][at - 1] + 1 or at - 1 in lines.summaries or lines.is_finer(at)

    tail = list(takewhile(is_odd, reversed(lines.voted)))
    end = min(filter(is_parted, tail), default=len(body))
    footers = [at for at in tail if at >= end or (not count[at] and is_unlike(at))]
    return {*lines.summaries, *footers, *notes, *filter(lines.is_finer, unlabelled)}


def _summary_words(table: Table, labels: pl.DataFrame, lines: Lines, texts: pl.DataFrame) -> dict[int, str]:
    """The word that calls each row a summary or a fact."""
    subtotals = texts.filter(pl.col("text").str.contains(_SUBTOTAL))["at"]
    said = {at: "" for at in subtotals if len(subtotals) * 2 <= len(labels) and (lines.numbers(at) % 1).any()}
    found = [text for text in distinct(texts["text"]) if is_summary(text) or is_fact(text)]
    for (word, across), cells in texts.filter(pl.col("text").is_in(found)).group_by("text", "across"):
        rows = cells["at"].to_list()
        if not _is_level(word, rows, list(table.names)[across], labels, lines):
            said |= {at: word for at in rows if at not in said or key(word) not in ALSO_NAMES}
    return said


def _is_level(word: str, rows: list[int], column: str, labels: pl.DataFrame, lines: Lines) -> bool:
    """Whether a word is one value of a factor, as "SD" or "average" may be beside other labels."""
    others = labels.drop(column, strict=False)
    if not others.width or any(map(lines.is_finer, rows[:100])):
        return False
    beside = others[rows].select(pl.any_horizontal(pl.all().is_not_null()).all()).item()
    worded = pl.DataFrame([texts.forward_fill() for texts in others if not MarkReader().fills(texts)])
    own = beside and worded.width > 0 and worded.is_unique().gather(rows).all()
    if column not in labels or labels[column].count() * 2 < len(labels):
        return own  # a remark on a stimulus
    if beside and (key(word) in ALSO_NAMES or len(rows) * 2 > len(labels) or (is_fact(word) and rows[1:])):
        return True
    # "park_qp22, mean" is a stimulus. "park, mean" sums up a source, unless all such rows are whole.
    whole = len(rows) > 1 and not np.nansum(lines.marks[rows] % 1)
    return key(word) in _MIDDLES and (own or whole) and labels[column].drop_nulls().is_duplicated().any()
