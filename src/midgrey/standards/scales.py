"""The grading scales of BT.500."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scale:
    """What an observer marks.

    `words` run from the top of the scale to the bottom. On a discrete scale each names one grade;
    on a continuous one each names one of several equal lengths.
    """

    name: str
    low: float
    high: float
    words: tuple[str, ...] = ()
    continuous: bool = False
    barred: tuple[int, ...] = ()  # grades that are not offered, such as a tie in a forced choice

    @property
    def grades(self) -> tuple[int, ...]:
        """The marks that a discrete scale offers, from the top down."""
        return tuple(g for g in range(int(self.high), int(self.low) - 1, -1) if g not in self.barred)

    def holds(self, mark: float) -> bool:
        """Whether a handset or score sheet could produce this mark.

        >>> IMPAIRMENT.holds(4), IMPAIRMENT.holds(4.5), CONTINUOUS_QUALITY.holds(4.5)
        (True, False, True)
        """
        return self.low <= mark <= self.high if self.continuous else mark in self.grades


_QUALITY_WORDS = ("Excellent", "Good", "Fair", "Poor", "Bad")

IMPAIRMENT = Scale(
    "impairment",
    1,
    5,
    ("Imperceptible", "Perceptible, but not annoying", "Slightly annoying", "Annoying", "Very annoying"),
)
QUALITY = Scale("quality", 1, 5, _QUALITY_WORDS)
CONTINUOUS_QUALITY = Scale("continuous quality", 0, 100, _QUALITY_WORDS, continuous=True)
# Reference minus test. The five words describe marks, so a difference has none.
DIFFERENCE = Scale("difference", -100, 100, continuous=True)
# Both say how the second picture of a pair compares with the first.
CHOICE = Scale("choice", -1, 1, ("B", "No difference", "A"))
COMPARISON = Scale(
    "comparison",
    -3,
    3,
    ("Much better", "Better", "Slightly better", "The same", "Slightly worse", "Worse", "Much worse"),
)
