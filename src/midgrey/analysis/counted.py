"""The votes that a question is asked of, and the material on which two levels are like for like."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from midgrey.analysis.groups import independent, relative_to_reference
from midgrey.analysis.ratings import Codes
from midgrey.analysis.results import Analysis
from midgrey.errors import MidgreyError
from midgrey.standards.methods import Scoring
from midgrey.votes.table import Votes
from midgrey.votes.vocabulary import key

_NOT_MATERIAL = {"observer", "stimulus", "score", "repetition", "time"}
# When, where and how it was shown. If one group sees the whole test, each stimulus has one value of these,
# which would pass for a trait of its own. They are spelt as by `key`.
_OF_THE_SHOWING = re.compile(
    r"(session|block|day|date|playlist|trial|order|testpart)(id|no|nr|number|index)?"
    r"|letter|shownas|votedat|late|faultyshowing|reference(side|mark)|testmark"
    r"|showing|shownat|fault|note|counted|whynot|given\d"
)


def scored_by(votes: Votes, scoring: Scoring) -> bool:
    return votes.method is not None and votes.method.scoring is scoring


def counted_votes(votes: Votes, analysis: Analysis, apart: Sequence[str] = ()) -> pl.DataFrame:
    """The votes cast by the observers whom screening kept, relative to any hidden reference.

    The reference is the one seen under the same value of the first of `apart` that describes the viewing.
    """
    if scored_by(votes, Scoring.PREFERENCE):
        raise MidgreyError(
            votes.origin,
            "holds paired comparisons, and this question needs a rating of each stimulus.",
            'Use "midgrey analyse", which scales the conditions with their intervals.',
        )
    frame, by = independent(votes).frame, analysis.settings.by
    if scored_by(votes, Scoring.HIDDEN_REFERENCE):
        viewing = by or next((column for column in apart if not describes_stimulus(frame, column)), None)
        frame = frame.with_columns(score=pl.Series(relative_to_reference(votes, viewing)))
    for group in {observer.group for observer in analysis.rejected}:
        names = [observer.observer for observer in analysis.rejected if observer.group == group]
        frame = frame.filter(~(pl.col("observer").is_in(names) & (as_text(by) == group if by else True)))
    return frame.filter(pl.col("score").is_finite())


def as_text(column: str) -> pl.Expr:
    return _named(column).cast(pl.String).fill_null("")


def _named(column: str) -> pl.Expr:
    """pl.col would read a name such as "*" or "^a$" as a pattern."""
    return pl.col("^" + "".join(f"\\x{{{ord(c):x}}}" for c in column) + "$")


def parts(frame: pl.DataFrame, columns: Sequence[str]) -> Iterator[tuple[tuple[str, ...], pl.DataFrame]]:
    """The rows that share each combination of values, in order of first appearance."""
    if not columns:
        yield (), frame
        return
    for values, part in frame.group_by([as_text(column) for column in columns], maintain_order=True):
        yield tuple(map(str, values)), part


def codes_of(frame: pl.DataFrame, columns: Sequence[str]) -> Codes:
    """A code from 0 for each combination of the columns' values, in order of first appearance."""
    if not columns:
        return np.zeros(len(frame), np.intp)
    hashes = pl.DataFrame({str(at): frame[column] for at, column in enumerate(columns)}).hash_rows()
    seen = hashes.unique(maintain_order=True)
    return hashes.replace_strict(seen, pl.int_range(len(seen), eager=True)).to_numpy().astype(np.intp)


def describes_stimulus(frame: pl.DataFrame, column: str) -> bool:
    """Whether each stimulus has one value, as for a codec and unlike a seat."""
    values = frame.group_by("stimulus").agg(_named(column).n_unique().alias("values"))["values"]
    return bool((values == 1).all())


def material(frame: pl.DataFrame, factor: str) -> tuple[str, ...]:
    """The columns that must agree for votes at two levels of `factor` to be like for like."""
    if factor == "stimulus":
        return ()
    if not describes_stimulus(frame, factor):
        return ("stimulus",)
    if factor == "condition":
        return ("source",) if "source" in frame.columns else ()
    if factor == "source" and "condition" in frame.columns:
        return ("condition",)
    stimuli = frame.unique("stimulus", maintain_order=True)

    def kinds(*columns: str) -> int:
        return int(codes_of(stimuli, columns).max()) + 1

    # Sources have traits of their own, such as length, which two may share by chance.
    levels_wanted = kinds(factor) if factor == "source" else 2
    chosen: list[str] = []
    for column in sorted(frame.columns, key=lambda column: (column != "source", column != "condition")):
        if column in _NOT_MATERIAL or _OF_THE_SHOWING.fullmatch(key(column)):
            continue
        if not describes_stimulus(frame, column):
            continue
        if kinds(factor, column) == kinds(factor) or kinds(*chosen, column) == kinds(*chosen):
            continue
        # A column such as the bit rate achieved would leave next to nothing with a counterpart.
        levels = _named(factor).n_unique().over([as_text(name) for name in [*chosen, column]])
        if stimuli.select((levels >= levels_wanted).mean()).item() > 0.5:
            chosen.append(column)
    return tuple(chosen)
