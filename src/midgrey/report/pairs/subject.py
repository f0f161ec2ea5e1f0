"""What a report of paired votes is about, and how it writes their figures."""

from dataclasses import dataclass

from midgrey.analysis.pairs.results import DesignPart, PairAnalysis
from midgrey.report.subject import Subject
from midgrey.report.words import ABSENT, number

MOST_DRAWN = 24  # parts, or groups


@dataclass(frozen=True)
class PairSubject(Subject):
    analysis: PairAnalysis  # type: ignore[assignment]  # shared sections read only what both kinds have

    def in_part(self, part: DesignPart) -> str:
        """Such as " (source sparks, part 2)"; empty where there is one scale."""
        number = f"part {part.part}" if self.analysis.is_split(part.group) else ""
        place = ", ".join(filter(None, [self.group_name(part.group), number]))
        return place and f" ({place})"


def span(low: float | None, high: float | None) -> str:
    return ABSENT if low is None else f"{number(low)} to {number(high)}"
