"""Doubts about any votes: who voted on what, and what is pooled."""

import re
from collections.abc import Iterator
from itertools import combinations
from shlex import quote
from typing import NamedTuple

import polars as pl

from midgrey.standards.bt500 import REFERENCE
from midgrey.standards.methods import Scoring
from midgrey.text import listed
from midgrey.votes.applying.finishing import combinations_of
from midgrey.votes.grid import distinct
from midgrey.votes.options import Reading, is_apart
from midgrey.votes.table import AS_WRITTEN
from midgrey.votes.vocabulary import (
    MEASURED,
    QUESTIONS,
    TREATMENTS,
    WARM_UP,
    is_repetition_label,
    key,
    words,
)

_CROSSED = 0.95  # of all the combinations; four tosses of a coin give both sides in 0.94
_MOSTLY_REPEATS = 0.85  # seven showings of everything, which no panel would sit through
_MOST_LEVELS = 12  # of a factor; a column with more is a measure or a label
_STRONG_EFFECT = 0.4  # the share of the variance within stimuli that no mere circumstance explains
_SAME_VOTE = 0.95  # of the variance, which only the vote in other words explains
_AGAINST = -0.5  # a correlation that neither chance nor carelessness reaches
FEWEST_TO_CORRELATE = 10  # stimuli
_FAR_BELOW = 1.0  # SDs of the votes; a process may improve on its reference, but not all by so much
_OWN = ("observer", "stimulus", "source", "condition", "score", "repetition", "reference_mark", "test_mark")
_SITTING = r"(?i)[\W_]+(session|sess|run|day|part|block|round|rep|retest|copy)[\W_]*\d*\)?$"
_SCORE = pl.col("score")


class Doubt(NamedTuple):
    text: str  # which names the flag that settles it
    grave: bool = False  # no careful person would go on, so a guess is refused


def other_columns(frame: pl.DataFrame) -> list[str]:
    return [name for name in frame.columns if name not in _OWN and not name.endswith(AS_WRITTEN)][:60]


def _factors(frame: pl.DataFrame) -> list[str]:
    return [name for name in other_columns(frame) if 1 < frame[name].n_unique() <= _MOST_LEVELS]


def _is_distance(frame: pl.DataFrame, name: str) -> bool:
    """A viewing distance in numbers, of which the analysis knows how far apart is too far."""
    return (
        key(name) in ("distance", "viewingdistance") and frame[name].cast(pl.String).str.contains(r"\d").any()
    )


