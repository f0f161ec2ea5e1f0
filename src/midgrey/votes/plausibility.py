"""Whether a reading has given what votes look like, whoever made it."""

import re
from collections.abc import Iterator
from itertools import combinations
from shlex import quote
from typing import NamedTuple

import numpy as np
import polars as pl

from midgrey.standards.bt500 import REFERENCE
from midgrey.standards.methods import Scoring
from midgrey.text import listed
from midgrey.votes.applying.finishing import combinations_of
from midgrey.votes.grid import distinct
from midgrey.votes.options import Reading, is_apart
from midgrey.votes.sums import sum_in
from midgrey.votes.table import AS_WRITTEN, Votes
from midgrey.votes.vocabulary import (
    MEASURED,
    QUESTIONS,
    TREATMENTS,
    WARM_UP,
    is_repetition_label,
    key,
    names_observer,
    names_stimulus,
    words,
)

_SAMPLE = 100_000  # rows, which show a fault as well as all do
_CROSSED = 0.95  # of all the combinations; four tosses of a coin give both sides in 0.94
_MOSTLY_REPEATS = 0.85  # seven showings of everything, which no panel would sit through
_MOST_LEVELS = 12  # of a factor; a column with more is a measure or a label
_STRONG_EFFECT = 0.4  # the share of the variance within stimuli that no mere circumstance explains
_SAME_VOTE = 0.95  # of the variance, which only the vote in other words explains
_AGAINST = -0.5  # a correlation that neither chance nor carelessness reaches
_FEWEST_TO_CORRELATE = 10  # stimuli
_FAR_BELOW = 1.0  # SDs of the votes; a process may improve on its reference, but not all by so much
_PANELS = np.arange(7, 61)  # thirds and fifths may be one observer's repetitions; finer steps are a panel's
_NOISE = 1e-5  # of arithmetic in single precision
_MOST_COLUMNS_OF_MEANS = 5  # one for each display or laboratory; more columns in one step are a panel
_LAST = 3  # rows or columns, where summaries are put
_UNLIKE = 4  # the ratio between two columns' greatest values, beyond which they are on different scales
_UNLIKE_SPREAD = 20  # times the usual SD; the stimuli that divide a panel most reach about three
_OWN = ("observer", "stimulus", "source", "condition", "score", "repetition", "reference_mark", "test_mark")
_SCORE = pl.col("score")


class Doubt(NamedTuple):
    text: str  # which names the flag that settles it
    grave: bool = False  # no careful person would go on, so a guess is refused


def doubts_about(votes: Votes, reading: Reading) -> list[Doubt]:
    frame = votes.frame.head(_SAMPLE).drop_nulls("score")
    if "first" in frame or "time" in frame or frame.is_empty():
        return []
    tests = [_repeats, _factors_within, _pairs, _training, _reference_last]
    tests += [_against_everyone] * (not votes.anonymous)
    wide = reading.layout in ("wide", "transposed", "matrix") or bool(
        reading.vote_columns and not reading.layout
    )
    tests += [_means, _unlike_columns, _computed, _timed_rows] * wide
    tests += [_unlike_spreads] * (reading.header == ("none",) and reading.layout != "long")
    tests += [_other_way_round] * (reading.header == ("none",) and reading.layout in ("wide", "matrix"))
    if votes.anonymous:
        tests.remove(_repeats)
    return [doubt for test in tests for doubt in test(frame, reading)]


def _factors(frame: pl.DataFrame) -> list[str]:
    names = [name for name in frame.columns if name not in _OWN and not name.endswith(AS_WRITTEN)]
    return [name for name in names[:60] if 1 < frame[name].n_unique() <= _MOST_LEVELS]


def _is_distance(frame: pl.DataFrame, name: str) -> bool:
    """A viewing distance in numbers, of which the analysis knows how far apart is too far."""
    return (
        key(name) in ("distance", "viewingdistance") and frame[name].cast(pl.String).str.contains(r"\d").any()
    )


