"""Tables with a vote in every cell: a stimulus a row, an observer a row, or the ITU's bare matrix."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import polars as pl

from midgrey.errors import MidgreyError
from midgrey.standards.methods import Scoring
from midgrey.standards.scales import CONTINUOUS_QUALITY
from midgrey.votes.block import (
    Block,
    filled_cells,
    find_block,
    numbers_in,
    without_footers,
    without_summary_rows,
)
from midgrey.votes.draft import Draft
from midgrey.votes.grid import ROW, NoVotesError, listed
from midgrey.votes.header import Table, check_row_lengths
from midgrey.votes.labels import is_export, is_repetition_label, label_frame, name_stimuli, require, unescaped
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import ReadOptions
from midgrey.votes.scaling import fitted
from midgrey.votes.vocabulary import key, names_observer, names_stimulus, roles_of

_OF_A_STIMULUS = ("stimulus", "source", "condition", "repetition", "codec", "bitrate")


def read_wide(table: Table, options: ReadOptions, reader: MarkReader) -> Draft:
    """The votes of a table that has several in each row."""
    notes, exported = table.grid.notes, is_export(table)
    cells = filled_cells(table, reader)
    if exported:  # the observers are all that follows the scale
        columns = list(table.names)
        end = [key(name) for name in table.names.values()].index("scale") + 1
        block = Block(columns[end:], columns[:end], [], numbered=True)
    else:
        table, cells, block = _find_votes(table, cells, options)
    described = replace(table, names={column: table.names[column] for column in block.labels})
    roles = described.roles(options.columns)
    across, sides = _column_names(table, block, exported)
    label = _label_column(table, block, roles, cells)
    cells = cells.filter(pl.col("column").is_in(block.votes) & pl.col(ROW).is_in(table.body[ROW].implode()))
    transposed = not exported and _is_transposed(table, block, roles, label, cells, options)
    down, along = ("observer", "stimulus") if transposed else ("stimulus", "observer")

    wanted = ("observer", "repetition") if transposed else _OF_A_STIMULUS
    wanted += ("first", "second", "time") if exported else ()
    if transposed and "observer" in roles:
        wanted += ("source", "condition")
    used = {role: roles[role] for role in wanted if role in roles}
    if (label and not (used.keys() & ({down} if transposed else {down, "source", "condition"}))) or (
        label and down not in used and label not in used.values() and table.body[label].is_unique().all()
    ):
        used[down] = label
    for column in (
        () if exported else block.labels
    ):  # merged cells are written once, at the top of their block
        values = table.body[column]
        is_label = column in used.values() and column not in (roles.get("codec"), roles.get("bitrate"))
        if is_label and len(block.labels) > 1 and values[0] and values.null_count() >= len(values) / 2:
            table = replace(table, body=table.body.with_columns(values.forward_fill()))
    factors = [column for column in block.labels if column not in used.values()]
    rows = label_frame(replace(table, names=described.names), used, factors)
    if not used.keys() & {down, "source", "condition"}:
        rows = _numbered_rows(table, down).hstack(rows.get_columns())
    elif not transposed:
        rows = name_stimuli(rows, described, options.columns)
    if rows[down].null_count():
        require(rows[down], table, used.get(down) or block.labels[0], down)

    frame = _vote_cells(table, block, cells)
    origin, numbers = frame.select("at", "across"), table.body[ROW]

    def cell(index: int) -> str:
        row, column = origin.row(index)
        return table.grid.cell(block.votes[column], numbers[row])

    score = reader.strict(frame["text"], cell)
    frame = rows[frame["at"]].with_columns(pl.Series(along, across).gather(frame["across"]), score=score)
    if sides:
        fitted(CONTINUOUS_QUALITY, score, cell)
        is_reference = pl.Series(sides).gather(origin["across"])
        frame = frame.filter(~is_reference).with_columns(
            reference_mark=score.filter(is_reference), test_mark=pl.col("score")
        )
        frame = frame.with_columns(score=(pl.col("reference_mark") - pl.col("test_mark")).round(9))
        origin = origin.filter(~is_reference)
    if transposed and used.keys() & {"source", "condition"}:  # each row is an observer's votes on one of them
        parts = [role for role in ("source", "stimulus", "condition") if role in frame]
        other = {"source", "condition"} - used.keys()
        frame = frame.with_columns(
            *(pl.col("stimulus").alias(role) for role in other),
            stimulus=pl.concat_str(parts, separator="/", ignore_nulls=True),
        )
    if not exported:
        notes.append(f"The votes are in columns {block.votes[0]} to {block.votes[-1]}.")
        if factors:
            notes.append(f"Not votes, but kept for --by: {listed(map(table.title, factors))}.")
        if block.summaries:
            notes.append(f"Left out as summaries: {listed(map(table.title, block.summaries))}.")
    bare = not block.labels and not any(table.names.values())
    return Draft(
        frame,
        table.grid.place,
        f"{'a matrix without labels' if bare else 'a wide table'}, one {down} a row",
        cell,
        notes,
        Scoring.DIFFERENCE if sides else Scoring.PREFERENCE if "first" in used else None,
        anonymous=not exported and all(re.fullmatch(r"vote\d+", key(name)) for name in across),
        observers=() if transposed else tuple(dict.fromkeys(across)),
        bitrate_name=table.title(used["bitrate"]) if "bitrate" in used else "bitrate",
        exported=exported,
    )


def _find_votes(table: Table, cells: pl.DataFrame, options: ReadOptions) -> tuple[Table, pl.DataFrame, Block]:
    def remaining() -> pl.DataFrame:
        return cells.filter(pl.col(ROW).is_in(table.body[ROW].implode()))

    table = without_summary_rows(table, cells)
    given = {column for role, column in table.roles(options.columns).items() if role in options.columns}
    block = find_block(table, remaining(), given)
    if block.votes:
        before = len(table.body)
        table = without_footers(table, remaining(), block.votes, block.labels)
        if len(table.body) < before:
            block = find_block(table, remaining(), given)
    cells = remaining()
    if options.layout == "matrix":
        block = Block(cells["column"].unique(maintain_order=True).to_list(), [], [], numbered=True)
    marks = numbers_in(cells, block.votes)["mark"]
    people = block.numbered or any(names_observer(table.names[column]) for column in block.votes)
    measured = len(marks) and ((marks * 100 - (marks * 100).round()).abs() > 1e-6).sum() > 0.7 * len(marks)
    clips = any(names_stimulus(table.names[column]) for column in block.votes)
    doubtful = (
        not people and not clips and (len(block.votes) < 3 or measured or not _rows_differ(table, block))
    )
    if marks.is_empty() or (not options.layout and (doubtful or (len(block.votes) < 2 and not people))):
        raise NoVotesError(
            table.grid.place,
            "holds no votes of single observers in a layout that is known.",
            "If each row is one vote, name its columns, as in --column observer=NAME --column stimulus=NAME "
            "--column score=NAME. If each row is a stimulus, give --layout wide. "
            f"The columns: {listed(map(table.title, table.names), 20)}.",
        )
    if all(table.names[column] for column in block.votes[:-1]):
        check_row_lengths(
            replace(table, names={c: table.names[c] for c in table.names if c not in block.summaries})
        )
    return table, cells, block


def _rows_differ(table: Table, block: Block) -> bool:
    """Whether the labels tell the rows apart, as those of a long table with unknown names do not."""
    return bool(block.labels) and table.body.select(block.labels).n_unique() * 3 > len(table.body)


def _column_names(table: Table, block: Block, exported: bool) -> tuple[list[str], list[bool]]:
    """The name over each column of votes; and for DSCQS marks, whether each column is the reference's."""
    names = [table.names[column] for column in block.votes]
    if exported:
        return [unescaped(table, name) for name in names], []
    tiers = [_spread(tier.get(column) for column in block.votes) for tier in table.tiers]
    tiers = [tier for tier in tiers if all(tier) and len(set(tier)) > 1]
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
        names = [str(number) for number in range(1, len(names) + 1)]
    return {
        column: name or f"column {column}" for column, name in zip(block.votes, names, strict=True)
    }, sides


