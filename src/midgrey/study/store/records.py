"""What the store holds about observers, votes and showings. Times are ISO 8601, in UTC."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Verdict = Literal["pass", "fail"]
# One for each of the method's marks, in the order shown. If each has its own picture, one may be blank.
Marks = tuple[float | None, ...]


@dataclass(frozen=True)
class Observer:
    place: str  # in the plan
    code: str  # chosen by the operator; what exports and reports carry
    # Each of these is None until the operator enters it.
    expert: bool | None = None  # works on picture quality
    acuity: Verdict | None = None
    colour_vision: Verdict | None = None
    acuity_chart: str | None = None  # such as "Snellen"
    acuity_result: str | None = None  # such as "6/6"
    colour_chart: str | None = None
    colour_result: str | None = None


@dataclass(frozen=True)
class Consent:
    given: bool
    text: str  # as the observer read it
    time: str


@dataclass(frozen=True)
class Note:
    """What the operator wrote against a trial."""

    session: str
    trial: int  # index into the session's trials
    text: str
    time: str


def tidy_code(typed: str) -> str:
    """An observer's code as it is stored, however it was spaced and its accents composed."""
    return unicodedata.normalize("NFC", " ".join(typed.split()))


@dataclass(frozen=True)
class Vote:
    """An observer's standing vote on a trial. A vote that was missed has no marks."""

    session: str
    trial: int  # index into the session's trials
    place: str
    seat: int  # from 1
    marks: Marks
    time: str
    late: bool = False  # it arrived after the session had moved on from its trial
    turn: int = 0  # its ballot's
    faulty: bool = False  # it was cast on a faulty showing; set by `counted_votes`


def standing_votes(history: Iterable[Vote]) -> tuple[Vote, ...]:
    """Each observer's last vote on each trial, by session, trial and seat. A miss never replaces a vote."""
    stands: dict[tuple[str, int, str], Vote] = {}
    for vote in history:
        if vote.marks or (vote.session, vote.trial, vote.place) not in stands:
            stands[vote.session, vote.trial, vote.place] = vote
    return tuple(sorted(stands.values(), key=lambda vote: plan_order(vote.session, vote.trial, vote.seat)))


def plan_order(session: str, trial: int, seat: int) -> tuple[int, ...]:
    return (*map(int, session.split(".")), trial, seat)


@dataclass(frozen=True)
class PlayedPicture:
    """What the player measured while one picture was on the screen."""

    frames_expected: int
    frames_presented: int
    seconds_expected: float
    seconds_taken: float
    counters: dict[str, int] = field(default_factory=dict, hash=False)  # the player's own, by its names


UNMEASURED = PlayedPicture(0, 0, 0.0, 0.0)  # shown by a player that reports nothing


@dataclass(frozen=True)
class Showing:
    """One playing of a trial. A trial that is shown again has several."""

    session: str
    trial: int
    time: str
    pictures: tuple[PlayedPicture, ...]
    fault: str | None  # in words; None if the showing was sound
    turn: int = 0  # of the ballots that were issued for it
    take: int | None = None  # its number, where the method is continuous


@dataclass(frozen=True)
class Headway:
    """How far a session has got."""

    queue: tuple[int, ...]  # the trials still to show; the first is the current one
    reached: int = 0  # trials before this index have been closed at least once
    turn: int = 0  # rises whenever fresh votes are called for, so it has at most one whole showing
    shown: bool = False  # the current trial's pictures have played to the end
    ended: bool = False  # stopped early by the operator

    @property
    def over(self) -> bool:
        return self.ended or not self.queue


@dataclass(frozen=True)
class Ballot:
    """One observer's right to vote on one trial. A vote names its ballot, so it cannot land on another."""

    key: str
    session: str
    trial: int
    turn: int
    place: str
    seat: int


@dataclass(frozen=True, eq=False)
class Take:
    """One playing of a segment in a continuous session. A segment that is shown again has several."""

    number: int
    session: str
    trial: int
    seats: dict[str, int]  # of those who watched, by place
    clock: str  # the name of the server's clock at the time
    moments: NDArray[np.float64]  # when on that clock each sample's picture was shown; NaN if it was not

    @property
    def shown(self) -> int:
        """How many samples into the segment it got."""
        return int(np.flatnonzero(~np.isnan(self.moments)).max(initial=-1)) + 1
