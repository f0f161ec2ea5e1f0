"""How far the votes bear objective metrics out."""

from collections.abc import Iterator, Sequence
from functools import partial

from midgrey.analysis.validation.answers import in_units
from midgrey.analysis.validation.panel import Panel
from midgrey.analysis.validation.results import MetricResult, Validation
from midgrey.report.blocks import Block, Chart, Finding, Note, Table
from midgrey.report.figures import validation as figures
from midgrey.report.subject import Subject
from midgrey.report.words import ABSENT, number, probability, without_folders

MOST_PLOTTED, MOST_SOURCES = 6, 12  # which fill half a page, and a page
MOST_TABLED = 3  # metrics whose biases are listed even where they may be chance


def verdicts(subject: Subject) -> Iterator[Finding]:
    if found := subject.validation:
        for answer in found.answers:
            if answer.question == "best":
                claim = answer.claim.removesuffix(".") + subject.within(answer.group)
                yield Finding(f"{claim}.", "See Objective metrics.")


def blocks(subject: Subject) -> Iterator[Block]:
    if (found := subject.validation) is None:
        return
    for warning in found.warnings:
        if warning not in subject.analysis.warnings:
            yield Finding("Caution.", warning, caution=True)
    for panel in subject.panels:
        if rows := [row for row in found.metrics if row.group == panel.group]:
            for answer in found.answers:
                if answer.group == panel.group:
                    yield Finding(
                        f"{answer.claim.removesuffix('.')}{subject.within(panel.group)}.", answer.evidence
                    )
            yield from _charts(subject, panel, [row for row in rows if not row.restates])
            yield from _tables(subject, found, rows)
    yield Note(
        "Each metric is mapped to the scores by the least-squares cubic that is monotone over the data "
        "(P.1401). RMSE is the root-mean-square error that remains; rmse* counts only what lies beyond a "
        "score's 95 % interval, and outliers are the share of stimuli with such an error. Two stimuli "
        "differ if their scores are over two standard errors apart. An AUC, or area under the ROC curve, is "
        "0.5 for a guess and 1 at best: for telling pairs that differ from those that do not, or the better "
        "of a pair from the worse (Krasula)."
    )
    yield Note(without_folders(" ".join(note for note in found.notes() if "--metric" not in note)))


def _charts(subject: Subject, panel: Panel, rows: Sequence[MetricResult]) -> Iterator[Chart]:
    place, look = subject.within(panel.group), (subject.measure, subject.analysis.simulated)
    which = f"the {MOST_PLOTTED} closest metrics" if len(rows) > MOST_PLOTTED else "each metric"
    key = "Bars, where drawn, are 95 % intervals." + (
        " The curve is the monotone cubic." if rows[0].mapping else ""
    )
    ways = {", by source": panel.sources, ", by codec": panel.codecs}
    ways = {way: labels for way, labels in ways.items() if figures.series(labels)} or {"": panel.sources}
    for way, labels in ways.items():
        draw = partial(figures.by_metric, panel, rows[:MOST_PLOTTED], labels, *look)
        yield Chart(f"Scores against {which}{way}{place}. {key}", draw)
    sources = list(dict.fromkeys(filter(None, panel.sources)))
    if 1 < len(sources) <= MOST_SOURCES:
        yield Chart(
            f"Scores against {rows[0].metric} on each source{place}. Other sources' stimuli are grey, "
            "and any curve is that for all sources.",
            partial(figures.by_source, panel, rows[0], sources, *look),
        )


def _span(low: float | None, high: float | None) -> str:
    return ABSENT if low is None else f"{number(low)} to {number(high)}".replace(" ", "\N{NO-BREAK SPACE}")


def _cell(row: MetricResult, key: str) -> str:
    ends = row.intervals[key]
    return number(getattr(row, key), 3) + (f"\n{_span(*ends)}" if ends else "")


def _tables(subject: Subject, found: Validation, rows: Sequence[MetricResult]) -> Iterator[Table]:
    group, best = rows[0].group, rows[0].metric
    place = subject.within(group) + subject.provenance
    fit = {
        "Pearson": "pearson",
        "Spearman": "spearman",
        "Kendall": "kendall",
        "Pearson, mapped": "pearson_mapped",
    }
    fit |= {"RMSE": "rmse", "rmse*": "rmse_star"}
    yield Table(
        f"Agreement with the panel, closest first, with 95 % intervals{place}.",
        ("Metric", "Stimuli", *fit),
        [(row.metric, f"{row.n:,}", *(_cell(row, key) for key in fit.values())) for row in rows],
    )
    order = {"Outliers": "outlier_ratio", "AUC, different": "auc_different", "AUC, better": "auc_better"}
    order |= {"Rightly ordered": "correct_order"}
    yield Table(
        f"Outliers and pairs of stimuli{place}. Pinson's intervals are in the metric's units.",
        ("Metric", *order, "Ideal interval", "Practical interval"),
        [
            (
                row.metric,
                *(_cell(row, key) for key in order.values()),
                in_units(row.ideal_interval),
                in_units(row.practical_interval),
            )
            for row in rows
        ],
    )
    if pairs := [pair for pair in found.comparisons if (pair.group, pair.first) == (group, best)]:
        yield Table(
            f"The RMSE of {best} minus each other metric's{place}. Bold rows differ by more than chance.",
            ("Metric", "Difference", "95 % interval", "p", "p, corrected"),
            [
                (
                    p.second,
                    number(p.difference, 3),
                    _span(p.ci_low, p.ci_high),
                    probability(p.p),
                    probability(p.p_holm),
                )
                for p in pairs
            ],
            strong={at for at, pair in enumerate(pairs) if pair.differs},
        )
    plotted = [row.metric for row in rows if not row.restates][:MOST_TABLED]
    if biases := [b for b in found.codecs if b.group == group and (b.metric in plotted or b.differs)]:
        yield Table(
            f"How far a metric overrates a codec beside the others, in scale points{place}.",
            ("Metric", "Codec", "Overrated by", "95 % interval", "p, corrected"),
            [
                (b.metric, b.codec, number(b.bias), _span(b.ci_low, b.ci_high), probability(b.p_holm))
                for b in biases
            ],
            text_columns={0, 1},
            strong={at for at, bias in enumerate(biases) if bias.differs},
        )
    if misses := [miss for miss in found.misses if (miss.group, miss.metric) == (group, best)]:
        score = subject.measure.number
        yield Table(
            f"The stimuli that {best} gets most wrong{place}.",
            ("Stimulus", best, "Predicted", "Panel"),
            [
                (miss.stimulus, in_units(miss.value), score(miss.predicted), score(miss.score))
                for miss in misses
            ],
        )
