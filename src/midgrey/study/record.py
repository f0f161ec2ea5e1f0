"""Everything that is known of a study beside its votes."""

from dataclasses import dataclass

from midgrey.study.manifest import Manifest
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
