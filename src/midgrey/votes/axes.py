"""What the rows and the columns of a wide table stand for, and what each is called."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import polars as pl

from midgrey.errors import MidgreyError
from midgrey.text import listed
from midgrey.votes.block import Block
from midgrey.votes.grid import ROW, letter_index
from midgrey.votes.header import Table
from midgrey.votes.labels import is_repetition_label, unescaped
from midgrey.votes.options import ReadOptions
from midgrey.votes.vocabulary import names_observer, names_stimulus, roles_of
from midgrey.votes.wide_cells import numbers_in


def column_names(table: Table, block: Block, exported: bool) -> tuple[list[str], list[bool]]:
    """The name over each column of votes; and for DSCQS marks, whether each column is the reference's."""
    names = [table.names[column] for column in block.votes]
    if exported:
        return [unescaped(table, name) for name in names], []
    tiers = [_spread(tier.get(column) for column in block.votes) for tier in table.tiers]
    tiers = [tier for tier in tiers if all(tier) and len(set(tier)) > 1]
    tiers = _two_tiers(names) or tiers
    sides: list[bool] = []
    if len(tiers) > 1 and not any(len(set(tier)) == len(tier) for tier in tiers):
        outer, inner = tiers[0], tiers[-1]
        kinds = [roles_of(name).keys() & {"reference_mark", "test_mark"} for name in inner]
        if (
            all(kinds)
            and all(a != b for a, b in zip(kinds[::2], kinds[1::2], strict=False))
            and not len(kinds) % 2
        ):
            names, sides = outer, ["reference_mark" in kind for kind in kinds]
        elif all(map(is_repetition_label, outer)):
            names = inner
        elif all(map(is_repetition_label, inner)) or all(map(names_observer, outer)):
            if not all(is_repetition_label(name) or name.isdigit() for name in inner):
                raise MidgreyError(
                    table.grid.place,
                    f"has several kinds of vote for each observer: {listed(dict.fromkeys(inner))}.",
                    'Keep one kind. For DSCQS, head each pair of marks "reference" and "test".',
                )
            names = outer
        else:
            names = [f"{above} {below}" for above, below in zip(outer, inner, strict=True)]
    elif len(set(names) - {""}) <= 1 < len(names):
        # In a bare matrix an empty column is an observer too, and keeps its number.
        numbers = range(len(names)) if block.labels else [letter_index(column) for column in block.votes]
        names = [str(number - numbers[0] + 1) for number in numbers]
    return [name or f"column {c}" for c, name in zip(block.votes, names, strict=True)], sides


def _two_tiers(names: list[str]) -> list[list[str]]:
    """Names such as s1_ref, s1_test, s2_ref, ... as the two header rows that they stand for."""
    parts = [match for name in names if (match := re.fullmatch(r"(\D+\d+)[\W_]+(\w.*)", name))]
    who, what = [match[1] for match in parts], [match[2] for match in parts]
    if len(parts) < len(names) or not all(map(names_observer, who)):
        return []
    if not 1 < len(set(who)) < len(who) or len(set(what)) == 1:
        return []
    marks = [roles_of(kind).keys() & {"reference_mark", "test_mark"} for kind in what]
    telling = all(marks) or all(map(is_repetition_label, what)) or any("score" in roles_of(k) for k in what)
    # s1_2 may as well be the second condition of the first source.
    counted = all(map(str.isdigit, what)) and all(name[1].isalpha() for name in who)
    return [who, what] if telling or counted else []


def _spread(names: Iterable[str | None]) -> list[str]:
    """Each name carried across the empty cells after it, as in a merged cell."""
    spread: list[str] = []
    for name in names:
        spread.append(name or (spread[-1] if spread else ""))
    return spread


