"""Which columns together name a stimulus or an observer."""

from collections.abc import Mapping

import polars as pl

from midgrey.text import listed
from midgrey.votes.applying.columns import Table
from midgrey.votes.applying.labels import label_columns
from midgrey.votes.grid import distinct, respell
from midgrey.votes.guessing.evidence import kinds, separating, varies
from midgrey.votes.guessing.guess import Parts
from midgrey.votes.options import SHOWN, Reading, is_apart
from midgrey.votes.vocabulary import (
    LABORATORIES,
    MEASURED,
    OF_A_VIEWING,
    QUESTIONS,
    TREATMENTS,
    hints_treatment,
    is_description,
    is_repetition_label,
    key,
    may_name_treatment,
    roles_of,
    words,
)

_WANDER = 1.02  # the ratio within which two rates are one setting, measured twice


def name_parts(table: Table, labels: Mapping[str, str], factors: list[str], reading: Reading) -> Parts:
    """`labels`, with further columns wherever one name covers several, but for the roles that are stated."""
    letters, notes = label_columns(table, labels, factors), table.grid.notes
    frame, found = table.body.select(**letters), {role: [role] for role in labels}
    if "time" in labels:
        frame = _steady(frame)
    across = "first" in labels or reading.layout == "transposed"  # where no row names the stimulus
    if labels.keys() & SHOWN and not across and "stimulus" not in reading.columns:
        found |= _stimulus_parts(frame, notes)
        for name in (n for n in frame.columns if key(n) in QUESTIONS and not is_apart(reading, n)):
            _keep_apart(frame, name, found, table.grid.doubts)
    if "observer" in labels and "observer" not in reading.columns and "time" not in labels:
        keys = ["observer", *_shown(found), *labels.keys() & {"first", "second", "repetition"}]
        for name in [n for n in frame.columns if n not in keys and _parts_people(frame, n, keys)][:1]:
            found["observer"] = [name, "observer"]
            notes.append(
                f"One name covers several observers, so each is named with its {name} as well. "
                "--column observer=NAME takes a column as it is."
            )
    return {role: tuple(letters[name] for name in names) for role, names in found.items()}


def _steady(frame: pl.DataFrame) -> pl.DataFrame:
    """What changes during a trace, as a stream's bit rate does, does not name it."""
    keys = [role for role in ("observer", *SHOWN, "repetition") if role in frame]
    others = frame.drop(*keys, "time").columns
    once = others and kinds(frame, *keys, "time") == len(frame)
    return frame.drop("time", *(name for name in others if once and varies(frame, name, keys)))


def _shown(found: Mapping[str, list[str]]) -> list[str]:
    return found.get("stimulus") or found.get("source", []) + found.get("condition", [])


def _stimulus_parts(frame: pl.DataFrame, notes: list[str]) -> dict[str, list[str]]:
    """Where one name covers several stimuli, the columns that name them, their sources and conditions."""
    roles = [role for role in SHOWN if role in frame]
    name = roles[:1] if "stimulus" in roles else roles
    parts = [n for n in frame.columns if key(n).removeprefix("video") in TREATMENTS and varies(frame, n, [])]
    alone = name == ["source"] and not parts  # which is seldom what was rated
    if "condition" not in roles:
        parts += _unnamed_treatments(frame, parts, alone)
    if name != ["source"]:
        parts = roles[len(name) :] + parts * ("condition" not in roles[len(name) :])
        parts = [part for part in parts if _splits(frame, part, name, notes)]
    if not parts:
        return {}
    notes.append(
        f"One name covers several stimuli, so each is named with its {listed(parts)} as well. "
        "--column stimulus=NAME takes a column as it is."
    )
    if alone and parts[1:] and "observer" in frame and kinds(frame, "observer", *parts) == len(frame):
        return {"stimulus": parts}  # then the "source" is something else
    if "stimulus" not in roles:
        return {"condition": ["condition"] * ("condition" in roles) + parts}
    if "source" in parts:
        condition = "condition" if "condition" in roles else "stimulus"
        return {"stimulus": ["source", "stimulus", *parts[1:]], "condition": [condition]}
    source = "source" if "source" in roles else "stimulus"
    return {"stimulus": ["stimulus", *parts], "source": [source], "condition": parts}


