"""What a comparison of levels found. Field names are JSON keys."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from midgrey.analysis.outcome import Result, Rows
from midgrey.analysis.results import Score
from midgrey.errors import MidgreyError, suggest

_MOST_LISTED = 200  # pairs, in a table for reading


@dataclass(frozen=True, kw_only=True)
class Level(Score):
    level: str
    ties: tuple[str, ...]  # letters; two levels that share one were not shown to differ

    @property
    def name(self) -> str:
        return self.level


@dataclass(frozen=True, kw_only=True)
class Difference:
    """The first level's score minus the second's, on the material that both have."""

    first: str
    second: str
    test: str | None = None  # None where there was too little in common to test
    n: int = 0
    difference: float | None = None
    ci_low: float | None = None  # 95 %, for this pair taken alone
    ci_high: float | None = None
    t: float | None = None
    df: float | None = None
    p: float | None = None
    p_holm: float | None = None
    differs: bool = False


@dataclass(frozen=True, kw_only=True)
class Family:
    """Levels that are compared together, best first. The chance of any false alarm among them is 5 %."""

    within: dict[str, str]
    levels: tuple[Level, ...]
    pairs: tuple[Difference, ...] = field(repr=False)

    @property
    def differing(self) -> list[Difference]:
        return [pair for pair in self.pairs if pair.differs]

    def pairs_of(self, level: str) -> dict[str, Difference]:
        """Each other level, and its pair with this one."""
        own = (pair for pair in self.pairs if level in (pair.first, pair.second))
        return {pair.second if pair.first == level else pair.first: pair for pair in own}


@dataclass(frozen=True, kw_only=True, repr=False)
class Differences(Result):
    """Its tables are "pairs" and "levels"."""

    factor: str
    matched_on: tuple[str, ...]  # the columns on which compared votes agree
    families: tuple[Family, ...]

    @property
    def explanation(self) -> str:
        """The tests that were used, in words."""
        pairs = [pair for family in self.families for pair in family.pairs]
        used = dict.fromkeys(pair.test for pair in pairs if pair.test)
        matched = f", on votes of the same {' and '.join(self.matched_on)}" if self.matched_on else ""
        within = " and ".join(self.families[0].within)
        text = (
            f"Tested over observers ({', '.join(used)}){matched}. Holm's correction holds the chance of any "
            f"false alarm to 5 %{f' within each {within}' if within else ''}. "
        ) * bool(used)
        if untested := sum(pair.test is None for pair in pairs):
            text += (
                f"Not tested, for lack of common material or of observers: {untested} of {len(pairs)} pairs."
            )
        return text.strip()

    def notes(self) -> Iterator[str]:
        yield self.explanation
        pairs = [pair.differs for family in self.families for pair in family.pairs]
        yield f"Pairs that differ: {sum(pairs):,} of {len(pairs):,}."
        if len(pairs) > _MOST_LISTED:
            yield "To list every pair, give --format csv."

    def rows(self, table: str = "pairs") -> Rows:
        if table not in (names := ("pairs", "levels")):
            raise MidgreyError("table", f'"{table}" is not in these results.', suggest(table, names))
        rows = []
        for family in self.families:
            for record in family.pairs if table == "pairs" else family.levels:
                own = _level_row(record) if isinstance(record, Level) else vars(record)
                rows.append({f"within_{k}" if k in own else k: v for k, v in family.within.items()} | own)
        return rows

    def tables(self) -> Iterator[tuple[str, Rows]]:
        if len(pairs := self.rows("pairs")) <= _MOST_LISTED:
            yield (
                "Pairs: first minus second",
                [{k: row[k] for k in row if k not in ("t", "df")} for row in pairs],
            )
        yield (
            f"By {self.factor}, best first. Two that share a letter were not shown to differ",
            self.rows("levels"),
        )


def _level_row(level: Level) -> dict[str, object]:
    figures = {key: getattr(level, key) for key in ("level", "n", "score", "ci_low", "ci_high")}
    return figures | {"ties": " ".join(level.ties)}
