"""The console's view and commands."""

from typing import Annotated, Literal, NotRequired, TypedDict

from pydantic import Field, StrictBool, StringConstraints

from midgrey.live.protocol.common import Command, Key, Start, State
from midgrey.live.protocol.continuous import Sync, Track
from midgrey.live.protocol.handset import PhoneRow, ScaleView, Switch
from midgrey.standards.requirements import Status
from midgrey.study.store.records import Verdict

Line = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]


class SessionRow(TypedDict):
    name: str  # "2.1": group 2, first sitting
    observers: list[str]  # codes
    display: str | None  # where the study has several
    minutes: float
    trials: int
    done: int
    status: Literal["new", "begun", "finished", "ended"]  # ended: early, and can be resumed


class ObserverRow(TypedDict):
    place: str
    code: str
    seat: int | None  # None: absent
    previous_seat: int | None  # in the group's session before this one
    expert: bool | None  # this and the next two are None until entered
    acuity: Verdict | None
    colour_vision: Verdict | None
    acuity_chart: str | None
    acuity_result: str | None
    colour_chart: str | None
    colour_result: str | None
    withdrawn: bool
    excluded: str | None  # why they are left out of the results
    consent: Literal["awaited", "given", "declined"] | None  # None: the study asks for none
    answering: bool  # questions are open on their handset
    untrained: bool  # they missed the practice; not told while a trial runs


class SeatRow(TypedDict):
    seat: int
    name: str | None  # of its [[position]]
    place: str | None  # None: empty
    code: str | None
    link: str  # the handset's address
    qr: str  # for an <img>
    connected: bool  # it has a handset or a fader
    fader: bool
    slider: str | None  # the key for its tracks, where the method is continuous
    voted: bool  # on the current trial
    phones: list[PhoneRow]
    refused: int  # votes turned away because of their phone


class PictureRow(TypedDict):
    frames_expected: int
    frames_presented: int
    seconds_expected: float
    seconds_taken: float
    counters: dict[str, int]  # the player's own, by its names


class ShowingRow(TypedDict):
    time: str  # ISO 8601, UTC
    pictures: list[PictureRow]
    fault: str | None


class TrialRow(TypedDict):
    index: int  # from 0
    name: NotRequired[str]  # of a lettered version, such as "Trial 2 C"
    scene: NotRequired[str]  # what the observer calls all its source's versions, such as "Trial 2"
    named: NotRequired[bool]  # whether it is their named reference, which is not marked
    kind: Literal["training", "dummy", "test"]
    source: str
    condition: str
    status: Literal["to come", "current", "done", "again"]  # again: queued to be shown again
    votes: int
    missed: int
    faulty: bool  # its latest showing was or, of a version, the play that its mark rests on
    showings: list[ShowingRow]
    notes: list[str]


class VersionCount(TypedDict):
    marked: int
    total: int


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
    player: str | None  # what plays in place of the stage page; the link is then of no use


class ReadingRow(TypedDict):
    key: str  # of the study file's [[display]] table
    title: str
    kind: str  # "yes or no", "number", "words" or "levels"
    example: str
    value: bool | str | list[str] | None  # as the file has it


class LabelRow(TypedDict):
    condition: str
    label: str | None


class SetupStep(TypedDict):
    name: str
    title: str
    instruction: str
    caution: str | None
    readings: list[ReadingRow]
    levels: list[int]  # per cent; each can be shown alone


class SetupView(TypedDict):
    steps: list[SetupStep]
    step: str | None  # the chosen one's name
    level: int | None
    shown: bool  # the player has its pattern on the screen
    fault: str | None  # why it has not


class FindingRow(TypedDict):
    clause: str
    item: str
    status: Status
    value: str | None  # in words; None if it is not known
    limit: str
    remedy: str  # empty if it is met


class ConformanceView(TypedDict):
    verdict: str
    problem: str | None  # a mistake in the study file, which leaves the findings out of date
    findings: list[FindingRow]  # worst first


class PreflightView(TypedDict):
    status: Literal["none", "playing", "passed", "failed", "stopped"]
    stimulus: str  # in words
    verdict: str
    advice: list[str]


class StimulusRow(TypedDict):
    source: str
    condition: str
    facts: str  # its bit rate and PSNR, in words
    doubts: list[str]  # that it is the picture meant
    warnings: list[str]  # the others


class InspectionView(TypedDict):
    source: str
    condition: str
    playing: bool
    side: int | None  # while it is flipped: 0 for the stimulus, 1 for its reference
    outcome: str  # why it ended, or what was wrong with its playing


