"""What is known of one fact at one place."""

from collections.abc import Iterable
from dataclasses import dataclass

from midgrey.standards.requirements import Value


@dataclass(frozen=True)
class Reading:
    value: Value | None  # None is unknown
    where: str = ""  # the display, seat, source, session or observer
    text: str = ""  # replaces the bare value
    worth: tuple[float, str] | None = None  # what a value of 1 is in the unit that the user adjusts
    remedy: str = ""  # follows the item's own, where the reading is not met


def ratio(part: float | None, whole: float | None) -> float | None:
    return None if part is None or not whole else part / whole


def any_of(answers: Iterable[bool | None]) -> bool | None:
    """Unknown while an answer that is missing could make it true.

    >>> any_of([None, True]), any_of([None, False]), any_of([False])
    (True, None, False)
    """
    seen = set(answers)
    return True in seen or (None if None in seen else False)
