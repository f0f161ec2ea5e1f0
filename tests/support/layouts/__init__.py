"""Simulated votes in the layouts that laboratories use, and whether a reading gives them back."""

import re
import shlex
from collections import Counter
from dataclasses import replace
from random import Random

from support.layouts import choices, long, sheets, tools, untidy
from support.layouts.panel import grouped

from midgrey.errors import MidgreyError
from midgrey.votes.options import Reading
from midgrey.votes.reading import read_votes

# The commoner kinds, which also vary most, are listed more often.
KINDS = [long.long] * 5 + [sheets.wide] * 4 + [long.split, sheets.transposed, choices.pairs] * 2
KINDS += [long.headerless, sheets.stacked, sheets.matrix, sheets.tally]
KINDS += [choices.e2nest, choices.counted_pairs, choices.win_matrix]
KINDS += [tools.psychopy, tools.jspsych, tools.qualtrics, tools.limesurvey, tools.webmushra]
KINDS += [untidy.untidy, untidy.untidy_transposed]
OUTCOMES = ("right", "right, with a warning", "refused", "wrong, with a warning", "wrong in silence")
REPEATED = ("columns", "missing", "vote_columns", "rows", "header", "across", "fill")


def generate(seed, folder):
    """Write one layout in an empty folder."""
    kind = KINDS[seed % len(KINDS)]
    return replace(kind(Random(seed), folder), kind=kind.__name__)


def read(layout, flags=()):
    """The votes as they are read with these flags."""
    keywords = {}
    for flag in flags:
        name, _, value = flag.removeprefix("--").partition("=")
        name = "columns" if name == "column" else name.replace("-", "_")
        keywords[name] = [*keywords.get(name, ()), value] if name in REPEATED else value or True
    return read_votes(layout.paths if layout.paths[1:] else layout.paths[0], Reading.parse(**keywords))


def outcome(layout, flags=()):
    """One of OUTCOMES, and why."""
    try:
        votes = read(layout, flags)
    except MidgreyError as error:
        return "refused", str(error)
    doubts = " ".join(votes.doubts)
    if wrong := fault(layout, votes):
        return "wrong, with a warning" if doubts else "wrong in silence", f"{wrong}. {doubts}"
    return "right, with a warning" if doubts else "right", doubts


def offers(refusal):
    """The flags of each reading that a refusal offers."""
    lines = re.findall(r"(?m)^  (--.*?)  gives ", refusal)
    return [shlex.split(re.sub(r"(--[a-z-]+) (?!--)", r"\1=", line)) for line in lines]


def fault(layout, votes):
    """How the votes that were read differ from those that were written; None if they do not."""
    frame = votes.frame.drop_nulls("score")
    if layout.paired != ("first" in frame):
        return "pairs and ratings were confused"
    if layout.paired:
        rows = frame.select("observer", "first", "second", "score").rows()
        found = [(who, a, b) if score < 0 else (who, b, a) for who, a, b, score in rows]
        if Counter(vote[1:] for vote in found) != Counter(vote[1:] for vote in layout.votes):
            return "other winners"
    else:
        found = [
            (who, name, round(score, 6)) for who, name, score in frame["observer", "stimulus", "score"].rows()
        ]
        if len(found) != len(layout.votes):
            return f"{len(found)} votes for {len(layout.votes)}"
        if grouped(found, by=1) != grouped(layout.votes, by=1):
            return "other votes for a stimulus"
        if layout.named and not _names_hold(found, layout.votes):
            return "votes under another stimulus's name"
    if layout.anonymous:
        return None if votes.anonymous else "observers were invented"
    if votes.anonymous or grouped(found, by=0) != grouped(layout.votes, by=0):
        return "other votes for an observer"
    return None


def _names_hold(found, written):
    """Each stimulus is called by its source and its condition, however they were joined."""
    totals = Counter(), Counter()
    for total, votes in zip(totals, (found, written), strict=True):
        for _, name, score in votes:
            total[name] += score
    return all(
        any(
            source in name and condition in name and abs(total - other) < 1e-6
            for name, other in totals[0].items()
        )
        for (source, condition, *_), total in totals[1].items()
    )
