"""Which conditions behave alike from source to source (BT.1129 Note 1)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from midgrey.analysis.counted import counted_votes
from midgrey.analysis.groups import DISTANCE, distances_apart
from midgrey.analysis.mds import make_map
from midgrey.analysis.profiles import score_profiles
from midgrey.errors import MidgreyError
from midgrey.report.blocks import Block, Chart, Paragraph
from midgrey.report.figures.mds import draw_map, is_numbered
from midgrey.report.subject import Subject

MOST_DRAWN = 60
FEWEST_RATED = {"condition": 5, "source": 3}  # with fewer, the map says no more than the scores do


def rating_blocks(subject: Subject) -> Iterator[Block]:
    frame = subject.votes.frame
    if all(name in frame and frame[name].n_unique() >= fewest for name, fewest in FEWEST_RATED.items()):
        yield from blocks(subject)


def blocks(subject: Subject) -> Iterator[Block]:
    """Nothing, unless several sources share several conditions."""
    frame = subject.votes.frame
    needed = ["source"] if "first" in frame.columns else ["source", "condition"]
    if any(name not in frame or frame[name].has_nulls() or frame[name].n_unique() < 2 for name in needed):
        return
    if any(observer.rejected for observer in subject.analysis.observers):
        frame = counted_votes(subject.votes, subject.analysis)
    try:
        profiles = score_profiles(replace(subject.votes, frame=frame))
        if len(profiles.names) > MOST_DRAWN:
            return
        found = make_map(profiles)
    except MidgreyError:  # a design that allows no map; "midgrey map" says why
        return
    kept_apart = DISTANCE if distances_apart(subject.votes) else None
    yield Paragraph(
        f"Distance on the map stands for {found.basis}"
        f"{', with all groups together' if subject.analysis.settings.by not in (None, kept_apart) else ''}. "
        "Near neighbours fared alike on every source. The first dimension usually follows overall quality, "
        "and the second separates conditions that suit different material."
    )
    key = "; ".join(f"{number}\N{NO-BREAK SPACE}{point.name}" for number, point in enumerate(found.points, 1))
    yield Chart(
        f"Multidimensional scaling of the conditions. Stress is {found.stress:.3f}, where 0 is a perfect fit."
        + (f" Key: {key}." if is_numbered(found) else ""),
        partial(draw_map, found),
    )
    yield from map(Paragraph, found.warnings)
