"""What a report of slider traces is about."""

from dataclasses import dataclass

from midgrey.analysis.traces.results import TraceAnalysis
from midgrey.report.subject import Subject


@dataclass(frozen=True)
class TraceSubject(Subject):
    """Its `votes` are the time averages, so that the sections for ratings serve it too."""

    analysis: TraceAnalysis
