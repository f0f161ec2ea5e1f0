"""From votes as found to the vote table: method, scale, repetitions, and an account of the reading."""

import unicodedata
from dataclasses import replace

import numpy as np
import polars as pl

from midgrey.errors import MidgreyError
from midgrey.standards.bt500 import REFERENCE
from midgrey.standards.methods import METHODS, Method, Scoring, find_method
from midgrey.standards.scales import DIFFERENCE, Scale
from midgrey.text import listed
from midgrey.votes.applying.labels import SCALE_CELL
from midgrey.votes.applying.scaling import fitted, infer_scale, reversed_on, span, with_ends, written
from midgrey.votes.applying.stimuli import find_references, with_bitrates
from midgrey.votes.draft import Draft
from midgrey.votes.grid import NoVotesError, distinct
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import Reading
from midgrey.votes.table import Votes

_LEADING = ("observer", "stimulus", "source", "condition", "first", "second", "repetition", "time", "score")


def finish(draft: Draft, options: Reading, reader: MarkReader) -> Votes:
    """Settle all but hidden references. `reader` is the one that read the marks."""
    worded = reader.scales
    if draft.frame["score"].null_count() == len(draft.frame):
        raise NoVotesError(draft.place, "holds no votes.", "Check that it is the file of votes.")
    if len(worded) > 1:
        names = listed(sorted(scale.name for scale in worded))
        raise MidgreyError(
            draft.place, f"mixes the words of several scales: {names}.", "Keep one test a file."
        )
    states_variant = "variant" in draft.frame and draft.frame["variant"][0] in ("1", "2")
    named = _stated_method(draft)
    method = options.method or named
    if options.method and named and named.name == options.method.name:
        method = named  # which knows its variant
    elif options.method and named:
        draft.notes.append(f"The file names the method {named.name}, but is read as {options.method.name}.")
    simulated, anonymous = _flag(draft, "simulated"), _flag(draft, "anonymous") or draft.anonymous
    stated = _stated_scale(draft)
    if method and method is not named and named and named.score_scale != method.score_scale:
        stated = None
    if reader.top and not (stated or method or draft.scoring):
        stated = (1 if reader.top < 10 and not (draft.frame["score"] < 1).any() else 0), reader.top
    ends = options.scale or stated
    method, scale = _method_and_scale(draft, method, ends, next(iter(worded), None), reverse=options.reverse)
    draft.ends = scale.low, scale.high
    if options.reverse:
        draft.frame, lowest = reversed_on(scale, draft.frame), scale.low
        own = method.score_scale if method else scale
        if own.low != scale.low and own.high - own.low == scale.high - scale.low:  # as many grades
            draft.frame, scale = draft.frame.with_columns(pl.col("score") + own.low - scale.low), own
        draft.notes.append(f"The votes were reversed, so that {lowest:g} counts as {scale.high:g}.")
    frame = with_bitrates(draft.frame, draft.bitrate_name, draft.notes, in_bits=draft.exported)
    frame = _typed(frame) if draft.exported else _one_spelling(frame, draft.notes)
    frame = _with_repetitions(frame, draft.notes)
    if anonymous:
        draft.notes.append("The votes do not say who gave them, so observers cannot be screened.")
    leading = [name for name in _LEADING if name in frame]
    frame = frame.select(*leading).hstack([column for column in frame if column.name not in leading])
    missed = frame["score"].null_count()
    observers, stimuli = len(distinct(frame["observer"])), len(distinct(frame["stimulus"]))
    counted = "samples" if "time" in frame else "votes"
    summary = (
        f"Read {draft.place} as {draft.layout}: {len(frame) - missed:,} {counted}"
        + ("" if anonymous else f" by {observers:,} observer{'s' * (observers > 1)}")
        + f" on {stimuli:,} stimul{'i' if stimuli > 1 else 'us'}"
        + (f", {missed:,} missing." if missed else ".")
    )
    notes = (summary, *dict.fromkeys(draft.notes))
    known = states_variant and method is named
    if method and not known and not (known := sum(m.name == method.name for m in METHODS) == 1):
        method = replace(method, title=method.title.partition(", variant")[0])
    votes = Votes(frame, scale, method, simulated, draft.place, notes, anonymous, draft.observers, known)
    return replace(votes, doubts=tuple(dict.fromkeys(draft.doubts)))


