"""What a report is about."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import PurePath

from midgrey.analysis.differences.results import Difference, Differences
from midgrey.analysis.results import Analysis, Score
from midgrey.analysis.savings.pipeline import bitrate_savings
from midgrey.analysis.savings.results import Savings
from midgrey.analysis.settings import Options
from midgrey.analysis.validation.panel import Panel
from midgrey.analysis.validation.results import Validation
from midgrey.conformance.check import Conformance, check
from midgrey.conformance.panel import real_votes, voters_in
from midgrey.errors import MidgreyError
from midgrey.report.failure import Derived, derive
from midgrey.report.questions import compared
from midgrey.report.words import Measure, count, measure_of
from midgrey.study.results.labels import unlabelled
from midgrey.study.results.record import StudyRecord
from midgrey.votes.table import Votes


@dataclass(frozen=True)
class Subject:
    analysis: Analysis
    votes: Votes
    record: StudyRecord | None  # None for votes that come without their study
    validation: Validation | None = field(default=None, kw_only=True)  # of metrics, where there are any
    panels: Sequence[Panel] = field(default=(), kw_only=True)  # the scores that it judged
    _compared: dict[tuple[str, ...], Differences | None] = field(default_factory=dict, init=False, repr=False)

    @property
    def title(self) -> str:
        return self.record.study.title if self.record else f"Scores from {PurePath(self.votes.origin).name}"

    @cached_property
    def measure(self) -> Measure:
        return measure_of(self.votes.method, self.votes.scale, self.votes.anonymous)

    @property
    def options(self) -> Options:
        """Those that the analysis was made with, for making another like it."""
        return Options(**{item.name: getattr(self.analysis.settings, item.name) for item in fields(Options)})

    def compared(self, *columns: str) -> Differences | None:
        """Tests between the values of the first column, within each of the others'."""
        if columns not in self._compared:
            self._compared[columns] = compared(self.votes, self.analysis, *columns)
        return self._compared[columns]

    @property
    def differences(self) -> Differences | None:
        """Between the conditions, or between the stimuli where the votes name no conditions."""
        return self.compared("condition" if self.analysis.conditions else "stimulus")

    @cached_property
    def savings(self) -> Savings | None:
        """None unless the votes give bit rates for two codecs."""
        try:
            return bitrate_savings(self.votes, self.analysis, panels=self.panels)
        except MidgreyError:
            return None

    @cached_property
    def failure(self) -> Derived:
        return derive(self.votes, self.analysis, self.record.study if self.record else None)

    @cached_property
    def conformance(self) -> Conformance | None:
        """Of the observers whom screening kept. None for votes that come without their study."""
        if self.record is None:
            return None
        votes = real_votes(self.votes, self.analysis)
        return check(
            self.record, voters=voters_in(votes), votes=votes and unlabelled(votes, self.record.study)
        )

    def turnout(self, gave: str = "cast", unit: str = "vote") -> str:
        """Such as "24 observers cast 960 votes", to open a sentence."""
        analysis = self.analysis
        if self.votes.anonymous:
            return f"An unknown number of observers {gave} {count(self.cast, unit)}"
        voters = len({observer.observer for observer in analysis.observers if observer.votes})
        who = count(voters, "simulated observer" if analysis.simulated else "observer")
        return f"{who} {gave} {count(self.cast, unit)}"

    @property
    def cast(self) -> int:
        if self.votes.anonymous:
            return self.votes.frame["score"].count()
        return sum(observer.votes for observer in self.analysis.observers)

    @property
    def stage(self) -> str:
        """Which scores are shown, to end a caption."""
        return "without screening" if self.analysis.settings.screening == "none" else "after screening"

    @property
    def provenance(self) -> str:
        """To end the caption of a table of scores; empty unless the votes are simulated."""
        return " (simulated votes)" if self.analysis.simulated else ""

    def verdict(self, pair: Difference | None) -> tuple[str, str] | None:
        """The better level and the worse, where the test shows a difference.

        In an incomplete design this can run against the order of their overall scores.
        """
        if pair is None or not pair.differs:
            return None
        first_is_better = ((pair.difference or 0) > 0) == self.measure.larger_is_better
        return (pair.first, pair.second) if first_is_better else (pair.second, pair.first)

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
