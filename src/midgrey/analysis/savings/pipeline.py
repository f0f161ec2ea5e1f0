"""The bit rate that one codec saves over another at equal subjective quality."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np
import polars as pl

from midgrey.analysis.counted import as_text, codes_of, counted_votes, parts, scored_by
from midgrey.analysis.groups import find_column
from midgrey.analysis.outcome import Result, Rows, without_blank_columns
from midgrey.analysis.ratings import Floats
from midgrey.analysis.resampling import RESAMPLES, SEED, Resampling, percentiles
from midgrey.analysis.results import Analysis
from midgrey.analysis.savings import curves
from midgrey.errors import MidgreyError, suggest
from midgrey.progress import SILENT, Progress
from midgrey.standards.methods import Scoring
from midgrey.votes.table import Votes

_FIRM = 0.9  # the share of resampled panels in which two curves must overlap
_ONE_RUNG = math.log(1.1)  # bit rates this close are alternatives, not steps of one ladder
_PICTURE_SIZE = re.compile(r"(?<![a-z])(resolution|height)(?![a-z])", re.IGNORECASE)

Curves = list[list[curves.Point]]  # from the panel itself, then from each resampled panel


@dataclass(frozen=True, kw_only=True)
class Saving:
    """Per cent of the anchor's bit rate that `codec` saves. Negative where it needs more."""

    group: str | None
    anchor: str
    codec: str
    source: str | None  # None for an average
    saving: float | None = None
    ci_low: float | None = None
    ci_high: float | None = None
    score_low: float | None = None  # the range of scores over which one source's curves were compared
    score_high: float | None = None
    note: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class Savings(Result):
    factor: str
    resamples: int
    seed: int
    averages: tuple[Saving, ...]
    sources: tuple[Saving, ...]

    def notes(self) -> Iterator[str]:
        yield "A saving is in per cent of the anchor's bit rate, at equal quality. Below zero is a loss."
        yield f"The 95 % intervals come from {self.resamples:,} resamplings of the observers."

    def tables(self) -> Iterator[tuple[str, Rows]]:
        yield "Bit rate saved on each source (%)", without_blank_columns(self.rows("sources"))
        yield "Bit rate saved on average (%)", without_blank_columns(self.rows("averages"))


def bitrate_savings(
    votes: Votes,
    analysis: Analysis,
    anchor: str | None = None,
    factor: str = "codec",
    progress: Progress = SILENT,
) -> Savings:
    """Each codec against `anchor`; by default, against every codec that comes before it in the votes."""
    frame, factor = _coded_votes(votes, analysis, factor)
    names: list[str] = frame[factor].cast(pl.String).unique(maintain_order=True).to_list()
    if len(names) < 2:
        cause = f'has bit rates for fewer than two values of "{factor}".'
        raise MidgreyError(
            votes.origin, cause, "Name the column that tells the encoders apart with --factor."
        )
    pairs = list(combinations(names, 2))
    if anchor is not None:
        alike = [name for name in names if name.casefold() == anchor.strip().casefold()]
        if not alike:
            raise MidgreyError(votes.origin, f'has no {factor} "{anchor}".', suggest(anchor, names))
        pairs = [(alike[0], name) for name in names if name != alike[0]]
    sign = -1 if scored_by(votes, Scoring.DIFFERENCE) else 1
    by = [column for column in [analysis.settings.by] if column and column != factor]
    progress.begin("Resampling observers", len(frame))
    averages: list[Saving] = []
    sources: list[Saving] = []
    for key, part in parts(frame, by):
        panel = Resampling(part)
        found: dict[tuple[str, str], list[tuple[Saving, Floats]]] = {pair: [] for pair in pairs}
        for (source,), own in parts(part, ["source"]):
            fitted = {name: _curves(rows, panel, sign) for (name,), rows in parts(own, [factor])}
            for one, other in pairs:
                blank = Saving(group=key[0] if key else None, anchor=one, codec=other, source=source)
                found[one, other].append(_of_source(blank, fitted, sign, panel.size))
            progress.advance(len(own))
        for results in found.values():
            sources += [saving for saving, _ in results]
            averages.append(_average(results, panel.size))
    return Savings(
        settings=analysis.settings,
        simulated=votes.simulated,
        warnings=analysis.warnings,
        factor=factor,
        resamples=RESAMPLES,
        seed=SEED,
        averages=tuple(averages),
        sources=tuple(sources),
    )


