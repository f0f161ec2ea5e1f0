"""Warnings about a panel and its votes."""

import re
from collections.abc import Iterator, Sequence
from statistics import median_high

import polars as pl

from midgrey.analysis.results import Scores
from midgrey.standards.bt500 import MIN_OBSERVERS, REFERENCE
from midgrey.standards.methods import Method, Scoring
from midgrey.text import listed
from midgrey.votes.table import Votes

_MANY_REJECTED = 0.2  # share of a panel
_NEARLY_ALL = 0.8  # of a panel: missed votes leave a stimulus more than this, and two parts leave it half
_SHARED = 0.25  # of the stimuli: more than a faulty showing or two account for
_FARTHER = 1.4  # times as far: more than seats in one row differ by, and less than 6 H against 4 H
_DISTANCE = re.compile(r"((viewing|rel(ative)?|abs(olute)?).?)?distance(.?\(?(h|m|cm)\)?)?", re.IGNORECASE)
_PLAINLY_BETTER = 0.05  # of the scale: a lead over the reference that a bias in marking does not give


def fewest_observers(method: Method | None) -> tuple[int, str]:
    """In a formal test, and who asks for them."""
    return method.fewest_observers if method else (MIN_OBSERVERS, "BT.500")


def informal(counted: int, part: int | None = None, method: Method | None = None) -> Iterator[str]:
    """`part` is the panel of a part, where the test was shared out."""
    fewest, authority = fewest_observers(method)
    lead = f"The test is informal: {authority} asks for at least {fewest} observers, and"
    if part is not None and part < fewest:
        yield f"{lead} as each of the {counted:,} saw only some stimuli, most scores rest on about {part}."
    elif counted < fewest:
        yield f"{lead} these scores rest on {counted}."
    if method and method.experts and (part or counted) < method.experts.intervals_from:
        yield (
            f"With fewer than {method.experts.intervals_from} experts, quote the scores alone, and take "
            "intervals and tests as a guide. That limit is unconfirmed: see `intervals_from` under [experts]."
        )


def panel_of_a_part(observers_each: Sequence[int], counted: int) -> int | None:
    """How many usually voted on a stimulus outside any common set. None if the test was not shared out.

    >>> panel_of_a_part([30, 15, 15, 14], 30), panel_of_a_part([15, 15, 14, 13], 15)
    (15, None)
    """
    partial = [n for n in observers_each if 0 < n < _NEARLY_ALL * counted]
    return median_high(partial) if len(partial) > _SHARED * len(observers_each) else None


def unlike_sources(scores: Scores) -> Iterator[str]:
    covered: dict[str, set[str | None]] = {}
    for row in scores.stimuli:
        if row.condition and row.condition != REFERENCE and row.score is not None:
            covered.setdefault(row.condition, set()).add(row.source)
    lead = "The conditions were not all scored on the same sources"
    if adjusted := [row.name for row in scores.conditions if row.unadjusted is not None]:
        yield (
            f"{lead}. So that they compare, the score of {listed(adjusted, 6)} is adjusted for the sources "
            "that it lacks, by how the others fared on them. That is an estimate; the plain mean is given as "
            '"unadjusted".'
        )
    elif len({frozenset(sources) for sources in covered.values()}) > 1:
        yield f"{lead}, so their means do not compare fairly."


def unknown_panel(votes_each: Sequence[int], thing: str = "stimulus") -> Iterator[str]:
    """For anonymous votes, from the number on each `thing`."""
    yield (
        "The votes do not say who cast them, so n counts votes, and each is taken as independent. "
        "Where one person cast several, intervals and tests that pool them may claim too much."
    )
    if (most := max(votes_each, default=0)) < MIN_OBSERVERS:
        yield (
            f"The test is informal: BT.500 asks for at least {MIN_OBSERVERS} observers, "
            f"and no {thing} has more votes than {most}."
        )


def many_rejected(rejected: int, panel: int) -> Iterator[str]:
    if rejected > _MANY_REJECTED * panel:
        yield (
            f"Screening rejected {rejected} of {panel} observers. So many suggests that the rule does not "
            "suit this test: compare the scores before screening."
        )


def looks_reversed(votes: Votes, scores: Scores) -> Iterator[str]:
    """A process may improve on its reference, but seldom does a whole test."""

    def advice(if_the_file: str) -> str:
        if votes.origin.endswith(".toml"):  # a study knows its own scale, and takes no --reverse
            return "Check the pictures, that the observers understood the scale, and any marks typed in."
        return f"If the file{if_the_file}, best and worst have changed places: give --reverse."

    if votes.method and votes.method.scoring is Scoring.DIFFERENCE:
        (grand,) = scores.grand_means
        surely = (grand.score if grand.ci_high is None else grand.ci_high) or 0
        lowest = min(row.score or 0 for row in scores.conditions or scores.stimuli)
        if surely < 0 and lowest < -_PLAINLY_BETTER * votes.scale.high:
            yield (
                "The sign of the differences looks reversed: they say that the test pictures were better "
                f"than their references. {advice(' holds test minus reference')}"
            )
        return
    marks = {row.name: row.score if row.mos is None else row.mos for row in scores.conditions}
    reference = marks.pop(REFERENCE, None)
    others = [mark for mark in marks.values() if mark is not None]
    if reference is None or len(others) < 2:
        return
    lead = _PLAINLY_BETTER * (votes.scale.high - votes.scale.low)
    # Reversed, a transparent condition ties with the reference, and a poor one is a grade or so above it.
    if min(others) > reference - lead and max(others) > reference + 5 * lead:
        yield (
            "The scale looks reversed: no condition scored clearly below the reference, and some far above. "
            + advice("'s lowest mark is its best")
        )


def names_distance(column: str) -> bool:
    return bool(_DISTANCE.fullmatch(column))


def pooled_distances(votes: Votes, by: str | None) -> Iterator[str]:
    """For votes whose profile, if they have one, does not keep distances apart."""
    if column := mixed_distance(votes, by):
        yield (
            "The votes were cast at unlike viewing distances, and are pooled. BT.1129 and the UHDTV "
            f'draft give each distance apart: for scores, give --by "{column}".'
        )


def mixed_distance(votes: Votes, by: str | None) -> str | None:
    """The first column that shows unlike viewing distances within a group."""
    for column in filter(names_distance, votes.frame.columns):
        text = votes.frame[column].cast(pl.String).str.replace(",", ".")
        seen = pl.DataFrame(
            {
                "group": votes.frame[by] if by else None,
                "unit": text.str.replace_all(r"[\d.\s]", ""),
                "far": text.str.extract(r"(\d*\.?\d+)").cast(pl.Float64, strict=False),
            }
        )
        far = pl.col("far")
        if seen.group_by("group", "unit").agg(far.max() > _FARTHER * far.min())["far"].any():
            return column
    return None


def in_group(by: str | None, name: str | None) -> str:
    """What opens a warning about one group."""
    return "" if by is None else f"{by} {name or '(blank)'}: "
