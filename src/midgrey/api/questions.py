"""Questions asked of ratings: differences, bit rate saved, metrics' worth, observers needed, one scale."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, Unpack

from midgrey.analysis.differences.pipeline import compare_levels
from midgrey.analysis.differences.results import Differences
from midgrey.analysis.joining.results import Joined
from midgrey.analysis.outcome import SIMULATED, Result
from midgrey.analysis.power import PanelSizes, panel_sizes
from midgrey.analysis.results import Analysis
from midgrey.analysis.savings.pipeline import bitrate_savings
from midgrey.analysis.savings.results import Savings
from midgrey.analysis.validation.results import Validation
from midgrey.api.arguments import check_figure_name
from midgrey.api.keywords import PanelKeywords, VoteKeywords, understood
from midgrey.api.loading import VoteSource, VoteSources, load, tests_in
from midgrey.api.results import rated
from midgrey.errors import MidgreyError
from midgrey.progress import SILENT, Progress
from midgrey.votes.table import Votes

if TYPE_CHECKING:
    from midgrey.api.scores import ScoreSource

R = TypeVar("R", bound=Result)


def compare(
    source: VoteSource,
    /,
    *,
    factor: str | None = None,
    within: str | Sequence[str] = (),
    progress: Progress = SILENT,
    **options: Unpack[VoteKeywords],
) -> Differences:
    """Test which values of the column `factor` differ: by default the conditions, or else the stimuli.

    Each combination of the columns `within` is tested apart, at 5 %.
    """
    columns = [within] if isinstance(within, str) else within
    votes, analysis = _screened(source, options, progress)
    found = compare_levels(votes, analysis, factor, columns, progress)
    for warning in found.warnings[len(analysis.warnings) :]:
        progress.warn(warning)
    return _told(found, progress)


def savings(
    source: VoteSource,
    /,
    *,
    anchor: str | None = None,
    factor: str = "codec",
    scores: "ScoreSource | None" = None,
    metric: str | Sequence[str] = (),
    progress: Progress = SILENT,
    **options: Unpack[VoteKeywords],
) -> Savings:
    """The bit rate that each codec saves over `anchor` at equal quality; by default, every pair.

    With `scores` or `metric`, as for `validate`, each metric's saving is given beside the panel's.
    """
    reading, chosen = understood(options, VoteKeywords)
    loaded = load(source, reading)
    votes, analysis = rated(loaded.votes, chosen, progress)
    if scores is None and not metric:
        return _told(bitrate_savings(votes, analysis, anchor, factor, progress), progress)
    from midgrey.api.scores import beside_votes, names_in  # scipy's statistics are slow to load

    beside = beside_votes(votes, analysis, loaded.record, scores, names_in(metric), progress)
    for note in beside.notes:
        progress.note(note)
    found = bitrate_savings(votes, analysis, anchor, factor, progress, beside.panels)
    return _told(replace(found, warnings=(*found.warnings, *beside.doubts)), progress, beside.doubts)


def validate(
    source: VoteSource,
    /,
    *,
    scores: "ScoreSource | None" = None,
    metric: str | Sequence[str] = (),
    count: int | None = None,
    study: str | os.PathLike[str] | None = None,
    progress: Progress = SILENT,
    **options: Unpack[VoteKeywords],
) -> Validation:
    """Judge objective metrics against votes, or against a table of means with their SD and count.

    `scores` is a table or frame with a row for each stimulus, or libvmaf's logs; a study has its own.
    `metric` chooses among them. `count` is the number of votes behind each mean, where a table does not say.
    `study` lends its scores to votes from elsewhere.
    """
    from midgrey.api import scores as scoring  # scipy's statistics are slow to load

    reading, chosen = understood(options, VoteKeywords)
    names = scoring.names_in(metric)
    if count is not None and count < 2:
        raise MidgreyError("--count", f"is {count}, and a spread needs two votes.", "Give the panel's size.")
    if study is None and (table := scoring.table_of_means(source, reading)):
        found = scoring.validate_means(table, reading, chosen, count, scores, names, progress)
        return _told(found, progress, [SIMULATED] * found.simulated + list(found.warnings))
    loaded = load(source, reading, study=None if study is None else Path(study))
    if count is not None:
        raise MidgreyError(loaded.votes.origin, "holds votes, and --count is for means.", "Leave it out.")
    votes, analysis = rated(loaded.votes, chosen, progress)
    beside = scoring.beside_votes(votes, analysis, loaded.record, scores, names, progress)
    found = beside.validated(analysis, votes.origin, progress)
    return _told(found, progress, [each for each in found.warnings if each not in analysis.warnings])


def observers(
    source: VoteSource,
    /,
    *,
    difference: float | Sequence[float] = (),
    power: float = 0.8,
    comparisons: int = 1,
    progress: Progress = SILENT,
    **options: Unpack[VoteKeywords],
) -> PanelSizes:
    """From a pilot's votes, the observers and sources that find each `difference` with the chance `power`."""
    sizes = [difference] if isinstance(difference, int | float) else difference
    return _told(panel_sizes(*_screened(source, options, progress), sizes, power, comparisons), progress)


