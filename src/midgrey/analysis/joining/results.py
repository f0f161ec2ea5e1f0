"""Joined tests. Field names are JSON keys; scores are on the scale of the test `onto` unless they say not."""

from collections.abc import Iterator
from dataclasses import dataclass

from midgrey.analysis.outcome import Result, Rows, without_blank_columns
from midgrey.analysis.results import ObserverResult
from midgrey.text import listed


@dataclass(frozen=True, kw_only=True)
class JoinedScore:
    """One stimulus, from every test that showed it, with its 95 % interval."""

    stimulus: str
    source: str | None
    condition: str | None
    tests: str  # their names, separated by commas
    n: int  # observers, summed over those tests
    score: float
    ci_low: float
    ci_high: float
    extrapolated: bool  # it lies beyond the common sets that link its test to `onto`


@dataclass(frozen=True, kw_only=True)
class MappedTest:
    """joined = offset + gain × the test's own score. What is fixed and not fitted has no interval."""

    test: str
    method: str | None
    scale: tuple[float, float]  # its own
    stimuli: int
    common: int  # those that another test has too
    through: str | None  # the tests that link it, if it shares too little with `onto` itself
    offset: float
    offset_low: float | None
    offset_high: float | None
    gain: float
    gain_low: float | None
    gain_high: float | None


@dataclass(frozen=True, kw_only=True)
class Agreement:
    """Two tests, over the stimuli that they share."""

    first: str
    second: str
    common: int
    pearson: float | None
    spearman: float | None
    rmse: float  # of the differences after mapping
    expected_rmse: float  # what the sampling of observers alone would give


@dataclass(frozen=True, kw_only=True)
class CommonScore:
    """What one test made of a stimulus of the common set."""

    stimulus: str
    test: str
    own: float  # on the test's own scale
    own_error: float  # its standard error
    mapped: float
    others: float  # the joined score of the other tests
    out_of_line: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class Joined(Result):
    """`settings` and `reading` are those of the test `onto`. An observer's `group` is their test."""

    onto: str
    fit: str  # "linear" or "offset"
    matched_by: str  # "stimulus" or "source and condition", and whether case and file endings were ignored
    disagreement: float  # the SD of a test's scores about the line, beyond the sampling of its observers
    stimuli: tuple[JoinedScore, ...]
    tests: tuple[MappedTest, ...]
    agreement: tuple[Agreement, ...]
    common: tuple[CommonScore, ...]
    observers: tuple[ObserverResult, ...]

    def notes(self) -> Iterator[str]:
        low, high = self.settings.scale
        shared = (
            sum(row.common for row in self.tests) + len(self.stimuli) - sum(t.stimuli for t in self.tests)
        )
        yield (
            f"{len(self.tests)} tests are on the scale of {self.onto} ({low:g} to {high:g}), through "
            f"{shared:,} common stimuli, matched by {self.matched_by}."
        )
        for row in self.tests:
            if row.through:
                yield f"{row.test} is linked to {self.onto} through {row.through}."
        beyond = (
            f"They also allow for the tests' disagreement beyond that, an SD of {self.disagreement:.2g}."
            if self.disagreement
            else "The tests agree as well as that sampling lets them."
        )
        yield f"Intervals allow for the mapping's error and the sampling of {self.settings.sampled}. {beyond}"
        if off := [row.stimulus for row in self.stimuli if not low - 1e-9 <= row.score <= high + 1e-9]:
            yield f"Joined scores are not clipped, so some lie beyond the scale: {listed(off, 3)}."

    def tables(self) -> Iterator[tuple[str, Rows]]:
        shown = ("stimulus", "tests", "n", "score", "ci_low", "ci_high", "extrapolated")
        every = ", ".join(row.test for row in self.tests)
        scores = (row | {"tests": "(all)"} if row["tests"] == every else row for row in self.rows())
        yield f"Stimuli, on the scale of {self.onto}", [{key: row[key] for key in shown} for row in scores]
        yield "Agreement on the common set, after mapping", self.rows("agreement")
        mappings = [row | {"method": None, "scale": None} for row in self.rows("tests")]
        yield "Mappings: joined = offset + gain × own score", without_blank_columns(mappings)
