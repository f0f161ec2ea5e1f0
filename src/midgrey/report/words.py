"""Numbers and scales as a reader meets them."""

import re
from dataclasses import dataclass

from midgrey.analysis.results import Score
from midgrey.standards.methods import Method, Scoring
from midgrey.standards.scales import Scale

ABSENT = "–"


@dataclass(frozen=True)
class Measure:
    """What a score means."""

    name: str
    meaning: str
    scale: Scale
    larger_is_better: bool = True
    grades: tuple[tuple[float, str], ...] = ()  # where on the scale each word applies; none for differences

    def number(self, value: float | None) -> str:
        return number(value, 1 if self.scale.high - self.scale.low >= 50 else 2)

    def with_margin(self, row: Score) -> str:
        return self.number(row.score) + ("" if row.margin is None else f" ± {self.number(row.margin)}")

    def phrase(self, row: Score) -> str:
        """A score with its margin and the nearest word, for a sentence."""
        text = self.with_margin(row).replace(" ", "\N{NO-BREAK SPACE}")
        if self.grades and (score := row.score) is not None:
            # Half-way between two grades, the lower is the safer claim.
            word = min(self.grades, key=lambda grade: (abs(grade[0] - score), grade[0]))[1]
            text += f", nearest to “{word.lower()}”"
        return text


def measure_of(method: Method | None, scale: Scale, anonymous: bool = False) -> Measure:
    scoring = method.scoring if method else Scoring.MARK
    if scoring is Scoring.DIFFERENCE:
        meaning = (
            "A score is the mark given to the reference minus the mark given to the test picture, each out "
            "of 100. Zero means that no loss was seen; larger is worse."
        )
        return Measure("Difference score", meaning, scale, larger_is_better=False)
    if scoring is Scoring.HIDDEN_REFERENCE:
        marks = "the mean mark minus that" if anonymous else "each observer's mark minus their mark"
        meaning = (
            f"A score is {marks} for the hidden reference, plus "
            f"{scale.high:g}. So {scale.high:g} means as good as the reference, and lower is worse. "
            f"Above {scale.high:g}, a stimulus was marked higher than its reference, which is left out of "
            "source and grand means. MOS is the plain mean mark."
        )
        return Measure("Differential score (DMOS)", meaning, scale)
    steps = len(scale.words) if scale.continuous else len(scale.words) - 1
    step = (scale.high - scale.low) / max(steps, 1)
    top = scale.high - (step / 2 if scale.continuous else 0)
    grades = tuple((top - index * step, word) for index, word in enumerate(scale.words))
    low, high = (f" ({scale.words[end].lower()})" if scale.words else "" for end in (-1, 0))
    meaning = f"A score is the panel's mean vote, from {scale.low:g}{low} to {scale.high:g}{high}."
    if not scale.words:
        meaning += " Higher is taken to be better."
    return Measure("Mean opinion score", meaning, scale, grades=grades)


def without_folders(text: str) -> str:
    r"""A report is passed on, so it names files without the folders of its author's machine.

    >>> without_folders(r"/home/lab/vmaf.csv gives 3/4 of C:\tests\votes.csv")
    'vmaf.csv gives 3/4 of votes.csv'
    """
    return re.sub(r"""(?<![^\s"'])([A-Za-z]:)?[/\\]([^/\\\s]+[/\\])+""", "", text)


def count(total: int, one: str, many: str = "") -> str:
    """
    >>> count(1, "vote"), count(1200, "stimulus", "stimuli")
    ('1 vote', '1,200 stimuli')
    """
    return f"{total:,} {one if total == 1 else many or one + 's'}"


def number(value: float | None, decimals: int = 2) -> str:
    """
    >>> number(-1.234), number(-0.01, 1), number(None)
    ('−1.23', '0.0', '–')
    """
    return ABSENT if value is None else f"{value:z.{decimals}f}".replace("-", "−")


def per_cent(value: float | None) -> str:
    return ABSENT if value is None else f"{number(value, 0)}\N{NO-BREAK SPACE}%"


def share(fraction: float | None) -> str:
    return per_cent(None if fraction is None else 100 * fraction)


def probability(p: float | None) -> str:
    return ABSENT if p is None else "< 0.001" if p < 0.001 else f"{p:.3f}"
