"""The columns beside the votes: who voted, on what, and under which circumstances."""

import re
from collections.abc import Collection, Iterable, Mapping

import polars as pl

from midgrey.errors import MidgreyError
from midgrey.files import FORMULA_START
from midgrey.standards.methods import METHOD_NAMES
from midgrey.text import listed
from midgrey.votes.grid import respell
from midgrey.votes.header import Table
from midgrey.votes.vocabulary import (
    LABORATORIES,
    MEASURED,
    OF_A_VIEWING,
    TREATMENTS,
    hints_treatment,
    is_description,
    key,
    may_name_treatment,
    roles_of,
    words,
)

# Columns to which the vote table gives a meaning. A file's column of such a name but no such role is renamed.
_RESERVED = frozenset(
    ("observer", "stimulus", "source", "condition", "score", "repetition", "time", "first", "second")
) | {"bitrate", "codec", "reference_mark", "test_mark"}
_SETTINGS = ("method", "variant", "simulated", "anonymous", "scale")
_WANDER = 1.02  # the ratio within which two rates are one setting, measured twice
_ESCAPED = "^'" + FORMULA_START[1:]
SCALE_CELL = re.compile(r"'?(-?[\d.]+) to (-?[\d.]+)")
_FILLER = re.compile(r"(gr[ae]y|black|blank|pause|mid.?gr[ae]y)[\W_\d]*s?\.\w+", re.IGNORECASE)


def is_export(table: Table) -> bool:
    """Whether the table has the columns in which midgrey states a method or a scale."""
    columns = {key(name): column for column, name in reversed(table.names.items())}
    stated = "scale" in columns and SCALE_CELL.fullmatch(table.body[columns["scale"]][0] or "")
    named = {"method", "variant", "stimulus", "score"} <= columns.keys()
    return bool(stated) or (named and (table.body[columns["method"]][0] or "").lower() in METHOD_NAMES)


def unescaped(table: Table, name: str) -> str:
    """A name in an export's header, without the apostrophe that kept it from being a formula."""
    return name if table.grid.separators is None else re.sub(_ESCAPED, r"\1", name)


def label_frame(table: Table, roles: Mapping[str, str], factors: Iterable[str]) -> pl.DataFrame:
    """The columns that have roles, under those roles' names, and then `factors` under their own."""
    columns = {role: table.body[column] for role, column in roles.items()}
    # A source or condition stays available under the file's name for it too, as in `--by scene`.
    aliases = {roles[role] for role in ("source", "condition") if role in roles}
    aliases -= {column for role, column in roles.items() if key(table.title(column)) == role}
    exported = is_export(table)
    for column in (*factors, *sorted(aliases)):
        name = unescaped(table, table.title(column)) if exported else table.title(column)
        if name.casefold() in _SETTINGS:
            name = name.casefold()
        if name.casefold() in _RESERVED or name in columns:
            name = f"{name}_{column}"
        if table.body[column].null_count() < table.body.height:
            columns[name] = table.body[column]
    frame = pl.DataFrame(columns)
    if exported and table.grid.separators is not None:
        marked = [column.name for column in frame if column.str.starts_with("'").any()]
        frame = frame.with_columns(pl.col(name).str.replace(_ESCAPED, "$1") for name in marked)
    return frame


