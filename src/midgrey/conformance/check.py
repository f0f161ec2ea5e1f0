"""Holding a study against a profile."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from midgrey.conformance.chains import chain_facts
from midgrey.conformance.claims import claim_facts, codec_class_of, purpose_of, under_errors
from midgrey.conformance.design import design_facts
from midgrey.conformance.findings import WORST_FIRST, Finding, finding
from midgrey.conformance.grades import impairment_range
from midgrey.conformance.grey_scale import GreyLevel, compare_grey_scale
from midgrey.conformance.lengths import known_lengths
from midgrey.conformance.material import material_facts
from midgrey.conformance.panel import Voter, panel_facts
from midgrey.conformance.pictures import Sizes, footage_sizes, picture_facts, shown_sizes
from midgrey.conformance.readings import Reading
from midgrey.conformance.venue import display_kind, finest_standard, venue_facts
from midgrey.standards.profiles import GENERAL, Profile, find_profile
from midgrey.standards.requirements import Requirement, Status
from midgrey.study.planning.sessions import Length
from midgrey.study.results.record import StudyRecord
from midgrey.votes.table import Votes


@dataclass(frozen=True)
class Conformance:
    profile: str | None  # None where only the general rules were checked
    title: str
    findings: tuple[Finding, ...]
    grey_scale: tuple[GreyLevel, ...] = ()

    @property
    def counts(self) -> dict[Status, int]:
        """How many findings have each status, worst first."""
        counted = Counter(each.status for each in self.findings)
        return {status: counted[status] for status in WORST_FIRST}

    @property
    def breached(self) -> bool:
        return self.counts["breached"] > 0

    @property
    def verdict(self) -> str:
        """A sentence that claims no more than is known."""
        counts = self.counts
        if counts["breached"]:
            return f"The study does not conform to {self.title}."
        if counts["unknown"]:
            claim = f"No breach of {self.title} was found, but not everything is known."
        elif counts["interim"]:
            claim = (
                f"The study meets {self.title} on interim values only, so its results may not be comparable."
            )
        else:
            claim = f"The study meets every requirement checked for {self.title}."
        if points := counts["departed"]:
            claim += f" It departs from advice on {points} point{'s' if points > 1 else ''}."
        return claim

    @property
    def tally(self) -> str:
        counts = ", ".join(f"{n} {status}" for status, n in reversed(self.counts.items()) if n)
        return f"Of {len(self.findings)} points: {counts}."

    def to_dict(self) -> dict[str, Any]:
        return {
            "profile": self.profile,
            "verdict": self.verdict,
            "counts": self.counts,
            "findings": [asdict(each) for each in self.findings],
            "grey_scale": [{**asdict(level), "error": level.error} for level in self.grey_scale],
        }


def check(
    record: StudyRecord,
    profile: Profile | None = None,
    *,
    lengths: Mapping[str, Length] | None = None,
    sizes: Sizes | None = None,
    voters: Sequence[Voter] | None = None,
    votes: Votes | None = None,
) -> Conformance:
    """Judge each requirement of `profile`, by default the study's. Reads no file.

    `lengths` and `sizes` are the sources', where the caller has probed them. `votes` are those that count so
    far, and `voters` those who cast them, once the test is over.
    """
    study = record.study
    profile = profile or find_profile(study.profile)
    levels = [
        level for d in study.displays if d.grey_scale for level in compare_grey_scale(d.grey_scale, d.name)
    ]
    watched = votes is not None and len(votes.frame) > 0
    sizes = footage_sizes(study, record.manifest, sizes or {}, watched=watched)
    facts = (
        chain_facts(study)
        | claim_facts(study)
        | design_facts(record)
        | panel_facts(record, profile, voters)
        | material_facts(study, lengths or known_lengths(study, record.manifest), record.measures)
        | picture_facts(study, sizes)
        | {"finest_standard": [finest_standard(study)], "impairment_range": impairment_range(study, votes)}
    )
    return Conformance(
        None if profile is GENERAL else profile.name,
        profile.title,
        tuple(_findings(record, profile, facts, sizes)),
        tuple(levels),
    )


def _findings(
    record: StudyRecord, profile: Profile, facts: Mapping[str, list[Reading]], sizes: Sizes
) -> Iterator[Finding]:
    study, stated = record.study, record.study.assessment
    kind = {
        "method": study.method.name,
        "purpose": purpose_of(study),
        "codec_class": codec_class_of(study),
        "stated_purpose": stated.purpose or "unstated",
        "stated_class": {None: "unstated", "none": "none"}.get(stated.codec_class, "coded"),
        "channel": "errors" if under_errors(study) else None,
        "votes": "graded" if facts["impairment_range"] else "none",
        "problem": study.assessment.problem,
        "sittings": "one" if {session.part for session in record.plan.sessions} == {1} else None,
    }
    venues = [
        (
            display.name if len(study.displays) > 1 else None,
            kind | display_kind(display, study.room),
            venue_facts(study, display, profile, shown_sizes(study, sizes)),
        )
        for display in study.displays
    ]
    for requirement in profile.requirements:
        concerned = [(name, own) for name, kinds, own in venues if _applies(requirement, kinds)]
        if not concerned:
            continue
        readings = facts.get(requirement.fact)
        if readings is None:
            readings = [
                replace(reading, where=" ".join(filter(None, [name, reading.where])))
                for name, own in concerned
                for reading in own[requirement.fact]
            ]
        yield finding(requirement, readings, study)


def _applies(requirement: Requirement, kind: Mapping[str, str | None]) -> bool:
    wanted = all(kind[fact] in values for fact, values in requirement.when.items())
    return wanted and not any(kind[fact] in values for fact, values in requirement.unless.items())
