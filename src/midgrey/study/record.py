"""Everything that is known of a study beside its votes."""

from dataclasses import dataclass
from functools import cached_property

from midgrey.media.measures.results import Measures
from midgrey.study.manifest import Manifest
from midgrey.study.measures import stored_measures
from midgrey.study.model import Study
from midgrey.study.records import Observer, Showing
from midgrey.study.sessions import Plan


@dataclass(frozen=True)
class StudyRecord:
    study: Study
    plan: Plan
    manifest: Manifest | None
    observers: tuple[Observer, ...] = ()
    showings: tuple[Showing, ...] = ()

    @cached_property
    def measures(self) -> dict[str, Measures]:
        """Of the sources that have been measured, by name."""
        return stored_measures(self.study)