class ConsoleView(TypedDict):
    type: Literal["view"]
    title: str
    method: str  # its title
    slider: ScaleView | None  # where the method is continuous
    lan: bool  # False: phones cannot reach the links until `serve --lan`
    state: State
    reason: str | None  # why it is paused
    directions: str | None  # how to cue a player that the operator starts by hand
    sessions: list[SessionRow]
    conformance: ConformanceView
    setup: SetupView
    preflight: PreflightView
    stimuli: list[StimulusRow]  # empty while a session runs
    inspection: InspectionView | None  # the latest
    backup_problem: str | None
    labels: list[LabelRow]  # empty while a session runs
    places: int  # in the whole plan
    lost: int  # of those, the ones that need a replacement
    session: str  # the chosen one's name; the rest is about it
    display: str | None
    observers: list[ObserverRow]
    seats: list[SeatRow]
    stage: StageRow
    trial: int | None  # index of the current trial
    phase: str | None  # the `show` of the current phase
    overdue: bool  # the time to vote is up and the session waits for a seat
    versions: NotRequired[VersionCount]  # of the source that is being browsed
    trials: list[TrialRow]
    actions: list[str]  # the `type` of each command of the conductor's that would be accepted now


class Choose(Command):
    type: Literal["choose"]
    session: Key


class Register(Command):
    type: Literal["register"]
    place: Key
    code: str  # blank: back to the place's name


class Examine(Command):
    """Enter an observer's results. Those left out stay as they are; None takes one back."""

    type: Literal["examine"]
    place: Key
    expert: bool | None = Field(None, strict=True)
    acuity: Verdict | None = None
    colour_vision: Verdict | None = None
    acuity_chart: Line | None = None
    acuity_result: Line | None = None
    colour_chart: Line | None = None
    colour_result: Line | None = None


class Exclude(Command):
    """Leave an observer out of the results, erasing nothing; or, with None, count them again."""

    type: Literal["exclude"]
    place: Key
    reason: Line | None


class Consent(Command):
    """Record consent that was given on paper or, with None, have it asked for again."""

    type: Literal["consent"]
    place: Key
    given: Literal[True] | None


class Drop(Command):
    type: Literal["drop"]
    seat: int
    phone: str


class Renew(Command):
    """Give these seats new links, which shuts out every phone that has an earlier one."""

    type: Literal["renew"]
    seats: frozenset[int]


class Note(Command):
    type: Literal["note"]
    session: Key
    trial: int
    text: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=1000)]


class Reading(Command):
    """Save one of the guide's readings in the study file. Blank or None takes it out."""

    type: Literal["reading"]
    display: str | None
    key: Key
    value: StrictBool | str | list[str] | None


class Label(Command):
    """Save what the report calls a condition. Blank: its name."""

    type: Literal["label"]
    condition: str
    label: str = Field(max_length=200)


class Setup(Command):
    """Put a step's pattern on the stage, or with None take it away. Refused while a trial runs."""

    type: Literal["setup"]
    step: Key | None
    level: int | None = None


class Inspect(Command):
    """Play a stimulus once or, to `flip`, loop it with its reference and obey `Switch`. Nothing is stored."""

    type: Literal["inspect"]
    source: str
    condition: str
    flip: bool = False


class Seat(Command):
    """Move an observer, who swaps with whoever sits there; or, with None, mark them absent."""

    type: Literal["seat"]
    place: Key
    seat: int | None


class Repeat(Command):
    """Show a trial again for fresh votes: the current one at once, an earlier one after the current."""

    type: Literal["repeat"]
    trial: int


class Withdraw(Command):
    """Erase an observer's data for good. Refused while a trial runs."""

    type: Literal["withdraw"]
    place: Key


class Faders(Command):
    """The seats whose tracks come from this console, for as long as it is open. They get no other slider."""

    type: Literal["faders"]
    seats: frozenset[int]


class Control(Command):
    """`skip` goes on without the missing votes; `end` stops the session early and keeps what it has.

    `preflight` plays the heaviest stimulus outside the session, and `pause` stops that too. `stop` ends
    what is playing outside the session, and never a trial. `train` puts the practice next, and
    `add_place` plans for one more observer.
    """

    type: Literal["pause", "skip", "end", "preflight", "stop", "train", "add_place"]


ConsoleCommand = (
    Start
    | Choose
    | Register
    | Examine
    | Exclude
    | Consent
    | Drop
    | Renew
    | Note
    | Reading
    | Label
    | Setup
    | Seat
    | Repeat
    | Withdraw
    | Control
    | Faders
    | Sync
    | Track
    | Inspect
    | Switch
)
