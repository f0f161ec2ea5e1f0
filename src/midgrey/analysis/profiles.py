"""How unlike each other the conditions of a test are, from the way their scores vary."""

from dataclasses import replace

import numpy as np
import polars as pl

from midgrey.analysis.groups import DISTANCE, distances_apart
from midgrey.analysis.mds import Dissimilarities, check_size, profile_distances
from midgrey.analysis.pairs.fitting import THURSTONE
from midgrey.analysis.pairs.scaling import Part
from midgrey.analysis.pairs.trials import code_trials, rows_by
from midgrey.analysis.ratings import Floats
from midgrey.errors import MidgreyError
from midgrey.standards.methods import Scoring
from midgrey.votes.table import Votes


def score_profiles(votes: Votes) -> Dissimilarities:
    """Each condition's scores over the sources; or, short of two sources, over the observers.

    Votes that name no conditions give the profiles of their stimuli.
    Votes at distances that must not be pooled give a point for each; or, where their scores cannot be set
    against each other, a part of the profile for each.
    """
    apart = distances_apart(votes)
    votes = apart or votes
    frame = votes.frame.filter(pl.col("score").is_finite())
    votes = replace(votes, frame=frame)

    def varies(column: str) -> bool:
        return column in frame.columns and not frame[column].has_nulls() and frame[column].n_unique() > 1

    paired = votes.method is not None and votes.method.scoring is Scoring.PREFERENCE
    kind = "condition" if paired or varies("condition") else "stimulus"
    over = "source" if kind == "condition" and varies("source") else "observer"
    if apart:
        split = kind if over == "source" and not paired else over
        named = pl.format("{} at {}", split, pl.col(DISTANCE).fill_null("an unknown distance"))
        votes = replace(votes, frame=frame.with_columns(named.alias(split)), observers=())
    if paired:
        (names, profiles), what, unit = _scales(votes, over), "conditions' scale values", "JOD"
    else:
        names, profiles = _means(votes, kind, over)
        what, unit = "conditions' scores" if kind == "condition" else "stimuli's scores", "scale points"
    if not varies(over) or (over == "observer" and votes.anonymous):
        raise MidgreyError(
            votes.origin,
            "names neither several sources nor several observers, so there are no profiles to compare.",
            '"midgrey analyse" gives the scores.',
        )
    basis = f"the root-mean-square difference between two {what}, over the {over}s"
    basis += ", with each viewing distance kept apart" if apart else ""
    return Dissimilarities(names, profile_distances(profiles), basis, unit, votes.origin, votes.simulated)


def _means(votes: Votes, kind: str, over: str) -> tuple[tuple[str, ...], Floats]:
    row, column = votes.coded(kind), votes.coded(over)
    check_size(len(row.names), votes.origin)
    shape = len(row.names), len(column.names)
    cell = np.ravel_multi_index((row.codes, column.codes), shape)
    total, count = (np.bincount(cell, weights, shape[0] * shape[1]) for weights in (votes.scores, None))
    return row.names, (total / np.where(count > 0, count, np.nan)).reshape(shape)


def _scales(votes: Votes, over: str) -> tuple[tuple[str, ...], Floats]:
    """Each connected part is a column of its own, since only differences within one mean anything."""
    trials = code_trials(votes).compared
    placed = np.flatnonzero(trials.part >= 0)
    check_size(len(placed), votes.origin)
    columns = []
    for rows in rows_by(trials.source if over == "source" else trials.observer):
        for part in (Part(linked, votes.origin) for linked in trials.where(rows).parts()):
            columns.append(np.full(len(trials.conditions), np.nan))
            columns[-1][part.members] = part.scale(THURSTONE)
    return tuple(trials.conditions[code] for code in placed), np.column_stack(columns)[placed]
