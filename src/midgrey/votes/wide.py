"""Tables with a vote in every cell: a stimulus a row, an observer a row, or the ITU's bare matrix."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from midgrey.standards.methods import Scoring
from midgrey.standards.scales import CONTINUOUS_QUALITY
from midgrey.text import listed
from midgrey.votes.axes import (
    crossed_labels,
    is_transposed,
    label_column,
    names_people,
    numbered_rows,
)
from midgrey.votes.block import Block, exported_block, find_block
from midgrey.votes.column_names import column_names
from midgrey.votes.draft import Draft
from midgrey.votes.grid import ROW, NoVotesError
from midgrey.votes.header import Table, check_row_lengths
from midgrey.votes.labels import is_export, label_frame, name_observers, name_stimuli, require
from midgrey.votes.lookalikes import (
    is_packed,
    refuse_slots,
    refuse_square,
    refuse_unnamed_labels,
    tallied_grades,
)
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import ReadOptions
from midgrey.votes.practice import without_practice
from midgrey.votes.scaling import fitted
from midgrey.votes.vocabulary import key, names_observer, names_stimulus
from midgrey.votes.wide_cells import filled_cells, numbers_in
from midgrey.votes.wide_rows import edge_notes, without_footers, without_summary_rows

_OF_A_STIMULUS = ("stimulus", "source", "condition", "repetition", "codec", "bitrate")


def read_wide(table: Table, options: ReadOptions, reader: MarkReader) -> Draft:
    """The votes of a table that has several in each row."""
    notes, exported = table.grid.notes, is_export(table)
    if not options.layout and not options.columns:
        refuse_unnamed_labels(table)
    if not exported:
        tested = without_practice(table, table.roles({}).get("observer"))
        table = tested if len(tested.body) else table
    cells = filled_cells(table, reader)
    if exported:
        table, block = exported_block(table, cells)
    else:
        table, cells, block = _find_votes(table, cells, options)
    described = replace(table, names={column: table.names[column] for column in block.labels})
    roles = described.roles(options.columns)
    label = label_column(table, block, roles, cells)
    cells = _cells_of(table, cells.filter(pl.col("column").is_in(block.votes)))
    guessing = not exported and not options.layout
    if guessing:
        refuse_square(table, block, label)
    grades = tallied_grades(table, block, cells) if guessing else None
    transposed = not exported and not grades and is_transposed(table, block, roles, label, cells, options)
    across, sides = column_names(table, block, exported=exported, transposed=transposed, guessing=guessing)
    if transposed and label and "observer" not in roles and not names_people(table, label):
        title, label = table.title(label), None
        notes.append(
            f"{title} has values that repeat. If it names the observers, give --column observer={title}."
        )
    if transposed:
        refuse_slots(table, block)
    named = exported or transposed or roles.keys() & {"stimulus", "source", "condition", "observer"}
    if not named and len(block.labels) > 1 and (crossed := crossed_labels(table, block)):
        roles, label = roles | crossed, None
        notes.append(f"Columns: {', '.join(f'{r} = {table.title(c)}' for r, c in crossed.items())}.")
    down, along = ("observer", "stimulus") if transposed else ("stimulus", "observer")

    wanted: tuple[str, ...] = ("observer", "repetition") if transposed else _OF_A_STIMULUS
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
        rows = numbered_rows(table, down).hstack(rows.get_columns())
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
    if grades:
        each = np.repeat(np.arange(len(frame)), score.fill_null(0).cast(pl.Int64).to_numpy())
        origin = origin[each]
        frame = frame[each].with_columns(
            observer=pl.int_range(1, pl.len() + 1).over("stimulus").cast(pl.String),
            score=pl.Series(grades).gather(origin["across"]),
        )
    if sides:
        fitted(CONTINUOUS_QUALITY, score, cell)
        is_reference = pl.Series(sides).gather(origin["across"])
        frame = frame.filter(~is_reference).with_columns(
            reference_mark=_references(score, origin, across, sides), test_mark=pl.col("score")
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
    if transposed and "observer" not in options.columns:
        frame = name_observers(frame, notes)
    if not exported:
        notes.append(f"The votes are in columns {block.votes[0]} to {block.votes[-1]}.")
        if used.keys() & {down, "source", "condition"}:
            notes += edge_notes(rows[down], numbers, down)
        if transposed:
            notes.append(f'The stimuli run from "{across[0]}" to "{across[-1]}".')
        if factors:
            notes.append(f"Not votes, but kept for --by: {listed(map(table.title, factors))}.")
        if block.summaries:
            notes.append(f"Left out as summaries: {listed(map(table.title, block.summaries))}.")
    unowned = guessing and not transposed and is_packed(table, block)
    if unowned:
        notes.append(
            "Each row is taken as a list of votes. If each column is an observer, give --layout wide."
        )
    unowned |= not exported and all(re.fullmatch(r"vote\d+", key(name)) for name in across)
    bare = not block.labels and not any(table.names.values())
    return Draft(
        frame,
        table.grid.place,
        f"{'a matrix without labels' if bare else 'a wide table'}, one {down} a row",
        cell,
        notes,
        Scoring.DIFFERENCE if sides else Scoring.PREFERENCE if "first" in used else None,
        anonymous=bool(grades) or unowned,
        observers=() if transposed or grades else tuple(dict.fromkeys(across)),
        bitrate_name=table.title(used["bitrate"]) if "bitrate" in used else "bitrate",
        exported=exported,
    )


def _references(marks: pl.Series, origin: pl.DataFrame, names: list[str], sides: list[bool]) -> pl.Series:
    """For each test's mark, the reference's: in the same row, under the same name, and in the same turn."""
    columns = pl.DataFrame({"name": names, "is_reference": sides})
    columns = columns.with_columns(turn=pl.int_range(pl.len()).over("name", "is_reference"))
    cells = columns[origin["across"]].with_columns(origin["at"], mark=marks)
    tests = cells.filter(~pl.col("is_reference")).drop("mark")
    references = cells.filter("is_reference")
    return tests.join(references, on=["at", "name", "turn"], how="left", maintain_order="left")["mark"]


def _cells_of(table: Table, cells: pl.DataFrame) -> pl.DataFrame:
    """Those in the rows that the table still has."""
    return cells.filter(pl.col(ROW).is_in(table.body[ROW].implode()))


def _find_votes(table: Table, cells: pl.DataFrame, options: ReadOptions) -> tuple[Table, pl.DataFrame, Block]:
    if (kept := without_summary_rows(table, cells)) is not table:
        table, cells = kept, _cells_of(kept, cells)
    given = {column for role, column in table.roles(options.columns).items() if role in options.columns}
    block = find_block(table, cells, given)
    if block.votes and (kept := without_footers(table, cells, block.votes, block.labels)) is not table:
        table, cells = kept, _cells_of(kept, cells)
        block = find_block(table, cells, given)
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