def join(
    sources: VoteSources,
    /,
    output: str | os.PathLike[str] | None = None,
    *,
    by: str | None = None,
    onto: str | None = None,
    common: str | Sequence[str] = (),
    fit: str = "linear",
    screening: str | None = None,
    min_correlation: float | None = None,
    progress: Progress = SILENT,
    **options: Unpack[PanelKeywords],
) -> Joined:
    """Put tests that share stimuli on the scale of the test `onto`, by default the first.

    `sources` are the tests, as a list or by name; or one table, whose column `by` tells them apart.
    `common` names the stimuli, sources or conditions that are the same in every test, where not all are.
    `fit` is "linear", for an offset and a gain, or "offset". `output` names a figure of the agreement.
    """
    from midgrey.analysis.joining.pipeline import join_tests  # scipy's sparse arrays are slow to load

    check_figure_name(output)
    selecting = {"by": by, "screening": screening, "min_correlation": min_correlation}
    reading, chosen = understood({**options, **selecting}, VoteKeywords)
    tests = list(tests_in(sources, reading))
    excluded = _by_test(chosen.excluded, [name for name, _, _ in tests])
    tables = {}
    for name, source, own in tests:
        votes = load(source, own).votes
        votes, analysis = tables[name] = rated(votes, replace(chosen, excluded=excluded[name]), SILENT)
        for note in (*votes.notes, *analysis.notes()):
            progress.note(f"{name}: {note}" if len(tests) > 1 else note)
    found = join_tests(tables, onto, [common] if isinstance(common, str) else common, fit)
    _told(found, progress, [SIMULATED] * found.simulated + list(found.warnings))
    if output is not None:
        from midgrey.report.figures.joining import draw_agreement  # as is matplotlib
        from midgrey.report.figures.style import save

        save(draw_agreement(found), Path(output), progress)
    return found


def _by_test(excluded: Mapping[str, str], tests: Sequence[str]) -> dict[str, dict[str, str]]:
    """Two tests may each have a P03, so among several an observer is named as TEST:NAME."""
    if len(tests) == 1:
        return {tests[0]: dict(excluded)}
    found: dict[str, dict[str, str]] = {test: {} for test in tests}
    for entry, reason in excluded.items():
        if (test := next((test for test in tests if entry.startswith(f"{test}:")), None)) is None:
            raise MidgreyError("--exclude", f'"{entry}" names no test.', f'Write it as "{tests[0]}:{entry}".')
        found[test][entry.removeprefix(f"{test}:")] = reason
    return found


def _screened(source: VoteSource, options: VoteKeywords, progress: Progress) -> tuple[Votes, Analysis]:
    reading, chosen = understood(options, VoteKeywords)
    return rated(load(source, reading).votes, chosen, progress)


def _told(result: R, progress: Progress, warnings: Sequence[str] = ()) -> R:
    for note in result.notes():
        progress.note(note)
    for warning in warnings:
        progress.warn(warning)
    return result
