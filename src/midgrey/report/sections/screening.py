"""The rule, and its verdict on each observer."""

from collections.abc import Iterator

from midgrey.analysis.screening import RULES
from midgrey.report.blocks import Block, Paragraph, Table
from midgrey.report.subject import Subject


def blocks(subject: Subject) -> Iterator[Block]:
    observers = subject.analysis.observers
    yield Paragraph(_unbroken(RULES[subject.analysis.settings.screening].explanation))
    yield Table(
        "Each observer's votes, and the verdict.",
        ("Observer", "Votes", "Missing", "Verdict"),
        [
            (o.observer + subject.within(o.group), str(o.votes), str(o.missed), _unbroken(o.reason))
            for o in observers
        ],
        text_columns=(0, 3),
        marked={row for row, observer in enumerate(observers) if observer.rejected},
    )


def _unbroken(text: str) -> str:
    return text.replace(" %", "\N{NO-BREAK SPACE}%")