def _stated_method(draft: Draft) -> Method | None:
    """The method in a `method` column. In other laboratories' files that may be a condition, and is kept."""
    frame = draft.frame
    if "method" not in frame or len(names := frame["method"].drop_nulls().unique()) == 0:
        return None
    variant = frame["variant"][0] if "variant" in frame else None
    try:
        methods = {find_method(name, int(variant) if variant in ("1", "2") else None) for name in names}
    except MidgreyError:
        return None
    if len(methods) > 1:
        raise MidgreyError(draft.place, f"mixes methods: {listed(names.sort())}.", "Keep one test a file.")
    draft.frame = frame.drop("method", "variant", strict=False)
    method, scale = methods.pop(), (frame["scale"][0] or "").lstrip("'") if "scale" in frame else None
    return next((method.on(each.key) for each in method.other_scales if written(each) == scale), method)


def _flag(draft: Draft, name: str) -> bool:
    if name not in draft.frame:
        return False
    values = draft.frame[name].str.to_lowercase()
    draft.frame = draft.frame.drop(name)
    return bool((~values.is_in(("false", "no", "0", "n", "falsch", "faux"))).any())


def _stated_scale(draft: Draft) -> tuple[float, float] | None:
    ends = SCALE_CELL.fullmatch(draft.frame["scale"][0] or "") if "scale" in draft.frame else None
    if not ends:
        return None
    draft.frame = draft.frame.drop("scale")
    return Reading.parse(scale=f"{ends[1]}:{ends[2]}").scale


def _method_and_scale(
    draft: Draft,
    method: Method | None,
    ends: tuple[float, float] | None,
    worded: Scale | None,
    *,
    reverse: bool,
) -> tuple[Method | None, Scale]:
    scores = draft.frame["score"]
    paired = draft.scoring is Scoring.PREFERENCE
    if method and method.scoring is Scoring.PREFERENCE and not paired:
        raise MidgreyError(
            draft.place,
            f"does not name the two conditions of each pair, which {method.name} needs.",
            "Give --column first=NAME --column second=NAME, and the winner or score.",
        )
    if method and draft.scoring and method.scoring is not draft.scoring:
        held = "paired comparisons" if paired else "a mark for each reference and test"
        other = ", or give --column stimulus=NAME if one of each two is the reference" * paired
        raise MidgreyError(
            draft.place, f"holds {held}, which {method.name} has not.", f"Leave --method out{other}."
        )
    if not method and draft.scoring:
        reach = scores.abs().to_numpy()
        fitting = [m for m in METHODS if m.scoring is draft.scoring]
        method = next((m for m in fitting if not (reach > m.score_scale.high).any()), fitting[-1])
        draft.notes.append(f"The layout is that of the method {method.name}.")
    if ends and "reference_mark" in draft.frame and ends[0] >= 0:  # the scale of the marks was given
        ends = ends[0] - ends[1], ends[1] - ends[0]
    known = method.score_scale if method else worded
    scale = with_ends(ends, known) if ends else known or infer_scale(scores)
    if worded and (worded.low, worded.high) != (scale.low, scale.high):
        raise MidgreyError(
            draft.place,
            f"has grade words, which are not on a scale of {span(scale)}.",
            "Check --method and --scale.",
        )
    scale = fitted(scale, scores, draft.cell)
    if ends or known:
        draft.notes.append(f"The scale is {span(scale)}{f', from its {scale.name} words' if worded else ''}.")
    elif scale == DIFFERENCE and (-scores if reverse else scores).sum() > 0:
        method = next(m for m in METHODS if m.scoring is Scoring.DIFFERENCE)
        draft.notes.append(
            f"The votes look like {method.name} differences, {span(scale)}, where larger is worse. "
            "If they are not, give --scale."
        )
    else:
        draft.notes.append(f"The scale is taken to be {span(scale)}. If it was another, give --scale.")
    return method, scale


