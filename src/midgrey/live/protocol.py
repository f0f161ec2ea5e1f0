"""What passes between the server and its pages.

Routes. Each but /static/ needs `?token=`; a page passes on its own `location.search`.

    /console  /stage  /handset    web/console.html, web/stage.html, web/handset.html
    <page's path>/socket          that page's one WebSocket, carrying JSON text
    /media/<key>                  a picture for the stage (views give the whole URL, token included)
    /console/qr/<seat>            a seat's QR code as SVG (views give the whole URL)
    /static/<file>                the scripts and styles in web/

The server sends the role's whole view on connecting and after every change, and a `Ping` every two seconds
(a page that hears nothing for six should reconnect). A page sends the commands below. A `Vote` is answered
by `Ack` or `Rejected`; any other command is answered only if it fails, by `Refused`.

A page reconnects whenever its socket closes, except with code REPLACED: another stage has taken over.
The content security policy allows the page's own origin, plus blob: and data: for images and media.
"""

from typing import Annotated, Literal, TypedDict

from pydantic import BaseModel, ConfigDict, Field

REPLACED = 4001
PING_SECONDS = 2
MAX_MESSAGE_BYTES = 16_384
MAX_MESSAGES_A_SECOND = 100

State = Literal[
    "ready",  # a session is chosen and not begun; observers read the instructions
    "running",  # a trial is on: its pictures, or its closing grey
    "hold",  # training is over; questions may be asked before the test proper
    "paused",
    "finished",
]


# From the server to the stage and the handsets. Nothing here names a source or a condition.


class ScaleView(TypedDict):
    low: float
    high: float
    continuous: bool
    words: list[str]  # from the top of the scale down; on a discrete scale words[i] is the mark high - i


class Words(TypedDict):
    language: str
    instructions: str
    question: str
    scale: ScaleView
    marks: list[str]  # a label for each mark in one vote: [""] or ["A", "B"]
    phrases: dict[str, str]  # phrases.py, with the study's replacements; fill in {name} on the page


class Position(TypedDict):
    """Training trials are counted apart. Dummy trials pass for test trials."""

    training: bool
    number: int  # from 1
    total: int


class Ballot(TypedDict):
    key: str  # opaque; a new key is a new, blank ballot
    marks: list[float] | None  # what is stored for it; the observer may vote again while it is open


class ObserverView(TypedDict):
    """A handset's whole view, and the first part of the stage's."""

    type: Literal["view"]
    state: State
    words: Words
    seat: int | None  # on the stage: the lone observer's seat, or None if several watch
    observer: str | None  # the code of who sits there; None if nobody does
    position: Position | None  # None when ready or finished
    label: str  # of the picture now on the screen ("A", "B"), else ""
    ballot: Ballot | None  # None unless this observer may vote now
    side: int | None  # during a `switch` phase, the picture chosen (0 or 1); else None
    can_start: bool  # a lone observer may send `Start` now (ready, hold or paused)


class Media(TypedDict):
    url: str  # the same in `preload` as in the showing that follows; ranges are served
    width: int
    height: int
    frames: int
    rate: float
    still: bool  # one frame, to be held for the phase's seconds


class PhaseView(TypedDict):
    show: Literal["first", "second", "switch", "grey", "vote"]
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
    media: list[Media]  # `first` plays media[0], `second` media[1]
    decided: bool


class StageView(ObserverView):
    grey: int  # the full-range 8-bit R = G = B of the field between pictures
    showing: ShowingView | None
    preload: list[Media]  # of the showing expected next
    formats: list[Media]  # one for each size and rate in the study, url "", for warnings before the start


class Ack(TypedDict):
    """The vote is on disk."""

    type: Literal["ack"]
    id: str


class Rejected(TypedDict):
    """The vote can never be stored: stop sending it. (One that cannot be stored yet gets no answer.)"""

    type: Literal["rejected"]
    id: str
    message: str


class Refused(TypedDict):
    type: Literal["refused"]
    message: str


