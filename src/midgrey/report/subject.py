"""What a report is about."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from midgrey.analysis.results import Analysis, Score
from midgrey.report.words import Measure, measure_of
from midgrey.study.record import StudyRecord
from midgrey.votes.table import Votes


@dataclass(frozen=True)
class Subject:
    analysis: Analysis
    votes: Votes
    record: StudyRecord | None  # None for votes that come without their study

    @property
    def title(self) -> str:
        return self.record.study.title if self.record else f"Scores from {PurePath(self.votes.origin).name}"

    @cached_property
    def measure(self) -> Measure:
        return measure_of(self.votes.method, self.votes.scale)

    @property
    def stage(self) -> str:
        """Which scores are shown, to end a caption."""
        return "without screening" if self.analysis.settings.screening == "none" else "after screening"

    def group_name(self, group: str | None) -> str:
        """Such as "seat 2"; empty where the votes are not grouped."""
        return "" if group is None else f"{self.analysis.settings.by} {group or '(blank)'}"

    def within(self, group: str | None) -> str:
        """Such as " (seat 2)"; empty where the votes are not grouped."""
        return "" if group is None else f" ({self.group_name(group)})"

    def ranked(self, rows: Iterable[Score], group: str | None) -> list[Score]:
        """One group's rows that have a score, best first."""
        scored = [row for row in rows if row.group == group and row.score is not None]
        return sorted(scored, key=lambda row: row.score or 0, reverse=self.measure.larger_is_better)
