"""The record that describes a method: its pictures, its timeline and its rule from marks to a score."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Literal

from midgrey.errors import MidgreyError
from midgrey.standards.bt500 import MIN_OBSERVERS, SESSION_MINUTES
from midgrey.standards.scales import DIFFERENCE, Scale


class Pairing(Enum):
    """Which pictures a trial holds, and in what order."""

    ALONE = auto()  # the test picture only
    REFERENCE_FIRST = auto()
    CELL = auto()  # two conditions of one source, each with its own mark, and last the reference
    REFERENCE_HIDDEN = auto()  # the reference is first or second, unannounced
    TWO_CONDITIONS = auto()  # any two conditions of one source


class Scoring(Enum):
    """The rule from marks to a score."""

    MARK = auto()  # the one mark as given
    DIFFERENCE = auto()  # the reference's mark minus the test's; larger is worse
    HIDDEN_REFERENCE = auto()  # the mark, minus the observer's mark for the reference, plus the top grade
    PREFERENCE = auto()  # how far the second picture was preferred; conditions are scaled from many pairs
    TRACE = auto()  # a slider's position, sampled while the picture plays


@dataclass(frozen=True)
class Phase:
    """One step of a trial.

    `first`, `second` and `third` play one of the trial's pictures, `both` plays two side by side, and
    `switch` loops them for the observer to choose between. `grey` is the pause between pictures, and `vote`
    the closing grey. `seconds` overrides the length of a still picture's showing. Marks are taken from the
    first phase with `voting` onwards.
    """

    show: Literal["first", "second", "third", "both", "switch", "grey", "vote"]
    voting: bool = False
    seconds: float | None = None


# Which of its trial's pictures a phase shows.
SIDES = {"first": (0,), "second": (1,), "third": (2,), "both": (0, 1), "switch": (0, 1)}


@dataclass(frozen=True)
class Experts:
    """The rules of a small panel, in place of BT.500's. They are unconfirmed, so a study can set each."""

    fewest: int = 9
    min_correlation: float = 0.75  # Pearson's; an observer below it is rejected unless a rule is named
    intervals_from: int = 15  # observers; with fewer, intervals carry a caution


@dataclass(frozen=True)
class Method:
    """A scale, a timeline, and a rule from marks to a score."""

    name: str
    variant: int
    title: str
    scale: Scale
    pairing: Pairing
    scoring: Scoring
    timeline: tuple[Phase, ...]
    vote_seconds: float
    question: str
    instructions: str
    marks: tuple[str, ...] = ("",)  # the label of each mark in one vote
    labels: tuple[str, ...] = ()  # what observers call the first and the second picture
    session_minutes: tuple[int, int] = (0, SESSION_MINUTES)  # the least and the most
    usual_minutes: int | None = None  # a shorter limit that is unconfirmed, and so only a default
    still_timeline: tuple[Phase, ...] | None = None
    grades_reference: bool = True  # whether the reference is among the conditions voted on
    one_observer: bool = False  # whether the observer drives the picture, and so must watch alone
    browsed: bool = False  # whether they play a source's versions at will, beside its named reference
    min_correlation: float = 0.7  # BT.500's ceiling on the threshold of correlation screening
    other_scales: tuple[Scale, ...] = ()  # that a study may choose
    defaults: tuple[tuple[str, str, float], ...] = ()  # a study's table, a key, and this method's value
    experts: Experts | None = None

    def on(self, scale: str) -> "Method":
        """The same method with another of its scales.

        >>> from midgrey.standards.methods import find_method
        >>> find_method("dsis").on("11").scale.high
        10
        """
        scales = (self.scale, *self.other_scales)
        for each in scales:
            if each.is_called(scale):
                title = self.title.replace(f"{self.scale.key}-grade", f"{each.key}-grade")
                return replace(self, scale=each, title=title)
        keys = " or ".join(f'"{each.key}"' for each in scales)
        remedy = f"Use {keys}." if self.other_scales else "It has only its own: leave `scale` out."
        raise MidgreyError("scale", f'{self.name} has no scale "{scale}".', remedy)

    @property
    def marks_each(self) -> bool:
        """Whether each mark of a vote scores a picture of its own. The reference then comes last."""
        return self.pairing is Pairing.CELL

    @property
    def fewest_observers(self) -> tuple[int, str]:
        """In a formal test, and who says so."""
        return (self.experts.fewest, "this expert test") if self.experts else (MIN_OBSERVERS, "BT.500")

    @property
    def score_scale(self) -> Scale:
        """The range of the `score` column of a vote table."""
        return DIFFERENCE if self.scoring is Scoring.DIFFERENCE else self.scale

    @property
    def continuous(self) -> bool:
        """Whether trials run on without a break, and are marked all the while."""
        return self.scoring is Scoring.TRACE

    @property
    def side_by_side(self) -> bool:
        """Whether the screen must hold two pictures at once."""
        return any(phase.show == "both" for phase in self.timeline)

    @property
    def larger_is_better(self) -> bool:
        return self.scoring is not Scoring.DIFFERENCE
