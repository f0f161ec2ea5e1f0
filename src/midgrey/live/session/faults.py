"""Whether a showing was sound."""

from collections.abc import Sequence

from midgrey.study.file.conduct import Playout
from midgrey.study.store.records import PlayedPicture

# A picture may start and end a few screen refreshes off without anyone having seen a stutter.
SLACK_SECONDS = 0.1
SLACK_SHARE = 0.02
MOST_SLACK_SECONDS = 0.25  # a stall is no less visible for coming in a long picture
_USUAL = Playout()


def judge(pictures: Sequence[PlayedPicture], expected: int, limits: Playout = _USUAL) -> str | None:
    """What was wrong with a showing that should have held `expected` pictures, or None.

    >>> judge([PlayedPicture(100, 100, 4.0, 4.02), PlayedPicture(100, 97, 4.0, 4.4)], 2)
    'picture 2 dropped 3 of 100 frames; picture 2 ran slow (4.40 s for 4.00 s)'
    """
    faults = [] if len(pictures) == expected else [f"{len(pictures)} of {expected} pictures were played"]
    for number, picture in enumerate(pictures, 1):
        dropped = picture.frames_expected - picture.frames_presented
        if dropped > limits.max_dropped_frames or (dropped and not picture.frames_presented):
            faults.append(f"picture {number} dropped {dropped} of {picture.frames_expected} frames")
        taken, due = picture.seconds_taken, picture.seconds_expected
        slack = limits.max_time_error or min(max(SLACK_SECONDS, SLACK_SHARE * due), MOST_SLACK_SECONDS)
        if abs(taken - due) > slack:
            pace = "slow" if taken > due else "fast"
            faults.append(f"picture {number} ran {pace} ({taken:.2f} s for {due:.2f} s)")
    return "; ".join(faults) or None
