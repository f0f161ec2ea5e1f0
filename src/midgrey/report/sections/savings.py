"""The bit rate saved at equal quality."""

from collections.abc import Iterator, Sequence

from midgrey.analysis.savings.pipeline import Saving
from midgrey.report.blocks import Block, Finding, Paragraph, Table
from midgrey.report.subject import Subject
from midgrey.report.words import ABSENT, per_cent

MOST_FINDINGS = 6


def blocks(subject: Subject) -> Iterator[Block]:
    found = subject.savings
    if found is None:
        return
    yield Paragraph(
        "A saving is the share of the anchor's bit rate that a codec does without at the same score "
        "(Bjøntegaard's measure); below zero, it needs more. Curves are compared only over the scores that "
        "both reach, and where a codec was run at several picture sizes its curve follows the best. "
        f"Intervals come from {found.resamples:,} resamplings of the observers. They hold for these sources, "
        "and other material may give other savings."
    )
    yield _table(subject, "Bit rate saved, averaged over sources.", found.averages)
    yield _table(subject, "Bit rate saved on each source.", found.sources)


def verdicts(subject: Subject) -> Iterator[Finding]:
    """A saving is claimed only where its interval leaves out zero."""
    for row in subject.savings.averages[:MOST_FINDINGS] if subject.savings else ():
        if row.saving is None or row.ci_low is None or row.ci_high is None:
            continue
        place = subject.within(row.group)
        if row.ci_low <= 0 <= row.ci_high:
            claim = f"No saving was shown between {row.codec} and {row.anchor}{place}."
            yield Finding(claim, f"The interval for {row.codec} is {_interval(row)}. {row.note}")
            continue
        low, high = sorted((abs(row.ci_low), abs(row.ci_high)))
        yield Finding(
            f"{row.codec} needed {per_cent(abs(row.saving))} {'less' if row.saving > 0 else 'more'} bit rate "
            f"than {row.anchor}{place}",
            f"at equal quality (interval {per_cent(low)} to {per_cent(high)}). {row.note}",
        )


def _interval(row: Saving) -> str:
    return ABSENT if row.ci_low is None else f"{per_cent(row.ci_low)} to {per_cent(row.ci_high)}"


def _table(subject: Subject, caption: str, rows: Sequence[Saving]) -> Table:
    number, per_source = subject.measure.number, rows[0].source is not None
    return Table(
        caption,
        ("Codec and anchor", *["Source"] * per_source, "Saving", "95 % interval", "Compared"),
        [
            (
                f"{row.codec} against {row.anchor}{subject.within(row.group)}",
                *[row.source or ABSENT] * per_source,
                per_cent(row.saving),
                _interval(row),
                row.note
                or f"Scores {number(row.score_low)} to {number(row.score_high)}".replace(" ", "\xa0"),
            )
            for row in rows
        ],
        text_columns={0, int(per_source), 3 + per_source},
    )
