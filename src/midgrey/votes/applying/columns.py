"""A table's columns by name, range or pattern, and the rows that count."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import PurePath
from typing import Self

import polars as pl

from midgrey.errors import MidgreyError, suggest
from midgrey.text import listed
from midgrey.votes.grid import ROW, Grid, NoVotesError, letter, letter_index
from midgrey.votes.options import FILE, split_values
from midgrey.votes.vocabulary import key, roles_of

Row = dict[str, str]  # the filled cells, by column letter
_NUMBERS = re.compile(r"!?\d+(:\d*)?(,\d+(:\d*)?)*")


@dataclass(frozen=True)
class Table:
    """The rows below a header."""

    grid: Grid
    body: pl.DataFrame  # in the form of `Grid.cells`
    names: dict[str, str]  # by column letter; "" where there is none
    tiers: tuple[Row, ...] = ()  # the rows of the header, from the top
    header: tuple[str, ...] = ()  # these three as in a `Reading`
    rules: tuple[str, ...] = ()
    filled: tuple[str, ...] = ()  # by letter
    made: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the parts of each joined column

    def title(self, column: str) -> str:
        return self.names[column] or column

    @property
    def next_column(self) -> str:
        """The letter for a column to be added."""
        return letter(max(map(letter_index, self.body.columns[1:])) + 1)

    @property
    def file_column(self) -> str | None:
        """Where several files were stacked, the column that says which each row is from."""
        return next((c for c, name in self.names.items() if name == FILE and c in self.grid.cells), None)

    def cell(self, column: str, index: int) -> str:
        return self.grid.cell(column, self.body[ROW][index])

    def only(self, columns: Iterable[str]) -> Self:
        return replace(self, names={column: self.names[column] for column in columns})

    def without(self, rows: pl.Series | pl.Expr, reason: str) -> Self:
        """Leave out the flagged rows, and say so."""
        rows = self.body.select(rows).to_series().fill_null(False)
        if not rows.any():
            return self
        if rows.all():
            raise NoVotesError(
                self.grid.place, "has a header but no votes.", "Check that it is the right file."
            )
        numbers = self.body[ROW].filter(rows)
        self.grid.notes.append(f"Left out row{'s' * (len(numbers) > 1)} {listed(numbers)}: {reason}.")
        return replace(self, body=self.body.filter(~rows))

    def roles(self, given: Mapping[str, str]) -> dict[str, str]:
        """The likeliest column for each role. `given` holds the user's choices, by name or letter."""
        chosen = {role: self.find(name) for role, name in given.items()}
        ranked: dict[str, list[tuple[tuple[int, int], str]]] = {}
        for column, name in self.names.items():
            if column not in chosen.values() and name != FILE:
                for role, rank in roles_of(name).items():
                    if role != "observer" or not self._is_signpost(column):
                        ranked.setdefault(role, []).append((rank, column))
        return {role: min(found, key=lambda pair: pair[0])[1] for role, found in ranked.items()} | chosen

    def _is_signpost(self, column: str) -> bool:
        """Whether a name such as "Subjects -->" points along the header, and has nothing under it."""
        return len(self.body) > 3 and not self.body[column].head(3).count()

    def find(self, wanted: str) -> str:
        """The column of this name, or else of this letter. @B is the letter in any case."""
        if (found := self._named(wanted)) is None:
            titles = [self.title(column) for column in self.names][:40]
            raise NoVotesError(self.grid.place, f'has no column "{wanted}".', suggest(wanted, titles))
        return found

    def _named(self, wanted: str) -> str | None:
        if wanted.startswith("@") and wanted[1:] in self.names:
            return wanted[1:]
        for fold in (str, str.casefold, key):
            if fold is key and re.search(r"[+:*]", wanted):
                break
            for column, name in self.names.items():
                if fold(name) == fold(wanted) != "":
                    return column
        return wanted if wanted in self.names else None

    def spelling(self, column: str) -> str:
        """The plainest way to name a column that `find` takes back."""
        names = [name for name in (self.names[column], column) if not re.search(r"[+:*=!,@]", name)]
        return next((name for name in names if self._named(name) == column), f"@{column}")

    def parts(self, wanted: str) -> tuple[str, ...]:
        found = self._named(wanted)
        return (found,) if found else tuple(self.find(name.strip()) for name in wanted.split("+"))

    def select(self, wanted: Iterable[str]) -> list[str]:
        """The columns that have these names, lie in these ranges or match these patterns."""
        order, chosen = list(self.names), set[str]()
        for text in wanted:
            if found := self._named(text):
                chosen.add(found)
            elif "*" in text:
                pattern = re.compile(_pattern(text), re.IGNORECASE)
                chosen |= {c for c in order if pattern.search(self.names[c])} or {self.find(text)}
            elif "," in text:
                chosen.update(self.select(name.strip() for name in text.split(",")))
            else:
                names = [end.strip() for end in text.split(":", 1)]
                # D:N runs to the letter N, although a column of counts has that name.
                lettered = set(names) <= set(order) and not set(names) <= set(self.names.values())
                ends = [order.index(end if lettered and names[1:] else self.find(end)) for end in names]
                chosen.update(order[min(ends) : max(ends) + 1])
        return [column for column in order if column in chosen]

    def ranges(self, columns: Iterable[str]) -> list[str]:
        """The shortest way to name these columns that `select` takes back."""
        order = list(self.names)
        places = {column: at for at, column in enumerate(order)}

        def end(at: int) -> str:
            name = self.spelling(order[at])
            return name if name == order[at] or name not in places else f"@{order[at]}"

        return spans([places[column] for column in columns], end)

    def passing(self, *rules: str) -> Self:
        """Only the rows that pass these rules."""
        if not rules:
            return self
        body = self.body.filter(*map(self._test, rules))
        if body.is_empty():
            cause = f"has no row that passes {listed(rules)}."
            raise NoVotesError(self.grid.place, cause, "Check the values given to --rows.")
        return replace(self, body=body, rules=(*self.rules, *rules))

    def _test(self, rule: str) -> pl.Expr:
        if _NUMBERS.fullmatch(rule):
            last, spans = self.grid.cells[ROW][-1], [part.split(":") for part in rule.lstrip("!").split(",")]
            rows = [row for s in spans for row in range(int(s[0]), min(int(s[-1] or last), last) + 1)]
            return pl.col(ROW).is_in(rows) != rule.startswith("!")
        name, equals, text = rule.partition("=")
        if not equals:
            raise MidgreyError(
                "--rows", f'"{rule}" is not a rule.', "Write NAME=a,b or NAME!=a or 2:40 or !41."
            )
        cells, values = pl.col(self.find(name.removesuffix("!").strip())).fill_null(""), split_values(text)
        patterns = [cells.str.contains(_pattern(value)) for value in values if "*" in value]
        return pl.any_horizontal(cells.is_in(values), *patterns) != name.endswith("!")

    def filling(self, *columns: str) -> Self:
        """Each label carried down the empty cells below it, as in a merged cell."""
        body = self.body.with_columns(pl.col(column).forward_fill() for column in set(columns))
        return replace(self, body=body, filled=(*self.filled, *columns))

    def adding(self, name: str, values: pl.Expr, parts: tuple[str, ...] = ()) -> Self:
        column = self.next_column
        body, made = self.body.with_columns(values.alias(column)), {column: parts} if parts else {}
        return replace(self, body=body, names=self.names | {column: name}, made={**self.made, **made})

    def with_file_name(self) -> Self:
        if FILE in self.names.values():
            return self
        return self.adding(FILE, pl.lit(PurePath(self.grid.place.split(', sheet "')[0]).stem))


def spans(numbers: list[int], spell: Callable[[int], str] = str) -> list[str]:
    """
    >>> spans([2, 3, 4, 9])
    ['2:4', '9']
    """
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return [":".join(map(spell, dict.fromkeys((run[0], run[-1])))) for run in runs]


def _pattern(text: str) -> str:
    return "^" + ".*".join(map(pl.escape_regex, text.split("*"))) + "$"


def joined(columns: Iterable[str | pl.Expr], separator: str) -> pl.Expr:
    return pl.concat_str(columns, separator=separator, ignore_nulls=True).replace("", None)