def _spread(names: Iterable[str | None]) -> list[str]:
    """Each name carried across the empty cells after it, as in a merged cell."""
    spread: list[str] = []
    for name in names:
        spread.append(name or (spread[-1] if spread else ""))
    return spread


def _label_column(table: Table, block: Block, roles: dict[str, str], cells: pl.DataFrame) -> str | None:
    """The column that best tells the rows apart, preferring names to numbers."""
    if named := roles.get("stimulus") or roles.get("observer"):
        return named
    worded = set(cells.filter(pl.col("mark").is_null())["column"].unique())
    full = [column for column in block.labels if table.body[column].null_count() < len(table.body) / 2]
    full = [column for column in full if column != roles.get("time")] or full
    return max(full, key=lambda c: (table.body[c].n_unique(), c in worded), default=None)


def _is_transposed(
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


def _numbered_rows(table: Table, role: str) -> pl.DataFrame:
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


def _vote_cells(table: Table, block: Block, cells: pl.DataFrame) -> pl.DataFrame:
    """The votes row by row, with the indices of their row (`at`) and column (`across`).

    In a table that is mostly full, a gap is a missed vote. In a sparse one it is a stimulus not shown.
    """
    rows, width = table.body[ROW], len(block.votes)
    at = np.searchsorted(rows.to_numpy(), cells[ROW].to_numpy())
    places = at * width + cells["column"].cast(pl.Enum(block.votes)).to_physical().to_numpy()
    cast = cells["mark"].is_not_nan().fill_null(True).to_numpy()
    if cast.sum() * 2 >= len(rows) * width:
        kept = np.arange(len(rows) * width)
    else:
        unrated = np.flatnonzero(np.bincount(at[cast], minlength=len(rows)) == 0)
        kept = np.sort(np.concatenate([places[cast], unrated * width]))
    which = np.full(len(kept), -1)
    which[np.searchsorted(kept, places[cast])] = np.flatnonzero(cast)
    texts = cells["text"].extend_constant(None, 1)  # which -1 picks
    return pl.DataFrame({"at": kept // width, "across": kept % width, "text": texts.gather(which)})
