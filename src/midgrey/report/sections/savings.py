"""The bit rate saved at equal quality."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from midgrey.analysis.savings.results import Saving, Savings, shown, shown_over_sources
from midgrey.report.blocks import Block, Finding, Paragraph, Table
from midgrey.report.sections.charts import bitrate_charts
from midgrey.report.subject import Subject
from midgrey.report.words import ABSENT, count, per_cent

MOST_FINDINGS = 6
MOST_ABREAST = 4  # pairs of codecs in one table


def blocks(subject: Subject) -> Iterator[Block]:
    found = subject.savings
    if found is None:
        return
    yield from bitrate_charts(subject)
    yield Table(
        "Bit rate saved, averaged over sources, with 95 % intervals.",
        ("Codec and anchor", "Saving", "On these sources", "On others like them", "Compared"),
        [
            (
                _pair(subject, row),
                _amount(row),
                _interval(row.ci_low, row.ci_high),
                _interval(row.ci_low_over_sources, row.ci_high_over_sources),
                row.note,
            )
            for row in found.averages
        ],
        text_columns={0, 4},
    )
    yield Paragraph(
        "A saving is the share of the anchor's bit rate that a codec does without at the same score "
        "(Bjøntegaard's measure); below zero, it needs more. Curves are compared over the scores that both "
        "reach; where there are none, the saving is a bound. A codec that was run at several picture sizes "
        f"is taken at its best. Intervals on these sources come from {found.resamples:,} resamplings of the "
        f"{subject.analysis.settings.sampled}. Those for other sources also allow for how "
        "the saving varied from source to source."
    )
    yield _by_source(subject, found.sources)
    for first in range(0, len(found.averages) if found.metrics else 0, MOST_ABREAST):
        yield _by_metric(subject, found.averages[first : first + MOST_ABREAST], found)


def verdicts(subject: Subject) -> Iterator[Finding]:
    """A saving is claimed only where its interval leaves out zero."""
    if subject.savings is None:
        return
    rows = subject.savings.averages
    compared = Counter((r.group, r.anchor, r.codec) for r in subject.savings.sources if r.saving is not None)
    for row in rows[:MOST_FINDINGS]:
        yield _verdict(row, subject.within(row.group), compared[row.group, row.anchor, row.codec])
    if more := rows[MOST_FINDINGS:]:
        yield Finding(f"{count(len(more), 'more comparison')} of codecs:", "see Bit rate saved.")


def _verdict(row: Saving, place: str, sources: int) -> Finding:
    between = f"between {row.codec} and {row.anchor}{place}"
    if row.saving is None:
        return Finding(f"No average saving can be given {between}.", row.note)
    ends, beyond = (row.ci_low, row.ci_high), (row.ci_low_over_sources, row.ci_high_over_sources)
    tally = f"Source by source, {row.codec} needed less on {row.sources_better or 'none'}"
    tally += f" and more on {row.sources_worse or 'none'}."
    note = row.note.removeprefix(f"Over {sources} of {sources} sources.")
    ending = (tally if sources > 1 else "") + f" {note.strip()}".rstrip()
    if not (side := shown(*ends)):
        interval = "from one observer" if ends == (None, None) else f"interval {_interval(*ends)}"
        return Finding(
            f"No saving was shown {between}.", f"{row.codec} saved {_amount(row)} ({interval}). {ending}"
        )
    amount = f"{'at least ' if row.bound else ''}{per_cent(abs(row.saving))} {'less' if side > 0 else 'more'}"
    claim = f"{row.codec} needed {amount} bit rate than {row.anchor}{place}"
    evidence = f"The interval, at equal quality, is {_interval(*ends, side)}"
    if sources == 1:
        return Finding(f"{claim} on the one source compared.", f"{evidence}. {ending}")
    if shown_over_sources(row):
        return Finding(
            f"{claim} on these {sources} sources, and likely on others like them.",
            f"{evidence}; for other sources, {_interval(*beyond, side)}. {ending}",
        )
    return Finding(
        f"{claim} on these {sources} sources.",
        f"{evidence}. It was not shown to hold for other sources ({_interval(*beyond, side)}). {ending}",
    )


def _amount(row: Saving) -> str:
    return f"{row.bound or ''} {per_cent(row.saving)}".strip()


def _interval(low: float | None, high: float | None, side: int = 1) -> str:
    """With a `side` of -1, in per cent more instead of per cent saved."""
    low, high = (None if end is None else side * end for end in (low, high)[::side])
    if low is None:
        return ABSENT if high is None else f"{per_cent(high)} or less"
    return f"{per_cent(low)} or more" if high is None else f"{per_cent(low)} to {per_cent(high)}"


def _pair(subject: Subject, row: Saving) -> str:
    return f"{row.codec} against {row.anchor}{subject.within(row.group)}"


def _by_metric(subject: Subject, pairs: Sequence[Saving], found: Savings) -> Table:
    """A column for each of `pairs`, with the panel's saving above each metric's."""
    rows: defaultdict[tuple[str | None, ...], list[Saving]] = defaultdict(list)
    for row in found.metrics:
        rows[row.metric, row.group, row.anchor, row.codec].append(row)

    def by(metric: str, pair: Saving) -> str:
        own = rows[metric, pair.group, pair.anchor, pair.codec]
        had = [row.saving is not None for row in own if row.source is not None]
        part = f"\non {sum(had)} of {len(had)} sources" if 0 < sum(had) < len(had) else ""
        return next((_amount(row) + part for row in own if row.source is None), ABSENT)

    metrics = dict.fromkeys(row.metric for row in found.metrics)
    panel = ("The panel", *(f"{_amount(row)}\n{_interval(row.ci_low, row.ci_high)}" for row in pairs))
    return Table(
        "The average saving at equal scores of each metric, under the panel's with its 95 % interval.",
        ("Judged by", *(_pair(subject, row) for row in pairs)),
        [panel, *((name, *(by(name, row) for row in pairs)) for name in metrics)],
        strong={0},
    )


def _by_source(subject: Subject, rows: Sequence[Saving]) -> Table:
    def compared(row: Saving) -> str:
        if row.score_low is None:
            return row.note
        scores = f"Scores {subject.measure.number(row.score_low)} to {subject.measure.number(row.score_high)}"
        return scores.replace(" ", "\N{NO-BREAK SPACE}") + (f". {row.note}" if row.note else "")

    return Table(
        "Bit rate saved on each source.",
        ("Codec and anchor", "Source", "Saving", "95 % interval", "Compared"),
        [
            (
                _pair(subject, row),
                row.source or ABSENT,
                _amount(row),
                _interval(row.ci_low, row.ci_high),
                compared(row),
            )
            for row in rows
        ],
        text_columns={0, 1, 4},
    )
