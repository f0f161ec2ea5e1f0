"""The stage's view and commands. Nothing here names a source or a condition."""

from typing import Literal, NotRequired, TypedDict

from pydantic import Field

from midgrey.live.protocol.common import Command, Key
from midgrey.live.protocol.handset import HandsetCommand, ObserverView


class Media(TypedDict):
    url: str  # the same in `preload` as in the showing that follows; ranges are served
    width: int
    height: int
    frames: int
    rate: float
    still: bool  # one frame, to be held for the phase's seconds
    sound: bool


class PhaseView(TypedDict):
    show: Literal["first", "second", "third", "both", "switch", "grey", "vote"]
    seconds: float
    label: str  # "A" or "B" where the method labels its pictures, else ""


class ShowingView(TypedDict):
    """Play it once, as soon as its id is new. If it goes from the view, stop at once and show grey.

    Send `PhaseBegan` as each phase starts. The last phase is always `vote`, the closing grey: send `Played`
    on reaching it and stay grey; the server times that phase. A `switch` phase loops both pictures, shows
    the view's `side`, and ends when `decided` turns true. A showing does not outlive the socket it came on.
    """

    id: str
    phases: list[PhaseView]
    media: list[Media]  # `first` plays media[0], `second` media[1], `both` the two from left to right
    title: float  # seconds for which the grey names the first picture, if it has a label
    decided: bool
    stopped: bool  # end the picture now, and report it as far as it got
    names: NotRequired[list[str]]  # of the sides, where the operator switches and nobody votes


class RunView(TypedDict):
    """Segments to play from the start of the first, with no gap, as soon as the id is new.

    Send `Position` as they play and `SegmentPlayed` after each, or `Failed` with the run's id. If it goes
    from the view, stop at once and show grey. It stays the same while it plays, and does not outlive its
    socket. After a pause there is a new run, which opens with the segment that was interrupted.
    """

    id: str
    segments: list[Media]


class PatternView(TypedDict):
    """A set-up pattern: hold a still, loop anything else, and send `Shown` or `Failed`. Never in a trial."""

    id: str
    media: Media


class StageView(ObserverView):
    grey: int  # the full-range 8-bit R = G = B of the field between pictures
    showing: ShowingView | None
    run: RunView | None  # in place of showings, where the method is continuous
    pattern: PatternView | None
    preload: list[Media]  # of the showing expected next
    formats: list[Media]  # one for each size and rate in the study, url "", for warnings before the start
    side_by_side: bool  # whether the screen must hold two pictures


class Screen(Command):
    """Sent on connecting and whenever it changes. Sizes are in device pixels."""

    type: Literal["screen"]
    width: int = Field(ge=0)
    height: int = Field(ge=0)
    pixel_ratio: float = Field(gt=0)
    refresh: float | None = None  # Hz
    fullscreen: bool = False
    warnings: tuple[str, ...] = ()  # in English, for the operator


class PhaseBegan(Command):
    type: Literal["phase"]
    showing: Key
    index: int = Field(ge=0)


class Measured(Command):
    frames_expected: int = Field(ge=0, le=10**9)
    frames_presented: int = Field(ge=0, le=10**9)
    seconds_expected: float = Field(ge=0)
    seconds_taken: float = Field(ge=0)


class Played(Command):
    type: Literal["played"]
    showing: Key
    pictures: tuple[Measured, ...]  # one for each phase that showed a picture, in order


class Position(Command):
    """A frame reached the screen. Due for a segment's first frame, and its first in each quarter-second.

    `Clock.frame` in web/clock.js sends these.
    """

    type: Literal["position"]
    run: Key
    segment: int = Field(ge=0)  # index into the run's segments
    seconds: float = Field(ge=0, le=10**9)  # the frame's time within the segment
    at: float  # on the server's clock


class SegmentPlayed(Command):
    """One for each segment, in order. It may come before or after the next one's first `Position`."""

    type: Literal["segment"]
    run: Key
    segment: int = Field(ge=0)
    picture: Measured


class Failed(Command):
    """The showing could not be played (no decoder, a hidden tab). The session pauses with this reason.

    Given a pattern's id, it tells the operator why the pattern is not shown.
    """

    type: Literal["failed"]
    showing: Key
    reason: str


class Shown(Command):
    type: Literal["shown"]
    pattern: Key


StageCommand = HandsetCommand | Screen | PhaseBegan | Played | Position | SegmentPlayed | Failed | Shown