def name_stimuli(frame: pl.DataFrame, table: Table, given: Collection[str]) -> pl.DataFrame:
    """Give each row a `stimulus` that tells apart all that the file's other columns tell apart."""
    treatments = [name for name in frame.columns if key(name).removeprefix("video") in TREATMENTS]
    treatments = [name for name in treatments if frame[name].n_unique() > 1]
    if "condition" not in frame and "stimulus" not in given and not is_export(table):
        treatments += _further_treatments(frame, treatments)
    if "stimulus" in frame:
        if (frame["stimulus"][0] or "").startswith(("['", '["', "[u'")):
            frame = frame.with_columns(_from_playlists(frame["stimulus"], table.grid.notes))
        if "stimulus" in given or is_export(table):
            return frame
        parts = [name for name in ("source", "condition") if name in frame and _varies(frame, name)]
        if "condition" not in frame:
            parts += _splitting(frame, treatments, table.grid.notes)
        if not parts:
            return frame
        table.grid.notes.append(
            f"One name covers several stimuli, so each is named with its {listed(parts)} as well. "
            "--column stimulus=NAME takes a column as it is."
        )
        if "source" in parts:
            if "condition" not in frame:
                frame = frame.with_columns(condition="stimulus")
            return frame.with_columns(stimulus=_joined(["source", "stimulus", *parts[1:]], "/"))
        if "source" not in frame:
            frame = frame.with_columns(source="stimulus")
        frame = frame.with_columns(condition=_joined(parts, " "))
        return frame.with_columns(stimulus=_joined(["stimulus", "condition"], "/"))
    if "condition" not in frame and treatments:
        table.grid.notes.append(f"Each condition is named by its {listed(treatments)}.")
        frame = frame.with_columns(condition=_joined(treatments, " "))
    elif "condition" in frame:
        named = frame.with_columns(stimulus=_joined([c for c in ("source", "condition") if c in frame], "/"))
        if parts := _splitting(named, treatments, table.grid.notes):
            table.grid.notes.append(f"Each condition is named with its {listed(parts)} as well.")
            frame = frame.with_columns(condition=_joined(["condition", *parts], " "))
    return frame.with_columns(stimulus=_joined([c for c in ("source", "condition") if c in frame], "/"))


def _further_treatments(frame: pl.DataFrame, known: list[str]) -> list[str]:
    """Less plainly named columns, where only they keep an observer's votes on a clip from being repeats."""
    keys = [name for name in ("observer", "stimulus", "source", "repetition") if name in frame] + known
    keys += [name for name in frame.columns if key(name) in LABORATORIES]
    others = [name for name in frame.columns if name not in keys]
    likely = [name for name in others if may_name_treatment(name)]
    if not likely and not known and "stimulus" not in frame:  # a source alone is seldom what was rated
        likely = [name for name in others if not is_description(name) and not is_repetition_label(name)]
        likely = [name for name in likely if frame[name].n_unique() * 4 <= len(frame)]
    if not likely or not keys or (distinct := frame.select(keys).n_unique()) > len(frame) * 0.6:
        return []
    likely = [name for name in likely if frame.select(*keys, name).n_unique() > distinct]
    likely = [name for name in likely if hints_treatment(name) or not _counts_showings(frame[name])]
    enough = [name for name in likely if frame.select(*keys, name).n_unique() == len(frame)]
    if len(enough) == 1:
        return enough
    return list(filter(hints_treatment, likely)) or list(filter(may_name_treatment, enough))[:1]


def _counts_showings(values: pl.Series) -> bool:
    """Whether a column's values are such as "first" and "repeat", or "day1" and "day2"."""
    kinds = [kind for kind in values.drop_nulls().unique() if "r" not in words(kind)]  # R1 is a rate point
    return sum(map(is_repetition_label, kinds)) * 2 >= values.n_unique()