def _coded_votes(votes: Votes, analysis: Analysis, factor: str) -> tuple[pl.DataFrame, str]:
    frame = counted_votes(votes, analysis)
    needed = ["source", "bitrate", *(["codec"] if factor == "codec" else [])]
    if lacking := [column for column in needed if column not in frame.columns]:
        raise MidgreyError(
            votes.origin,
            f"does not give each stimulus's {' or '.join(lacking)}.",
            "Give --metadata TABLE, with a row for each stimulus and columns source, codec and bitrate.",
        )
    factor = find_column(votes, factor)
    rate = pl.col("bitrate").cast(pl.Float64, strict=False)
    return frame.with_columns(rate).filter(rate > 0, rate.is_finite(), as_text(factor) != ""), factor


def _curves(frame: pl.DataFrame, panel: Resampling, sign: int) -> Curves:
    stimuli = frame.unique("stimulus", keep="first", maintain_order=True)
    scores = sign * panel.means(frame, "stimulus")
    rates = np.log(stimuli["bitrate"].to_numpy()).tolist()
    ladders = list(_ladders(stimuli, rates))
    return [
        curves.fit([[(rates[i], score[i]) for i in ladder if not math.isnan(score[i])] for ladder in ladders])
        for score in scores.tolist()
    ]


def _ladders(stimuli: pl.DataFrame, rates: list[float]) -> Iterator[list[int]]:
    """The stimuli of each picture size. Where two of one size share a bit rate, each stands alone."""
    size = codes_of(stimuli, [column for column in stimuli.columns if _PICTURE_SIZE.search(column)])
    for code in range(size.max() + 1):
        members = np.flatnonzero(size == code).tolist()
        if any(high - low < _ONE_RUNG for low, high in pairwise(sorted(rates[i] for i in members))):
            yield from ([member] for member in members)
        else:
            yield members


def _of_source(blank: Saving, fitted: dict[str, Curves], sign: int, observers: int) -> tuple[Saving, Floats]:
    def refused(note: str) -> tuple[Saving, Floats]:
        return replace(blank, note=note), np.empty(0)

    for name in (blank.anchor, blank.codec):
        if name not in fitted:
            return refused(f"Not coded with {name}.")
        if len(fitted[name][0]) < 2:
            return refused(f"{name} has no two bit rates between which quality improves.")
    anchor, test = fitted[blank.anchor], fitted[blank.codec]
    shared = curves.overlap(anchor[0], test[0])
    if shared is None:
        better = blank.codec if test[0][-1][1] > anchor[0][-1][1] else blank.anchor
        return refused(f"The curves do not overlap in quality: {better} is better at every bit rate tested.")
    ratios = np.array([curves.log_ratio(*pair) for pair in zip(anchor, test, strict=True)])
    if np.isfinite(ratios).mean() < _FIRM:
        return refused("The curves overlap so little in quality that another panel might find no overlap.")
    low, high = sorted(sign * end for end in shared)
    return _with_saving(replace(blank, score_low=low, score_high=high), ratios, observers), ratios


def _average(results: list[tuple[Saving, Floats]], observers: int) -> Saving:
    first = results[0][0]
    usable = np.array([ratios for _, ratios in results if len(ratios)])
    note = f"Over {len(usable)} of {len(results)} sources." if len(usable) else "No source gives a saving."
    blank = Saving(group=first.group, anchor=first.anchor, codec=first.codec, source=None, note=note)
    if not len(usable):
        return blank
    return _with_saving(blank, np.where(np.isnan(usable), usable[:, :1], usable).mean(axis=0), observers)


def _with_saving(blank: Saving, ratios: Floats, observers: int) -> Saving:
    saved = -100 * np.expm1(ratios)
    if observers < 2:
        return replace(blank, saving=float(saved[0]))
    low, high = np.nanquantile(saved[1:], percentiles(observers))
    return replace(blank, saving=float(saved[0]), ci_low=float(low), ci_high=float(high))
