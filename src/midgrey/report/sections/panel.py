"""Who voted."""

from collections.abc import Iterator

from midgrey.report.blocks import Block, Facts
from midgrey.report.subject import Subject
from midgrey.standards.bt500 import MIN_OBSERVERS


def blocks(subject: Subject) -> Iterator[Block]:
    analysis = subject.analysis
    rows = []
    if subject.record:
        planned = subject.record.study.panel
        rows.append(("Planned", f"A panel of {planned.observers}, watching up to {planned.seats} at a time"))
    for group in analysis.groups:
        voters = [observer for observer in analysis.observers if observer.group == group and observer.votes]
        kept = sum(not observer.rejected for observer in voters)
        standing = "at least" if kept >= MIN_OBSERVERS else "an informal test, with fewer than"
        rows.append(
            (
                f"{'Simulated observers' if analysis.simulated else 'Observers'}{subject.within(group)}",
                f"{len(voters)} voted and {kept} counted: "
                f"{standing} the {MIN_OBSERVERS} that BT.500 asks for",
            )
        )
    cast = sum(observer.votes for observer in analysis.observers)
    missed = sum(observer.missed for observer in analysis.observers)
    rows.append(("Votes", f"{cast:,} cast" + (f"; {missed:,} missing, and not filled in" if missed else "")))
    if not analysis.simulated:
        rows.append(("Expertise and eyesight", "Not recorded"))
    yield Facts(rows)
