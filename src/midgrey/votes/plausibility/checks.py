"""Which tests a reading is put to."""

from midgrey.votes.options import Reading
from midgrey.votes.plausibility import design, sheets
from midgrey.votes.table import Votes

_SAMPLE = 25_000  # rows, which show a fault as well as all do


def doubts_about(votes: Votes, reading: Reading, stated: Reading | None = None) -> list[design.Doubt]:
    """`stated` is the part of `reading` that the user gave."""
    frame = votes.frame.head(_SAMPLE).drop_nulls("score")
    if "first" in frame or "time" in frame or frame.is_empty():
        return []
    layout = reading.layout or ("wide" if reading.vote_columns else "long")
    named, bare = not votes.anonymous, reading.header == ("none",)
    wide = layout in ("wide", "transposed", "matrix")
    told = stated or reading
    tests = {
        design.repeats: named,
        design.factors_within: True,
        design.pairs: True,
        design.training: True,
        design.reference_last: True,
        design.against_everyone: named,
        design.sittings: named and not (told.layout or "observer" in told.columns),
        design.slips: named and layout == "long",
        sheets.means: wide,
        sheets.unlike_columns: wide,
        sheets.computed: wide,
        sheets.timed_rows: wide,
        sheets.unused_observer: layout == "wide" and not told.vote_columns,
        sheets.false_observer: wide and named and not told.vote_columns,
        sheets.unlike_spreads: bare and layout != "long",
        sheets.other_way_round: bare and layout in ("wide", "matrix"),
    }
    return [doubt for test, applies in tests.items() if applies for doubt in test(frame, reading)]