def name_observers(frame: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """Tell apart people who share a name, where a laboratory or an ID shows that they are not repeating."""
    keys = [name for name in ("observer", "stimulus", "repetition") if name in frame]
    for name in frame.columns:
        if name in keys or not (key(name) in LABORATORIES or "observer" in roles_of(name)):
            continue
        people = frame.select("observer", name).drop_nulls().unique()
        shared = people["observer"].filter(people["observer"].is_duplicated())
        if shared.is_empty():
            continue
        if key(name) in LABORATORIES:  # two of them share numbers, whereas a person may visit both
            apart = shared.str.contains(r"\d").all()
        else:  # an ID has one owner, whereas a tester looks after many
            once = frame.select(keys).n_unique() < frame.select(*keys, name).n_unique() == len(frame)
            apart = once and people[name].is_unique().all()
        if apart:
            notes.append(
                f"One name covers several observers, so each is named with its {name} as well. "
                "--column observer=NAME takes a column as it is."
            )
            return frame.with_columns(observer=_joined([name, "observer"], " "))
    return frame


def _joined(columns: list[str], separator: str) -> pl.Expr:
    return pl.concat_str(columns, separator=separator, ignore_nulls=True).replace("", None)


def _varies(frame: pl.DataFrame, column: str) -> bool:
    """Whether one stimulus has a few values that are not spellings of one."""
    pairs = frame.select("stimulus", column).drop_nulls().unique()
    pairs = pairs.with_columns(pl.col(column).str.to_lowercase()).unique()
    return pairs["stimulus"].n_unique() < pairs.height and pairs[column].n_unique() <= len(frame) / 2 + 2


def _splitting(frame: pl.DataFrame, treatments: list[str], notes: list[str]) -> list[str]:
    """The treatments that tell one name's stimuli apart."""
    varied = [name for name in treatments if _varies(frame, name)]
    if "observer" not in frame:
        return varied
    own = [name for name in varied if _is_observers_own(frame, name)]
    notes += [
        f"Each observer has one {name}, so their votes on a stimulus are pooled. "
        f"If it is a treatment, give --by {name}."
        for name in own
    ]
    return [name for name in varied if name not in own and not _wanders(frame, name)]


def _is_observers_own(frame: pl.DataFrame, column: str) -> bool:
    """Whether a column goes with the observer, as their screen's size does."""
    observers = frame["observer"].n_unique()
    own = key(column) in OF_A_VIEWING and 2 * observers <= len(frame)
    return own and frame.select("observer", column).n_unique() == observers


def _wanders(frame: pl.DataFrame, column: str) -> bool:
    """Whether a column is one setting for each stimulus, measured again at each showing."""
    values = pl.col(column).cast(pl.Float64, strict=False)
    steady = (values.max() <= _WANDER * values.min()).over("stimulus") & values.is_not_null()
    return key(column) in MEASURED and bool(frame.select(steady.all()).item())


def _from_playlists(cells: pl.Series, notes: list[str]) -> pl.Series:
    """Name each of avrateNG's lists of paths after the file under test."""
    paths = {
        cell: list(
            dict.fromkeys(re.sub(r"\\+", "/", a or b) for a, b in re.findall(r"'(.*?)'|\"(.*?)\"", cell))
        )
        for cell in cells.drop_nulls().unique()
    }
    shown = {
        cell: [path for path in found if not _FILLER.fullmatch(file_name(path))] or found or [cell]
        for cell, found in paths.items()
    }
    if any(len(found) > 1 for found in paths.values()):
        notes.append("Each vote names a playlist; its stimulus is named after the file under test.")
    # The shortest naming that keeps different playlists apart. The reference plays first, where there is one.
    namings = (
        {cell: file_name(found[-1]) for cell, found in shown.items()},
        {cell: " + ".join(map(file_name, found)) for cell, found in shown.items()},
        {cell: " + ".join(found) for cell, found in shown.items()},
    )
    distinct = len(set(namings[-1].values()))
    return respell(cells, next(names for names in namings if len(set(names.values())) == distinct).get)


def file_name(path: str) -> str:
    """
    >>> file_name("..\\\\clips/a.mp4")
    'a.mp4'
    """
    return re.split(r"[\\/]", path)[-1]


def require(values: pl.Series, table: Table, column: str, what: str) -> None:
    """Refuse a vote that lacks a label."""
    if values.null_count():
        raise MidgreyError(
            table.cell(column, values.is_null().arg_true()[0]),
            f"is empty, so the row has no {what}.",
            "Fill the cell in, or delete the row.",
        )


def is_repetition_label(text: str) -> bool:
    """
    >>> is_repetition_label("Run 2"), is_repetition_label("Lab 2")
    (True, False)
    """
    known = {"r", "rep", "repeat", "repetition", "run", "round", "pass", "session", "trial", "day", "vote"}
    return not (known | {"block", "retest"}).isdisjoint(words(text))