def _unnamed_treatments(frame: pl.DataFrame, known: list[str], alone: bool) -> list[str]:
    """Less plainly named columns, where only they keep an observer's votes on a clip from being repeats."""
    roles = ("observer", "stimulus", "source", "repetition", *known)
    keys = [name for name in frame.columns if name in roles or key(name) in LABORATORIES]
    likely = [name for name in frame.columns if name not in keys and may_name_treatment(name)]
    likely += [
        n for n in frame.columns if alone and not (n in likely or is_description(n) or is_repetition_label(n))
    ]
    if not likely or kinds(frame, *keys) > len(frame) * 0.6:
        return []
    likely = [n for n in likely if varies(frame, n, keys) and (hints_treatment(n) or not _counts(frame[n]))]
    enough, hinted = separating(frame, keys, likely), list(filter(hints_treatment, likely))
    if len(enough) == 1:
        return enough
    return hinted or (alone and "observer" in frame and separating(frame, ["observer"], likely)) or enough


def _counts(values: pl.Series) -> bool:
    """Whether a column counts showings, as "first" and "repeat" or "day1" and "day2" do. R1 is a rate."""
    labels = distinct(values.drop_nulls())[:50]
    return sum(is_repetition_label(text) and "r" not in words(text) for text in labels) * 2 >= len(labels)


def _splits(frame: pl.DataFrame, column: str, name: list[str], notes: list[str]) -> bool:
    """Whether a column has a few values under one stimulus's name, and they are different stimuli."""
    pairs = (
        frame.select(*name, column)
        .drop_nulls(column)
        .unique()
        .with_columns(pl.col(column).str.to_lowercase())
    )
    if pairs.is_empty() or not varies(pairs, column, name) or pairs[column].n_unique() > len(frame) / 2 + 2:
        return False
    if "observer" not in frame:
        return True
    several = 2 * frame["observer"].n_unique() <= len(frame)
    if key(column) in OF_A_VIEWING and several and not varies(frame, column, ["observer"]):
        notes.append(
            f"Each observer has one {column}, so their votes on a stimulus are pooled. "
            f"If it is a treatment, give --by {column}."
        )
        return False
    values = pl.col(column).cast(pl.Float64, strict=False)
    steady = (values.max() <= _WANDER * values.min()).over(name) & values.is_not_null()
    return not (key(column) in MEASURED and frame.select(steady.all()).item())


def _keep_apart(frame: pl.DataFrame, name: str, found: dict[str, list[str]], doubts: list[str]) -> None:
    """Answers to different questions, or on different scales, are never pooled."""
    shown = [part for part in _shown(found) if part != name]
    asked = frame.select(*shown, respell(frame[name], key)).drop_nulls(name)
    again = kinds(frame, name, *["observer"] * ("observer" in frame)) * 2 <= len(
        frame
    )  # unlike a trial's number
    if shown and len(asked) and again and varies(asked, name, shown):
        doubts.append(
            f"The votes answer several questions or are on several scales ({name}: "
            f"{listed(distinct(frame[name].drop_nulls()))}), so each is taken as another stimulus. "
            f"Give --by {name} to analyse them apart, or --rows {name}=VALUE."
        )
        found["stimulus"] = [*shown, name]
        if condition := [part for part in found.get("condition", []) if part != name]:
            found["condition"] = [*condition, name]


def _parts_people(frame: pl.DataFrame, name: str, keys: list[str]) -> bool:
    """Whether a laboratory or an ID shows that people who share a name are not one who repeats."""
    if key(name) not in LABORATORIES and "observer" not in roles_of(name):
        return False
    people = frame.select("observer", name).drop_nulls().unique()
    shared = people["observer"].filter(people["observer"].is_duplicated())
    if key(name) in LABORATORIES:  # two of them share numbers, whereas a person may visit both
        return len(shared) > 0 and shared.str.contains(r"\d").all()
    # An ID has one owner, whereas a tester looks after many.
    return kinds(frame, *keys) < kinds(frame, *keys, name) == len(frame) and people[name].is_unique().all()
