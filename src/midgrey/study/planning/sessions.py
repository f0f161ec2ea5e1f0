"""What a plan consists of: sessions of trials."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, get_args

from midgrey.standards.methods import SIDES, Phase
from midgrey.study.file.model import Study

Kind = Literal["training", "dummy", "test"]

HOLD_SECONDS = 10  # between the training and the test, for questions
NAMED = "Reference"  # the letter of the trial that opens a scene; it is played, and never marked


def stimulus_name(source: str, condition: str) -> str:
    return f"{source}/{condition}"


def pair_name(one: str, other: str) -> str:
    return f"{one} vs {other}"


@dataclass(frozen=True)
class Trial:
    """One showing and its vote. Only the votes of `test` trials are analysed."""

    source: str
    condition: str  # where it holds several, a name for them together
    kind: Kind
    pictures: tuple[str, ...]  # the condition of each
    repetition: int = 1
    letter: str = ""  # where a source's versions are browsed together, as a scene


def graded(study: Study, trial: Trial) -> tuple[str, ...]:
    """What a vote on the trial scores: a condition for each mark, or else the trial's own for them all."""
    return trial.pictures[:-1] if study.method.marks_each else (trial.condition,)


@dataclass(frozen=True)
class Session:
    """One sitting of one group of observers."""

    group: int  # from 1
    part: int  # which of the group's sessions, from 1
    observers: tuple[str, ...]  # places in the plan, such as "o01", in seat order
    minutes: float
    trials: tuple[Trial, ...]
    seats: tuple[int, ...] = ()  # of those observers; by default 1, 2, ...
    display: str | None = None  # where the study has several
    share: int | None = None  # which of a shared test's `parts` the group sees, from 1

    @property
    def seating(self) -> dict[str, int]:
        """Each observer's planned seat."""
        return dict(zip(self.observers, self.seats or range(1, len(self.observers) + 1), strict=True))

    @property
    def name(self) -> str:
        return f"{self.group}.{self.part}"

    def scene_of(self, index: int) -> range:
        """The lettered trials that are browsed with this one, from their named reference on."""
        starts = [at for at, trial in enumerate(self.trials) if trial.letter == NAMED]
        after = bisect_right(starts, index)
        return range(starts[after - 1], [*starts, len(self.trials)][after])

    def scene_number(self, index: int) -> tuple[int, int]:
        """Which scene a lettered trial is in, and of how many. Training is counted apart."""
        training = self.trials[index].kind == "training"
        named = ((at, trial) for at, trial in enumerate(self.trials) if trial.letter == NAMED)
        starts = [at for at, trial in named if (trial.kind == "training") == training]
        return bisect_right(starts, index), len(starts)

    def trial_name(self, index: int) -> str:
        """As observers and the operator are shown it. Training comes first, and is counted apart."""
        if letter := self.trials[index].letter:
            word = "Practice" if self.trials[index].kind == "training" else "Trial"
            return f"{word} {self.scene_number(index)[0]} {letter}"
        training = next((at for at, trial in enumerate(self.trials) if trial.kind != "training"), index + 1)
        return f"Practice {index + 1}" if index < training else f"Trial {index + 1 - training}"


def _by_seat(session: Session) -> str:
    taken = {seat: place for place, seat in session.seating.items()}
    return " ".join(taken.get(seat, "-") for seat in range(1, max(taken) + 1))


@dataclass(frozen=True)
class Plan:
    sessions: tuple[Session, ...]
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        sessions: list[dict[str, Any]] = [
            {"session": session.name, **asdict(session)} for session in self.sessions
        ]
        for trial in (trial for session in sessions for trial in session["trials"] if not trial["letter"]):
            del trial["letter"]
        return {"sessions": sessions, "warnings": self.warnings}

    def session_rows(self) -> list[dict[str, object]]:
        return [
            {
                "session": session.name,
                **({"display": session.display} if session.display else {}),
                **({"sees part": session.share} if session.share else {}),
                "observers, by seat": _by_seat(session),
                **{
                    kind: sum(t.kind == kind and t.letter != NAMED for t in session.trials)
                    for kind in get_args(Kind)
                },
                "minutes": f"{session.minutes:.1f}",
            }
            for session in self.sessions
        ]

    def trial_rows(self) -> list[dict[str, object]]:
        return [
            {
                "session": session.name,
                "trial": number,
                "kind": trial.kind,
                "source": trial.source,
                "condition": trial.condition,
                **dict(zip(("first", "second", "third"), trial.pictures, strict=False)),
                "shown_as": session.trial_name(number - 1),
            }
            for session in self.sessions
            for number, trial in enumerate(session.trials, 1)
        ]


@dataclass(frozen=True)
class Length:
    """How long a source plays."""

    seconds: float
    still: bool = False
    stalls: Mapping[str, float] = field(default_factory=dict, hash=False)  # seconds added, by condition

    def of(self, condition: str) -> "Length":
        """That of the source's stimulus under one condition."""
        return Length(self.seconds + self.stalls.get(condition, 0), self.still)


def timed_phases(study: Study, *lengths: Length) -> tuple[Phase, ...]:
    """The method's timeline for pictures of these lengths, with `seconds` filled in for every phase.

    A `switch` phase lasts until the observer votes; its seconds are the planner's allowance.
    """
    method, timing = study.method, study.timing

    def seconds(phase: Phase) -> float:
        if phase.show == "grey":
            return timing.grey
        if phase.show == "vote":
            return timing.vote or method.vote_seconds
        own = [lengths[side] for side in SIDES.get(phase.show, ()) if side < len(lengths)] or list(lengths)
        length = max(own, key=lambda each: each.seconds)
        once = (timing.still or phase.seconds or length.seconds) if length.still else length.seconds
        return once * (4 if phase.show == "switch" else 1)

    timeline = (method.still_timeline if lengths[0].still else None) or method.timeline
    return tuple(Phase(phase.show, phase.voting, seconds(phase)) for phase in timeline)


def in_minutes(seconds: float) -> float:
    """A session's length, as the plan gives it and as it is judged."""
    return round(seconds / 60, 2)


def title_seconds(study: Study) -> float:
    """Segments of a continuous session run on, and have none."""
    return 0 if study.method.continuous else study.timing.title


class Timer:
    """How long trials take, in seconds, from the lengths of the sources."""

    def __init__(self, study: Study, lengths: Mapping[str, Length]) -> None:
        self._study, self._lengths = study, lengths
        self._known: dict[tuple[Length, ...], float] = {}

    def trial(self, source: str, pictures: Sequence[str]) -> float:
        lengths = tuple(self._lengths[source].of(condition) for condition in pictures)
        if lengths not in self._known:
            phases = timed_phases(self._study, *lengths)
            self._known[lengths] = title_seconds(self._study) + sum(phase.seconds or 0 for phase in phases)
        return self._known[lengths]

    def session(self, trials: Sequence[Trial]) -> float:
        """From the first title to the last vote."""
        trained = any(trial.kind == "training" for trial in trials)
        return sum(self.trial(trial.source, trial.pictures) for trial in trials) + HOLD_SECONDS * trained