class Ping(TypedDict):
    type: Literal["ping"]


# From the server to the console.


class SessionRow(TypedDict):
    name: str  # "2.1": group 2, first sitting
    observers: list[str]  # codes
    minutes: float
    trials: int
    done: int
    status: Literal["new", "begun", "finished", "ended"]  # ended: early, and can be resumed


class ObserverRow(TypedDict):
    place: str
    code: str
    seat: int | None  # None: absent


class SeatRow(TypedDict):
    seat: int
    place: str | None  # None: empty
    code: str | None
    link: str  # the handset's address
    qr: str  # for an <img>
    connected: bool
    voted: bool  # on the current trial


class PictureRow(TypedDict):
    frames_expected: int
    frames_presented: int
    seconds_expected: float
    seconds_taken: float


class ShowingRow(TypedDict):
    time: str  # ISO 8601, UTC
    pictures: list[PictureRow]
    fault: str | None


class TrialRow(TypedDict):
    index: int  # from 0
    kind: Literal["training", "dummy", "test"]
    source: str
    condition: str
    status: Literal["to come", "current", "done", "again"]  # again: queued to be shown again
    votes: int
    missed: int
    faulty: bool  # its latest showing was
    showings: list[ShowingRow]


class ScreenView(TypedDict):
    width: int
    height: int
    pixel_ratio: float
    refresh: float | None
    fullscreen: bool
    warnings: list[str]


class StageRow(TypedDict):
    link: str
    connected: bool
    screen: ScreenView | None


class ConsoleView(TypedDict):
    type: Literal["view"]
    title: str
    method: str  # its title
    lan: bool  # False: phones cannot reach the links until `serve --lan`
    state: State
    reason: str | None  # why it is paused
    sessions: list[SessionRow]
    session: str  # the chosen one's name; the rest is about it
    observers: list[ObserverRow]
    seats: list[SeatRow]
    stage: StageRow
    trial: int | None  # index of the current trial
    phase: str | None  # the `show` of the current phase
    overdue: bool  # the time to vote is up and the session waits for a seat
    trials: list[TrialRow]
    actions: list[str]  # the `type` of each console command that would be accepted now


# From the pages. Each is a JSON object with exactly these keys.

Key = Annotated[str, Field(min_length=1, max_length=64)]


class Command(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Vote(Command):
    """Keep it, and send it again (in order, every second or two and on reconnecting) until it is answered.

    That holds after the ballot has left the view too: a late vote is stored with its own trial.
    """

    type: Literal["vote"]
    id: Key  # random, made by the page; a changed vote has a new one
    key: Key  # the ballot's
    marks: tuple[Annotated[float, Field(strict=True)], ...] = Field(max_length=8)


class Switch(Command):
    type: Literal["switch"]
    side: Literal[0, 1]


class Start(Command):
    """Begin, or go on after a hold, a pause or an early end. The two names do the same."""

    type: Literal["start", "resume"]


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


class Failed(Command):
    """The showing could not be played (no decoder, a hidden tab). The session pauses with this reason."""

    type: Literal["failed"]
    showing: Key
    reason: str


class Choose(Command):
    type: Literal["choose"]
    session: Key


class Register(Command):
    type: Literal["register"]
    place: Key
    code: str  # blank: back to the place's name


class Seat(Command):
    """Move an observer, who swaps with whoever sits there; or, with None, mark them absent."""

    type: Literal["seat"]
    place: Key
    seat: int | None


class Repeat(Command):
    """Show a trial again for fresh votes: the current one at once, an earlier one after the current."""

    type: Literal["repeat"]
    trial: int


class Control(Command):
    """`skip` goes on without the missing votes; `end` stops the session early and keeps what it has."""

    type: Literal["pause", "skip", "end"]


HandsetCommand = Vote | Switch | Start
StageCommand = HandsetCommand | Screen | PhaseBegan | Played | Failed
ConsoleCommand = Start | Choose | Register | Seat | Repeat | Control