def label_column(table: Table, block: Block, roles: dict[str, str], cells: pl.DataFrame) -> str | None:
    """The column that best tells the rows apart, preferring names to numbers."""
    if named := roles.get("stimulus") or roles.get("observer"):
        return named
    worded = set(cells.filter(pl.col("mark").is_null())["column"].unique())
    full = [column for column in block.labels if table.body[column].null_count() < len(table.body) / 2]
    full = [column for column in full if column != roles.get("time")] or full
    return max(full, key=lambda c: (table.body[c].n_unique(), c in worded), default=None)


def is_transposed(
    table: Table,
    block: Block,
    roles: dict[str, str],
    label: str | None,
    cells: pl.DataFrame,
    options: ReadOptions,
) -> bool:
    """Whether each row is an observer: by the names, and failing that by which way the votes vary more."""
    if options.layout or options.columns.keys() & {"observer", "stimulus"}:
        return options.layout == "transposed" or (not options.layout and "observer" in options.columns)
    across = [table.names[column] for column in block.votes]
    down = table.body[label].drop_nulls().head(200).to_list() if label else []

    def most(test: Callable[[str], bool], names: list[str]) -> bool:
        return sum(map(test, names)) > len(names) / 2

    for wide, transposed in (
        (most(names_stimulus, down), most(names_stimulus, across)),
        (most(names_observer, across), most(names_observer, down)),
        (bool(roles.keys() & {"stimulus", "source", "condition"}) and "observer" not in roles, False),
        (not down and not any(across), False),
    ):
        if wide != transposed:
            return transposed
    marks = numbers_in(cells, block.votes)
    means = (marks.group_by(by).agg(pl.col("mark").mean()) for by in (ROW, "column"))
    rows, columns = (mean.select(pl.col("mark").var()).item() or 0 for mean in means)
    by_columns = bool(columns > rows)
    clear = max(rows, columns) > 3 * min(rows, columns) and min(len(table.body), len(across)) >= 4
    # "Subject" in the corner may head the rows' labels or the columns', so the votes must not gainsay it.
    if "observer" in roles and (by_columns or not clear):
        return True
    if "observer" in roles or not clear:
        raise MidgreyError(
            table.grid.place,
            "does not say whether its rows are stimuli or observers.",
            "Give --layout wide if each row is a stimulus, or --layout transposed if each is an observer.",
        )
    table.grid.notes.append(
        f"No name says which way round the table is. Its {'columns' if by_columns else 'rows'} differ far "
        f"more, so they are taken as stimuli. If not, give --layout {'wide' if by_columns else 'transposed'}."
    )
    return by_columns


def numbered_rows(table: Table, role: str) -> pl.DataFrame:
    """Numbers for rows without labels, starting again with each repetition of an ITU matrix."""
    rows, separators = table.body[ROW].to_numpy().astype(np.int64), table.grid.separators
    breaks = np.flatnonzero(np.diff(rows) > 1) + 1
    stated = [at for at in breaks if separators and 1 in map(separators.get, range(rows[at - 1], rows[at]))]
    # A spreadsheet pads the line with one comma to the table's width. A wholly blank line divides nothing.
    padded = [at for at in breaks if separators is None or separators.get(rows[at] - 1)]
    sizes = np.diff([0, *(stated or padded), len(rows)])
    even = len(set(sizes)) == 1
    if stated and not even:
        raise MidgreyError(
            table.grid.place,
            f"has repetitions of different lengths: {listed(sizes)} rows.",
            "Give every stimulus a row in each repetition, with nan for a missing vote.",
        )
    size = sizes[0] if even and (stated or sizes[0] > 2) else len(rows)
    table.grid.notes.append(
        "The rows have no labels, so they are numbered"
        + (f", in {len(sizes)} repetitions divided by empty rows." if size < len(rows) else ".")
        + (" If each is an observer, give --layout transposed." if role == "stimulus" else "")
    )
    index = np.arange(len(rows))
    numbers = {role: index % size + 1} | ({"repetition": index // size + 1} if size < len(rows) else {})
    return pl.DataFrame(numbers).cast(pl.String)
