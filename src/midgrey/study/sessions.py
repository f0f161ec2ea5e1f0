"""What a plan consists of: sessions of trials."""

from dataclasses import dataclass
from typing import Literal

from midgrey.standards.methods import Phase
from midgrey.study.model import Study


def stimulus_name(source: str, condition: str) -> str:
    return f"{source}/{condition}"


@dataclass(frozen=True)
class Trial:
    """One showing and its vote. Only the votes of `test` trials are analysed."""

    source: str
    condition: str
    kind: Literal["training", "dummy", "test"]
    pictures: tuple[str, ...]  # the condition of the first picture, and of the second if there is one
    repetition: int = 1


@dataclass(frozen=True)
class Session:
    """One sitting of one group of observers."""

    group: int  # from 1
    part: int  # which of the group's sessions, from 1
    observers: tuple[str, ...]  # places in the plan, such as "o01", in seat order
    minutes: float
    trials: tuple[Trial, ...]

    @property
    def name(self) -> str:
        return f"{self.group}.{self.part}"


@dataclass(frozen=True)
class Plan:
    sessions: tuple[Session, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Length:
    """How long a source plays."""

    seconds: float
    still: bool = False


def timed_phases(study: Study, length: Length) -> tuple[Phase, ...]:
    """The method's timeline for one source, with `seconds` filled in for every phase.

    A `switch` phase lasts until the observer votes; its seconds are the planner's allowance.
    """
    method, timing = study.method, study.timing

    def seconds(phase: Phase) -> float:
        if phase.show == "grey":
            return timing.grey
        if phase.show == "vote":
            return timing.vote or method.vote_seconds
        once = (timing.still or phase.seconds or length.seconds) if length.still else length.seconds
        return once * (4 if phase.show == "switch" else 1)

    timeline = (method.still_timeline if length.still else None) or method.timeline
    return tuple(Phase(phase.show, phase.voting, seconds(phase)) for phase in timeline)
