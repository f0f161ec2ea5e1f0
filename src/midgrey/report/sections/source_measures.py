"""How hard the sources are to code, if they have been measured."""

from collections.abc import Iterator

from midgrey.report.blocks import Block, Chart, Paragraph, Table
from midgrey.report.figures.sources import candidates_figure
from midgrey.report.subject import Subject
from midgrey.report.words import ABSENT


def blocks(subject: Subject) -> Iterator[Block]:
    if subject.record is None:
        return
    tested = [source.name for source in subject.record.study.sources if not source.training]
    measured = {name: each for name, each in subject.record.measures.items() if name in tested}
    if not measured:
        return
    settings = next(iter(measured.values())).settings
    yield Paragraph(
        " ".join([*settings.describe()[:2], "Only values with the same settings can be compared."])
    )
    yield Chart(
        "The sources by criticality, and by spatial and temporal information.",
        lambda: candidates_figure(measured),
    )
    yield Table(
        "Measures of each source's excerpt. The SD is over frames.",
        ("Source", "Criticality", "SD", "SI", "TI"),
        [
            (
                name,
                f"{each.criticality_mean:.3f}",
                f"{each.criticality_sd:.3f}",
                *(
                    ABSENT if value is None else f"{value:.1f}"
                    for value in (each.si_summary, each.ti_summary)
                ),
            )
            for name, each in measured.items()
        ],
    )
    if missing := [name for name in tested if name not in measured]:
        yield Paragraph(f"Not measured, or changed since: {', '.join(missing)}.")
