"""What the bias and inconsistency model found of each observer."""

from collections.abc import Iterator

from midgrey.report.blocks import Block, Chart, Paragraph, Table
from midgrey.report.figures.observers import bias_and_inconsistency
from midgrey.report.subject import Subject


def blocks(subject: Subject) -> Iterator[Block]:
    modelled = [observer for observer in subject.analysis.observers if observer.bias is not None]
    if not modelled:
        return
    yield Paragraph(
        "The scores come from the bias and inconsistency model of ITU-R BT.500 and ITU-T P.910. "
        "An observer's bias is how far their votes lay above the scores on average, and is taken off their "
        "votes. Their inconsistency is the standard deviation of what is left; the larger it is, the less "
        "their votes weigh."
    )
    if any(observer.inconsistency is not None for observer in modelled):
        yield Chart(
            "Each observer's bias and inconsistency, in units of the score. The least typical are named.",
            lambda: bias_and_inconsistency(subject),
        )
    number = subject.measure.number
    yield Table(
        f"Bias and inconsistency{subject.provenance}.",
        ("Observer", "Votes", "Bias", "Inconsistency"),
        [
            (o.observer + subject.within(o.group), str(o.votes), number(o.bias), number(o.inconsistency))
            for o in modelled
        ],
    )
