"""The share of time for which quality fails: by picture content, and by content and channel together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from midgrey.analysis.failure.panel import Panel
from midgrey.analysis.failure.programme import Programme
from midgrey.analysis.failure.relation import Relation, relate, straight_line
from midgrey.analysis.failure.results import CompositeShare, ContentShare, StateShare, ratio_text
from midgrey.analysis.failure.transmission import Response
from midgrey.analysis.ratings import Floats, optional

_LEVELS = 80  # steps of the scale at which the cumulative curve is given
_WEAK = 0.5  # of the variance between sources


@dataclass(frozen=True)
class Question:
    panel: Panel
    threshold: float  # a score
    fit: str

    @property
    def levels(self) -> Floats:
        """The threshold and then the whole scale but its worst end, as losses."""
        scale = self.panel.losses
        return np.append(scale.sign * self.threshold, np.linspace(scale.least, scale.most, _LEVELS + 1)[:-1])

    def shares(self, relation: Relation, programme: Programme) -> Floats:
        return np.column_stack([relation.beyond(level, programme) for level in self.levels])


def content_share(
    condition: str, votes: pl.DataFrame, question: Question, programme: Programme
) -> ContentShare:
    panel, sign = question.panel, question.panel.losses.sign
    sources = tuple(votes["source"].unique(maintain_order=True))
    criticality, losses = np.array([programme.criticality[s] for s in sources]), panel.means(votes, "source")
    relation = relate(criticality, losses, question.fit, programme)
    intercept, slope = (float(value[0]) for value in straight_line(criticality, losses[:1]))
    notes = []
    if slope < -1e-9:
        notes.append("The more critical sources scored better, so this measure does not suit the system.")
    elif relation.r_squared is not None and relation.r_squared < _WEAK:
        notes.append("Criticality explains less than half of the variance between the sources.")
    if not relation.scatter_known:
        notes.append("The fit passes through every source, so the interval allows for the observers alone.")
    drawn = np.union1d(np.linspace(criticality.min(), criticality.max(), 25), criticality)
    shares = question.shares(relation, programme)
    failing = np.interp(criticality, relation.knots, relation.losses[0]) > question.levels[0]
    if 1e-9 < shares[0, 0] < 1 - 1e-9 and failing.min() == failing.max():
        notes.insert(0, "The fit passes the threshold only outside that range, so the share is extrapolated.")
    return ContentShare(
        **_share(f"With {condition}", shares, question, programme.outside(criticality), notes),
        condition=condition,
        intercept=sign * intercept,
        slope=sign * slope,
        r_squared=relation.r_squared,
        sources=sources,
        scores=panel.score_band(criticality, losses),
        fitted=panel.score_band(drawn, relation.at(drawn)),
    )


def composite_share(
    system: str,
    errors: str,
    responses: Sequence[Response],
    channel: Mapping[float, float],
    question: Question,
    programme: Programme | None,
) -> CompositeShare:
    """The sum of P(channel) · P(content) over all that scores worse; the two are taken as independent.

    `channel` gives each ratio's probability, and the rest of the time is free of errors.
    Without a programme, each of the sources stands for an equal share of it.
    """
    chances = {0.0: max(0.0, 1 - sum(p for ratio, p in channel.items() if ratio))}
    chances |= {ratio: channel[ratio] for ratio in sorted(channel) if ratio}
    criticality = np.array([programme.criticality[r.source or ""] for r in responses] if programme else [])
    weighted, states = [], []
    for ratio, chance in chances.items():
        if chance < 1e-12:
            continue
        read = [response.at(ratio) for response in responses]
        losses = np.column_stack([loss for loss, _ in read])
        if programme:
            shares = question.shares(relate(criticality, losses, question.fit, programme), programme)
        else:
            shares = (losses.round(9)[..., None] > question.levels).mean(axis=1)
        weighted.append(chance * shares)
        share, guessed = 100 * float(shares[0, 0]), any(beyond for _, beyond in read)
        states.append(StateShare(ratio=ratio, probability=chance, share=share, extrapolated=guessed))
    notes = (
        [] if programme else ["No survey was used: each source stands for an equal share of the programme."]
    )
    if beyond := [ratio_text(state.ratio) for state in states if state.extrapolated]:
        notes.append(f"Scores at a ratio of {', '.join(beyond)} are extrapolated beyond the ratios tested.")
    opening = f"With {system} and the channel's {errors.replace('_', ' ')}"
    outside = programme.outside(criticality) if programme else None
    return CompositeShare(
        **_share(opening, np.sum(weighted, axis=0), question, outside, notes),
        system=system,
        errors=errors,
        states=tuple(states),
    )


def _share(
    opening: str, shares: Floats, question: Question, outside: tuple[float, float] | None, notes: list[str]
) -> dict[str, Any]:
    """The fields of `Share`."""
    panel, per_cent = question.panel, 100 * shares
    share, (low, high) = float(per_cent[0, 0]), optional(panel.interval(per_cent[:, 0]))
    group = "" if panel.group is None else f" ({panel.group})"
    statement = f"{opening}{group}, {share_text(share)} of programme time "
    statement += panel.losses.worse_than(question.threshold)
    if low is not None and high is not None:
        statement += f" (95 % interval {share_text(low)} to {share_text(high)})"
    below, above = outside or (None, None)
    if outside:
        notes = [
            f"{share_text(sum(outside))} of the programme lies outside the criticality range tested "
            f"({share_text(outside[0])} below, {share_text(outside[1])} above), where the fit is extended.",
            *notes,
        ]
    return {
        "group": panel.group,
        "share": share,
        "ci_low": low,
        "ci_high": high,
        "below_tested": below,
        "above_tested": above,
        "statement": statement + ".",
        "note": " ".join(notes),
        "cumulative": panel.band(panel.losses.sign * question.levels[1:], per_cent[:, 1:]),
    }


def share_text(per_cent: float) -> str:
    """Two figures, and never 0 or 100 for a share that is not quite either.

    >>> [share_text(share) for share in (0, 0.00123, 3.14, 31.4, 99.96, 100)]
    ['0 %', '0.0012 %', '3.1 %', '31 %', '99.96 %', '100 %']
    """
    nearer = round(min(per_cent, 100 - per_cent), 9)
    decimals = max(0, 1 - int(np.floor(np.log10(nearer)))) if nearer > 0 else 0
    return f"{np.format_float_positional(round(per_cent, decimals) + 0.0, trim='-')} %"