def repeats(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    if "repetition" not in frame or "repetition" in reading.columns:
        return
    keys = ["observer", "stimulus"]
    if not (share := 1 - combinations_of(frame, keys) / len(frame)):
        return
    apart = [name for name in _factors(frame) if combinations_of(frame, [*keys, name]) == len(frame)]
    showings = frame["repetition"].n_unique()  # a trial's number that runs further is only an order
    apart = [name for name in apart if "trial" not in words(name) or frame[name].n_unique() <= showings]
    # Where there are true repetitions too, a factor shows by each showing coming under all its values.
    cells = combinations_of(frame, keys)
    apart = apart or [
        name
        for name in _factors(frame)
        if combinations_of(frame, [*keys, name]) >= _CROSSED * cells * frame[name].n_unique()
    ]
    if any(is_apart(reading, name) or _is_distance(frame, name) for name in apart):
        return
    said = f"{share:.0%} of the votes repeat an observer and a stimulus"
    counting = [name for name in apart if share <= _MOSTLY_REPEATS or frame[name].n_unique() >= showings]
    if any(is_repetition_label(str(text)) for name in counting for text in (name, *frame[name].unique())):
        return
    # An order or a time differs between any two showings, and so says nothing.
    if found := [n for n in apart if not re.search("order|time|index|position|date|thisn", key(n))]:
        yield Doubt(
            f"{said}, and are pooled although they differ in {listed(found)}. Give --by {found[0]} to "
            f"analyse them apart, or --column repetition={found[0]} if they are repetitions.",
            share > _MOSTLY_REPEATS,
        )
    elif share > _MOSTLY_REPEATS:
        yield Doubt(
            f"{said}, which is too many for repetitions. Say what tells them apart, as in "
            "--column stimulus=NAME+NAME or --column repetition=NAME.",
            grave=True,
        )


def factors_within(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """A column that changes within a stimulus, and is named like a treatment or acts like one."""
    for name in _factors(frame):
        if is_apart(reading, name) or key(name) in QUESTIONS or is_repetition_label(name):
            continue
        if _is_distance(frame, name):
            continue
        stimuli = combinations_of(frame, ["stimulus"])
        if combinations_of(frame, ["stimulus", name]) < 1.5 * stimuli:
            continue
        if "repetition" in frame and combinations_of(frame, ["observer", "stimulus", name]) == len(frame):
            continue  # which is a doubt about the repetitions
        rest = frame.select(name, "score", rest=_SCORE - _SCORE.mean().over("stimulus"))
        effect = rest.select(pl.col("rest").mean().over(name).var() / pl.col("rest").var()).item()
        own = combinations_of(frame, ["observer", name]) == combinations_of(frame, ["observer"])
        strong = (effect or 0) > _STRONG_EFFECT and len(frame) - stimuli >= 10 * frame[name].n_unique()
        is_vote = (
            rest.select(_SCORE.mean().over(name).var() / _SCORE.var()).fill_nan(0).fill_null(0).item()
            > _SAME_VOTE
        )
        if "distance" in words(name) or (
            not own and not is_vote and (strong or key(name) in TREATMENTS - MEASURED)
        ):
            yield Doubt(
                f"{name} varies within a stimulus, and the votes are pooled over it. "
                f"Give --by {name} to keep them apart."
            )


def pairs(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """Two columns that describe a stimulus by the same names, and never agree, are the sides of a pair."""
    names = _factors(frame) + [name for name in ("source", "condition") if name in frame]
    values = {name: set(distinct(frame[name].drop_nulls().cast(pl.String))) for name in names}
    for one, other in combinations(names, 2):
        if (
            len(values[one] & values[other]) > len(values[one] | values[other]) / 2
            and not (frame[one].cast(pl.String) == frame[other].cast(pl.String)).any()
            and combinations_of(frame, ["stimulus", one, other]) == combinations_of(frame, ["stimulus"])
        ):
            first, second = (quote(reading.columns.get(name, name)) for name in (one, other))
            yield Doubt(
                f"{first} and {second} look like the two sides of a pair, but the votes are read as ratings. "
                f"If they are choices, give --column first={first} --column second={second} "
                "--column winner=NAME."
            )
            return


def reference_last(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """Stimuli named as references. Where a method or a condition marks them, the analysis sees to this."""
    marked = "condition" in frame and (frame["condition"] == REFERENCE).any()
    if marked or (reading.method and reading.method.scoring is not Scoring.MARK):
        return
    stimuli = distinct(frame["stimulus"])
    found = stimuli.filter(
        stimuli.str.contains(r"(?i)(^|[^a-z])(ref(erence)?|orig(inal)?|hrc0+)([^a-z\d]|$)")
    )
    if not 0 < len(found) <= len(stimuli) / 2:
        return
    among = pl.col("stimulus").is_in(found.implode())
    lead = (_SCORE.filter(~among).mean() - _SCORE.filter(among).mean()) / _SCORE.std()
    if frame.select((lead.fill_nan(0) > _FAR_BELOW) & (_SCORE.min() >= 0)).item():
        advice = "leave out --reverse" if reading.reverse else "give --reverse"
        yield Doubt(
            f"The scale looks reversed: stimuli named as references, such as {found[0]}, scored far below "
            f"the others. If best and worst have changed places, {advice}."
        )


def training(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """The few stimuli named as training. They are kept, since a clip may show a train."""
    stimuli = distinct(frame["stimulus"])
    found = stimuli.filter(stimuli.str.contains(f"(?i)(^|[^a-z])(train|{'|'.join(WARM_UP)})([^a-z]|$)"))
    if 0 < len(found) <= len(stimuli) / 2:
        flag = "--vote-columns" if reading.layout == "transposed" else "--rows 'COLUMN!=NAME'"
        yield Doubt(
            f"Named like training, but counted: {listed(found, 5)}. Leave out any that was with {flag}."
        )


def agreement(frame: pl.DataFrame) -> pl.DataFrame:
    """Each `observer`'s correlation `r` with the others, where there are enough stimuli for one."""
    marks = frame.select("observer", "score", stimulus=pl.col("stimulus").hash())
    marks = marks.with_columns(others=((_SCORE.sum() - _SCORE) / (pl.len() - 1)).over("stimulus"))
    observers = marks.drop_nans("others").group_by("observer", maintain_order=True)
    return observers.agg(r=pl.corr("score", "others"), n=pl.len()).filter(pl.col("n") >= FEWEST_TO_CORRELATE)


def against_everyone(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    rated = agreement(frame)
    found = rated.filter(pl.col("r") < _AGAINST)["observer"]
    if len(found) and (rated["r"].fill_nan(0) > -_AGAINST).sum() > len(rated) / 2:
        flag = "--vote-columns" if reading.layout == "wide" else "--rows 'COLUMN!=NAME'"
        yield Doubt(
            f"The votes of {listed(found, 5)} run against everyone else's, as if the scale were turned round "
            f"or they were no votes. Leave them out with {flag} or --screening correlation."
        )


def sittings(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """Observers whose names differ only in an ending, as one person's files for two sessions do."""
    names = distinct(frame["observer"])
    stems = names.str.replace(_SITTING, "")
    if (shared := stems.is_duplicated()).any():
        found = names.filter(stems == stems.filter(shared)[0])
        if reading.layout == "wide":
            way, otherwise = "give --across observer=NAME,NAME,...", "--layout wide"
        else:
            way = "name the observer alike in a column of each, and leave out any copy"
            otherwise = f"--column observer={quote(reading.columns.get('observer', 'NAME'))}"
        yield Doubt(
            f"{listed(found, 3)} are counted as different observers. If they are one, {way}. "
            f"If not, give {otherwise}."
        )


def slips(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """Labels with one vote each, where just as many votes are lacking under the others."""
    for role in ("observer", "stimulus"):
        counts = frame.group_by(role, maintain_order=True).len()
        lone, rest = counts.filter(len=1)[role], counts.filter(pl.col("len") > 1)["len"].to_numpy()
        if 0 < len(lone) < len(rest) and rest.max() > 3 and (rest.max() - rest).sum() == len(lone):
            yield Doubt(
                f"The {role} {listed(lone, 5)} has one vote, which another {role} lacks. "
                "If the name is a slip, correct it."
            )