def _typed(frame: pl.DataFrame) -> pl.DataFrame:
    """Give an export's own columns their types back."""
    for name, kind in (("order", pl.Int64), ("seat", pl.Int64), ("time", pl.Float64)):
        if name in frame and frame[name].dtype == pl.String:
            typed = frame[name].cast(kind, strict=False)
            if name == "time" or typed.cast(pl.String).equals(frame[name]):
                frame = frame.with_columns(typed)
    return frame


def _keys(frame: pl.DataFrame) -> list[str]:
    return [name for name in ("observer", "stimulus", "time") if name in frame]


def combinations_of(frame: pl.DataFrame, columns: list[str]) -> int:
    hashes = np.sort(frame.select(columns).hash_rows().to_numpy())  # a hash table this large is slower
    return 1 + int(np.count_nonzero(hashes[1:] != hashes[:-1]))


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name)


def _folded(name: str) -> str:
    """
    >>> _folded("Zoë"), _folded("007.0"), _folded("7.10"), _folded("pond./low.")
    ('zoë', '7', '7.10', 'pond/low')
    """
    name = _plain(name).lower().replace("./", "/").replace(". ", " ").removesuffix(".")
    number = name.removesuffix(".0")
    return number.lstrip("0") if number.isdigit() else name


def _one_spelling(frame: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """Join names that differ only in case or form, as 7 and 07 do, unless someone would then vote twice."""
    for role in ("observer", "stimulus", "source", "condition", "first", "second"):
        if role not in frame:
            continue
        names, firsts = distinct(frame[role]).to_list(), dict[str, str]()
        others = {n: first for n in names if n and (first := firsts.setdefault(_folded(n), n)) != n}
        if not others:
            continue
        joined = frame.with_columns(pl.col(role).replace(others))
        if combinations_of(joined, _keys(frame)) < combinations_of(frame, _keys(frame)):
            # Letter case may tell two names apart. The width of a letter, or how its accent is stored, never.
            same = {a: b for a, b in others.items() if _plain(a) == _plain(b)}
            if apart := [f"{a} and {b}" for a, b in others.items() if a not in same]:
                notes.append(f"Spelt nearly alike, but each is taken as another {role}: {listed(apart, 3)}.")
            others, joined = same, frame.with_columns(pl.col(role).replace(same))
        if others:
            frame = joined
            notes.append(
                f"Taken as the same {role}: {listed((f'{a} and {b}' for a, b in others.items()), 3)}."
            )
    return frame


def _with_repetitions(frame: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """Number each observer's votes on a stimulus, unless the file does so itself."""
    keys = _keys(frame)
    if "repetition" in frame:
        stated = frame["repetition"].cast(pl.Float64, strict=False)
        if not stated.null_count() and (stated == stated.floor()).all() and stated.is_between(0, 10**6).all():
            return frame.with_columns(stated.cast(pl.Int64) + int((stated == 0).any()))
        frame = frame.rename({"repetition": "repetition_label"})
    different = combinations_of(frame, keys)
    if different == len(frame):
        return frame
    notes.append(
        f"{len(frame) - different:,} rows repeat an observer and a stimulus, and count as repetitions."
    )
    return frame.with_columns(repetition=pl.int_range(1, pl.len() + 1).over(keys))


def with_references(votes: Votes, stated: frozenset[str]) -> Votes:
    """Call the hidden references' condition `reference` where the method scores against them."""
    if votes.method and votes.method.scoring is not Scoring.HIDDEN_REFERENCE:
        return votes
    frame = find_references(votes.frame, stated)
    if votes.method is None:
        hint = "It seems to hold hidden references: --method acr-hr scores each stimulus against its own."
        return votes if frame is None or votes.anonymous else replace(votes, notes=(*votes.notes, hint))
    if frame is None:
        raise MidgreyError(
            votes.origin,
            "does not say which stimulus is each one's hidden reference.",
            "Give each a source and a condition, in the file or with --metadata. "
            f'Call the unimpaired one "{REFERENCE}".',
        )
    found = frame.filter(pl.col("condition") == REFERENCE)["stimulus"].unique(maintain_order=True)
    return replace(votes, frame=frame, notes=(*votes.notes, f"Hidden references: {listed(found, 3)}."))
