"""What a continuous method adds to every role's messages: a shared clock, and sliders' tracks.

The stage says when each moment of the picture was on the screen, and a slider's page says where the slider
stood and when. Both use the server's clock (web/clock.js), and the server reads the samples off the two.
"""

from typing import Annotated, Literal, TypedDict

from pydantic import Field

from midgrey.live.protocol.common import Command, Key

Number = Annotated[float, Field(strict=True, ge=-1e12, le=1e12)]


class Sync(Command):
    """Answered at once by `Time`."""

    type: Literal["sync"]
    sent: Number  # seconds on the page's clock


class Time(TypedDict):
    type: Literal["time"]
    sent: float
    now: float  # seconds on the server's clock
    clock: str  # that clock's name, which is new each time the server starts


class Track(Command):
    """Where a slider stood from its first move until `end`, in seconds on the page's clock.

    Keep it, and send it again until it is answered by `Kept`. Sending it twice does no harm.
    """

    type: Literal["track"]
    id: Key
    key: Key  # the view's `slider`
    clocks: dict[Key, Number] = Field(min_length=1, max_length=32)  # what to add, to get each server clock
    moves: tuple[tuple[Number, Number], ...] = Field(min_length=1, max_length=400)  # time, mark; in order
    end: Number


class Kept(TypedDict):
    """The track's samples are on disk or, with a refusal, never can be."""

    type: Literal["kept"]
    id: str
    refusal: str | None


class SeatTrace(TypedDict):
    seat: int
    marks: list[float | None]  # two a second up to the present picture; None is a gap
    held: bool  # the slider's position is reaching the server, whether or not a picture plays
    concern: Literal["silent", "still"] | None  # no samples are coming; nobody moves the slider


class Traces(TypedDict):
    """To the console once a second, apart from its view."""

    type: Literal["traces"]
    span: int  # the most samples that a trace holds
    starts: list[int]  # the samples at which a segment began
    seats: list[SeatTrace]
