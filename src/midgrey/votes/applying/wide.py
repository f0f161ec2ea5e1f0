"""Tables with a vote in every cell: a stimulus a row, an observer a row, or the ITU's bare matrix."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import polars as pl

from midgrey.errors import MidgreyError
from midgrey.standards.methods import Scoring
from midgrey.standards.scales import CONTINUOUS_QUALITY
from midgrey.text import listed
from midgrey.votes.applying.columns import Table, joined
from midgrey.votes.applying.cutting import SHIFTED, header_rows
from midgrey.votes.applying.labels import is_export, label_frame, require, unescaped, with_stimulus
from midgrey.votes.applying.scaling import fitted, with_ends
from midgrey.votes.draft import Draft
from midgrey.votes.grid import ROW
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import Reading, split_values
from midgrey.votes.vocabulary import is_summary, roles_of

_CELLS_AT_ONCE = 2_000_000


def filled_cells(table: Table, reader: MarkReader) -> pl.DataFrame:
    """Each filled cell's `text` and `mark`, and the places of its row (`at`) and column (`across`)."""
    columns, body = list(table.names), table.body.with_row_index("at")
    step = max(1, _CELLS_AT_ONCE // len(body))
    cells = pl.concat(
        body.select("at", *columns[start : start + step])
        .unpivot(index="at", variable_name="across", value_name="text")
        .drop_nulls("text")
        for start in range(0, len(columns), step)
    )
    across = pl.col("across").cast(pl.Enum(columns)).to_physical().cast(pl.UInt32)
    return cells.with_columns(across, mark=reader.lenient(cells["text"]))


def column_labels(table: Table, votes: list[str], reading: Reading, along: str) -> dict[str, list[str]]:
    """What the header, or the reading itself, says of each column of votes."""
    labels: dict[str, list[str]] = {}
    for _, meaning, row in header_rows(table.grid, table.header):
        if meaning and meaning != SHIFTED:
            labels[meaning] = spread_names(row.get(column) for column in votes)
    for text in reading.across:
        meaning, _, values = text.partition("=")
        labels[meaning] = split_values(values)
        if len(labels[meaning]) != len(votes):
            cause = f"gives {len(labels[meaning])} labels for {len(votes)} columns of votes."
            raise MidgreyError("--across", cause, "Give one for each, as in observer=ann,ann,bob,bob.")
    if along == "stimulus" and labels.keys() & {"source", "condition"}:
        parts = [labels[role] for role in ("source", "condition") if role in labels]
        return {along: ["/".join(names) for names in zip(*parts, strict=True)]} | labels
    names = [table.names[column] or f"column {column}" for column in votes]
    return {along: [unescaped(table, name) for name in names] if is_export(table) else names} | labels


def read_wide(table: Table, roles: dict[str, str], reading: Reading, reader: MarkReader) -> Draft:
    """The votes of a table that has several in each row."""
    votes, transposed = table.select(reading.vote_columns), reading.layout == "transposed"
    down, along = ("observer", "stimulus") if transposed else ("stimulus", "observer")
    labels = column_labels(table, votes, reading, along)
    marks = labels.pop("mark", [])
    sides = ["reference_mark" in roles_of(mark) for mark in marks]
    exported, voted = is_export(table), set(votes)
    others = table.only(column for column in table.names if column not in voted)
    factors = [
        c for c, name in others.names.items() if c not in roles.values() and _is_factor(name, exported)
    ]
    rows = label_frame(others, roles, factors)
    if not roles.keys() & ({down} if transposed else {down, "source", "condition"}):
        rows = numbered_rows(table, down).hstack(rows.get_columns())
    elif not transposed:
        rows = with_stimulus(rows)
    if rows[down].null_count():
        require(rows[down], table, roles.get(down) or next(iter(roles.values())), down)
    frame = _vote_cells(table, votes, filled_cells(replace(table, names=dict.fromkeys(votes, "")), reader))
    origin, numbers = frame.select("at", "across"), table.body[ROW]

    def cell(index: int) -> str:
        row, column = origin.row(index)
        return table.grid.cell(votes[column], numbers[row])

    score = reader.strict(frame["text"], cell)
    frame = rows[frame["at"]].with_columns(*pl.DataFrame(labels)[frame["across"]], score=score)
    if sides:
        fitted(with_ends(reading.scale, None) if reading.scale else CONTINUOUS_QUALITY, score, cell)
        is_reference = pl.Series(sides).gather(origin["across"])
        frame = frame.filter(~is_reference).with_columns(
            reference_mark=_references(score, origin, labels[along], sides), test_mark=pl.col("score")
        )
        frame = frame.with_columns(score=(pl.col("reference_mark") - pl.col("test_mark")).round(9))
        origin = origin.filter(~is_reference)
    # A source or a condition on the observers' side of the table completes the stimulus on the other.
    if beside := {"source", "condition"} & (roles.keys() if transposed else labels.keys()):
        frame = frame.with_columns(
            *(pl.col("stimulus").alias(role) for role in ("source", "condition") if role not in frame),
            stimulus=joined(
                [r for r in ("source", "stimulus", "condition") if r in (*beside, "stimulus")], "/"
            ),
        )
    if not exported:
        table.grid.notes.append(f"The votes are in columns {votes[0]} to {votes[-1]}.")
        if transposed:
            table.grid.notes.append(f'The stimuli run from "{labels[along][0]}" to "{labels[along][-1]}".')
        if factors:
            table.grid.notes.append(f"Not votes, but kept for --by: {listed(map(table.title, factors))}.")
    bare = not others.names and not any(table.names.values())
    return Draft(
        frame,
        table.grid.place,
        f"{'a matrix without labels' if bare else 'a wide table'}, one {down} a row",
        cell,
        table.grid.notes,
        Scoring.DIFFERENCE if sides else Scoring.PREFERENCE if "first" in roles else None,
        observers=() if transposed else tuple(dict.fromkeys(labels[along])),
        bitrate_name=table.title(roles["bitrate"]) if "bitrate" in roles else "bitrate",
        exported=exported,
    )


def _is_factor(name: str, exported: bool) -> bool:
    return exported or not is_summary(name)


def spread_names(names: Iterable[str | None]) -> list[str]:
    """Each name carried across the empty cells after it, as in a merged cell."""
    spread: list[str] = []
    for name in names:
        spread.append(name or (spread[-1] if spread else ""))
    return spread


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


def _references(marks: pl.Series, origin: pl.DataFrame, names: list[str], sides: list[bool]) -> pl.Series:
    """For each test's mark, the reference's: in the same row, under the same name, and in the same turn."""
    columns = pl.DataFrame({"name": names, "is_reference": sides})
    columns = columns.with_columns(turn=pl.int_range(pl.len()).over("name", "is_reference"))
    cells = columns[origin["across"]].with_columns(origin["at"], mark=marks)
    tests = cells.filter(~pl.col("is_reference")).drop("mark")
    references = cells.filter("is_reference")
    return tests.join(references, on=["at", "name", "turn"], how="left", maintain_order="left")["mark"]


def _vote_cells(table: Table, votes: list[str], cells: pl.DataFrame) -> pl.DataFrame:
    """The votes row by row, with the indices of their row (`at`) and column (`across`).

    In a table that is mostly full, a gap is a missed vote. In a sparse one it is a stimulus not shown.
    """
    rows, width = table.body[ROW], len(votes)
    at = cells["at"].to_numpy().astype(np.int64)
    places = at * width + cells["across"].to_numpy()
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