def _repeats(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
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
    if any(is_repetition_label(n) or is_repetition_label(str(frame[n][0])) for n in apart):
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


def _factors_within(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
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


def _pairs(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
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


def _reference_last(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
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


def _training(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """The few stimuli named as training. They are kept, since a clip may show a train."""
    stimuli = distinct(frame["stimulus"])
    found = stimuli.filter(stimuli.str.contains(f"(?i)(^|[^a-z])(train|{'|'.join(WARM_UP)})([^a-z]|$)"))
    if 0 < len(found) <= len(stimuli) / 2:
        flag = "--vote-columns" if reading.layout == "transposed" else "--rows 'COLUMN!=NAME'"
        yield Doubt(
            f"Named like training, but counted: {listed(found, 5)}. Leave out any that was with {flag}."
        )


def _against_everyone(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    marks = frame.select("observer", "score", stimulus=pl.col("stimulus").hash())
    marks = marks.with_columns(others=((_SCORE.sum() - _SCORE) / (pl.len() - 1)).over("stimulus"))
    agreement = marks.drop_nans("others").group_by("observer", maintain_order=True)
    rated = agreement.agg(r=pl.corr("score", "others"), n=pl.len()).filter(
        pl.col("n") >= _FEWEST_TO_CORRELATE
    )
    found = rated.filter(pl.col("r") < _AGAINST)["observer"]
    if len(found) and (rated["r"].fill_nan(0) > -_AGAINST).sum() > len(rated) / 2:
        flag = "--vote-columns" if reading.layout == "wide" else "--rows 'COLUMN!=NAME'"
        yield Doubt(
            f"The votes of {listed(found, 5)} run against everyone else's, as if the scale were turned round "
            f"or they were no votes. Leave them out with {flag} or --screening correlation."
        )


def _means(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    if not ((frame["score"].round(2) - frame["score"]).abs() > _NOISE).any():
        return
    along = "stimulus" if reading.layout == "transposed" else "observer"
    for (name,), rows in frame.head(2000).group_by(along, maintain_order=True):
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


def _unlike_columns(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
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


def _unlike_spreads(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """Where no header says what the numbers are, lines in different units betray measurements."""
    for along in ("stimulus", "observer"):
        lines = frame.group_by(along).agg(sd=_SCORE.std(), n=_SCORE.n_unique())
        spreads = lines.filter(pl.col("n") >= _FEWEST_TO_CORRELATE)["sd"].to_numpy()
        if len(spreads) and spreads.max() > _UNLIKE_SPREAD * np.median(spreads):
            yield Doubt(
                f"Some rows or columns spread {spreads.max() / np.median(spreads):.0f} times as widely as "
                "most, as measurements in different units do. If they are votes, give --layout.",
                grave=True,
            )
            return


def _computed(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """A last row or column that sums up those before it, under whatever name."""
    names = {side: distinct(frame[side]) for side in ("observer", "stimulus")}
    marks = np.full([len(own) for own in names.values()], np.nan, np.float32)
    places = (frame[side].cast(pl.Enum(own)).to_physical() for side, own in names.items())
    marks[tuple(places)] = frame["score"].cast(pl.Float32)
    for (side, own), lines in zip(names.items(), (marks, marks.T), strict=True):
        for at in range(max(4, len(own) - _LAST), len(own)):
            if found := sum_in(lines, at, list(range(at)), own[at]):
                row = (side == "observer") == (reading.layout == "transposed")
                yield Doubt(
                    f'"{own[at]}" is counted as votes, but holds the {found} of those before it. '
                    f"Leave it out with {'--rows' if row else '--vote-columns'}."
                )
                return


def _timed_rows(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """A date and time tells any log's rows apart, and names no stimulus."""
    if frame["stimulus"].head(100).str.contains(r"^[\d./-]{8,10}[ T]\d\d?:\d\d(:|$)").all():
        yield Doubt(
            f"The stimuli are named by a time, such as {frame['stimulus'][0]}. If each row is one vote, name "
            "its columns with --column. If each is an observer, give --layout transposed."
        )


def _other_way_round(frame: pl.DataFrame, reading: Reading) -> Iterator[Doubt]:
    """No header says what the columns are. Stimuli differ more than observers do."""
    columns, rows = (frame.group_by(by).agg(_SCORE.mean())["score"] for by in ("observer", "stimulus"))
    if min(len(rows), len(columns)) > 3 and np.var(columns.to_numpy()) > _UNLIKE * np.var(rows.to_numpy()):
        yield Doubt(
            "The columns are taken as observers, but differ far more than the rows do, as stimuli would. "
            "If each row is an observer, give --layout transposed."
        )
