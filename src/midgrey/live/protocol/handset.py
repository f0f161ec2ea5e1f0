"""A handset's view and commands, which the stage shares. Nothing here names a source or a condition."""

from typing import Annotated, Literal, NotRequired, TypedDict

from pydantic import Field

from midgrey.live.protocol.common import Command, Key, Start, State
from midgrey.live.protocol.continuous import Sync, Track


class ScaleView(TypedDict):
    low: float
    high: float
    continuous: bool
    words: list[str]  # in the order to show: from the top of the scale down, or A before B
    grades: list[int]  # on a discrete scale, the mark of each word
    numbered: bool  # whether observers see those marks


class Words(TypedDict):
    language: str
    instructions: str
    question: str
    scale: ScaleView
    marks: list[str]  # a label for each mark in one vote: [""] or ["A", "B"]
    apart: bool  # whether each of those scores a picture of its own, and so counts without the others
    phrases: dict[str, str]  # views/phrases.py, with the study's replacements; fill in {name} on the page


class Position(TypedDict):
    """Training trials are counted apart. Dummy trials pass for test trials, and a repeat for a new one."""

    training: bool
    number: int  # from 1
    total: int


class Ballot(TypedDict):
    key: str  # opaque; a new key is a new, blank ballot
    marks: list[float | None] | None  # what is stored for it; the observer may vote again while it is open


class VersionView(TypedDict):
    label: str
    played: bool  # if it still has no ballot, the play was faulty
    ballot: str | None  # the key for a `Vote` of one mark, while it may be marked; a play may renew it
    mark: float | None  # as stored


class SceneView(TypedDict):
    """A source's versions, which the observer plays and marks at will."""

    key: str  # a new key is a new scene
    versions: list[VersionView]  # the first is the named reference, which is never marked
    playing: int | None  # index into those
    stoppable: bool  # whether `Stop` or `Play` would end that play


class ConsentView(TypedDict):
    text: str
    agree: str
    decline: str


class QuestionView(TypedDict):
    name: str
    text: str
    choices: list[str]  # without them, the answer is typed
    number: bool
    longest: int  # characters


class FormView(TypedDict):
    """Consent, or else the questions that have no answer yet."""

    key: str
    consent: ConsentView | None
    questions: list[QuestionView]


class PhoneRow(TypedDict):
    """For the console."""

    id: str
    name: str  # as the phone itself shows it while it may not vote
    connected: bool
    voting: bool


class ObserverView(TypedDict):
    """A handset's whole view, and the first part of the stage's."""

    type: Literal["view"]
    state: State
    words: Words
    seat: int | None  # on the stage: the lone observer's seat, or None if several watch
    seat_name: str | None  # of its [[position]]
    observer: str | None  # the code of who sits there; None if nobody does
    position: Position | None  # None when ready or finished, and in a continuous test
    label: str  # of the picture now on the screen ("A", "B"), else ""
    ballot: Ballot | None  # None unless this observer may vote now
    side: int | None  # during a `switch` phase, the picture chosen (0 or 1); else None
    can_start: bool  # a lone observer may send `Start` now (ready, hold or paused)
    continuous: bool  # the method has sliders and runs, and no ballots or showings
    slider: str | None  # the key for this observer's tracks; a new key is a new, untouched slider
    form: FormView | None
    notice: Literal["declined", "second", "dropped", "renewed", "taken"] | None  # why there is no voting here
    phone: str | None  # its name, where the notice is about it
    scene: NotRequired[SceneView]  # in place of a ballot, while a browsed method runs


class Ack(TypedDict):
    """The vote or answer is on disk."""

    type: Literal["ack"]
    id: str


class Rejected(TypedDict):
    """The vote can never be stored: stop sending it. (One that cannot be stored yet gets no answer.)"""

    type: Literal["rejected"]
    id: str
    message: str


class Vote(Command):
    """Keep it, and send it again (in order, every second or two and on reconnecting) until it is answered.

    That holds after the ballot has left the view too: a late vote is stored with its own trial.
    """

    type: Literal["vote"]
    id: Key  # random, made by the page; a changed vote has a new one
    key: Key  # the ballot's
    # A mark may be blank once its trial is over, if the words' `apart` is true.
    marks: tuple[Annotated[float, Field(strict=True)] | None, ...] = Field(max_length=8)


class Answer(Command):
    """To one question of a form. It is kept, sent again and answered as a vote is."""

    type: Literal["answer"]
    id: Key
    key: str = Field(max_length=200)  # the form's
    name: str  # the question's; "" for consent
    text: str  # "" passes the question over; consent is "given" or "declined"


class Switch(Command):
    type: Literal["switch"]
    side: Literal[0, 1]


class Play(Command):
    """Ignored while a version plays that cannot be stopped."""

    type: Literal["play"]
    scene: Key
    version: int = Field(ge=0)


class Stop(Command):
    type: Literal["stop"]
    scene: Key


class Next(Command):
    """Leave a scene for good, once every version has a stored mark."""

    type: Literal["next"]
    scene: Key


HandsetCommand = Vote | Answer | Switch | Play | Stop | Next | Start | Sync | Track
