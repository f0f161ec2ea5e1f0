"""How the study stands against its Recommendation."""

import re
from collections.abc import Iterator

from midgrey.conformance.check import Conformance
from midgrey.conformance.findings import WORST_FIRST
from midgrey.report.blocks import Block, Finding, Paragraph, Table
from midgrey.report.subject import Subject
from midgrey.report.words import ABSENT, number
from midgrey.standards.requirements import APPROXIMATELY, NOMINAL, figure
from midgrey.text import first_few

_MOST_NAMED = 4
_NOTE = (
    "Measurements and descriptions are as the laboratory entered them. The texts give no tolerances: "
    f"“approximately” is read as ± {100 * APPROXIMATELY:g} %, and a bare figure as ± {100 * NOMINAL:g} % "
    "unless the table says otherwise. "
    "†\N{NO-BREAK SPACE}From a secondary source, not the Recommendation's own text."
)


def verdicts(subject: Subject) -> Iterator[Finding]:
    """For a study that was made to a Recommendation."""
    if (result := subject.conformance) and result.profile:
        breaches = [each.item.lower() for each in result.findings if each.status == "breached"]
        named = f"In breach: {first_few(breaches, _MOST_NAMED, '; ')}. " if breaches else ""
        yield Finding(result.verdict, f"{named}See Conformance.", caution=_in_doubt(result))


def _in_doubt(result: Conformance) -> bool:
    return any(each.status not in ("met", "departed") for each in result.findings)


def blocks(subject: Subject) -> Iterator[Block]:
    if (result := subject.conformance) is None:
        return
    scope = "" if result.profile else " The study names no profile, so the room was not checked."
    yield Finding(result.verdict, result.tally + scope, caution=_in_doubt(result))
    findings = sorted(result.findings, key=lambda each: WORST_FIRST.index(each.status))
    yield Table(
        "Each requirement that applies to this study, with those that are met last. Breaches are shaded; "
        "“departed” marks advice that was not followed, which is no breach.",
        ("Requirement", "Status", "Found", "Asked for", "Clause"),
        [
            (
                f.item,
                f.status,
                f.value or ABSENT,
                f.limit
                + (" (advice)" if f.strength == "recommended" else "")
                + (" †" if f.basis == "secondary" else ""),
                _folded(f.clause),
            )
            for f in findings
        ],
        text_columns=range(5),
        marked=[row for row, finding in enumerate(findings) if finding.status == "breached"],
    )
    yield Paragraph(_NOTE)
    for display in dict.fromkeys(level.display for level in result.grey_scale):
        levels = [level for level in result.grey_scale if level.display == display]
        yield Table(
            f"Grey scale{f' of {display}' if display else ''}, against BT.1886 for its own black and white.",
            ("Signal, %", *(str(level.level) for level in levels)),
            [
                ("Measured, cd/m²", *(figure(level.measured) for level in levels)),
                ("BT.1886, cd/m²", *(figure(level.expected) for level in levels)),
                ("Error, %", *(number(100 * level.error, 1) for level in levels)),
            ],
        )


def _folded(clause: str) -> str:
    """A long clause goes under its Recommendation's name, rather than breaking where the column ends."""
    return (
        re.sub(r" (?=\()" if "(" in clause else " (?=Table|§)", "\n", clause) if len(clause) > 15 else clause
    )
