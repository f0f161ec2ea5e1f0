"""The tables that known tools export. Each is told by its columns, and yields a reading."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import chain, takewhile

import polars as pl

from midgrey.errors import MidgreyError
from midgrey.text import listed
from midgrey.votes.applying.columns import Table
from midgrey.votes.applying.cutting import cut
from midgrey.votes.grid import ROW, Grid, distinct
from midgrey.votes.marks import MarkReader
from midgrey.votes.options import Reading, join_values
from midgrey.votes.vocabulary import PERSONS, is_description, key, names_file, words

Columns = dict[str, str]  # letters, by the `key` of each name
# The source, condition and score in two of webMUSHRA's files.
_MUSHRA, _LIKERT = "trialid ratingstimulus ratingscore", "trialid stimuli stimulirating"
_holds_marks = MarkReader().fills


def known_format(table: Table, stated: Reading) -> Reading | None:
    columns = {key(name): column for column, name in reversed(table.names.items())}
    for name, telling, reading_of in _FORMATS:
        if set(telling.split()) <= columns.keys() and (reading := reading_of(table, columns, stated)):
            table.grid.notes.append(f"The columns are those of {name}.")
            return reading
    return None


def _roles(table: Table, **letters: str | None) -> dict[str, str]:
    return {role: table.spelling(column) for role, column in letters.items() if column}


def _webmushra(table: Table, columns: Columns, stated: Reading) -> Reading | None:
    if "stimulus" in stated.columns:
        return None
    people = [columns[name] for name in ("sessionuuid", *PERSONS) if name in columns]
    source, condition, score = (
        columns[name] for name in (_LIKERT if "stimulirating" in columns else _MUSHRA).split()
    )
    # Failing those, a field of the questionnaire, which precedes the trial, that tells the people apart.
    asked = [c for c in takewhile(source.__ne__, table.names) if not is_description(table.names[c])]
    asked = [column for column in asked if column not in (condition, score)]
    people += [c for c in asked if table.body.select(c, source, condition).is_unique().all()]
    observer = next(iter(people), None)
    return Reading(columns=_roles(table, observer=observer, source=source, condition=condition, score=score))


def _e2nest(table: Table, columns: Columns, stated: Reading) -> Reading | None:
    if stated.columns.get("first", "path") != "path" or (stated.method and stated.method.scale.high > 1):
        return None
    if not table.body[columns["vote"]].cast(pl.Float64, strict=False).is_in([0.0, 1.0]).all():
        return None
    roles = _roles(table, first=columns["path"], second=columns["path2"], winner=columns["vote"])
    return Reading(columns=roles, first_wins="0")


def _jspsych(table: Table, columns: Columns, stated: Reading) -> Reading | None:
    """Every screen has a row. Those that were rated show a file, or at least differ from each other."""
    if "score" in stated.columns and table.find(stated.columns["score"]) != columns["response"]:
        return None
    shown = (
        table.parts(stated.columns["stimulus"])[0]
        if "stimulus" in stated.columns
        else table.roles({}).get("stimulus")
    )
    if shown is None:
        return None
    kind, answer = columns["trialtype"], columns["response"]
    answered = table.body.drop_nulls([kind, answer, shown])
    kinds = {name: rows for (name,), rows in answered.group_by(kind, maintain_order=True)}
    kinds = {k: rows for k, rows in kinds.items() if _holds_marks(rows[answer]) or rows[answer][0][0] == "{"}
    files = [k for k, rows in kinds.items() if any(map(names_file, rows[shown].unique()))]
    varied = [k for k, rows in kinds.items() if rows[shown].n_unique() > 1]
    rated = files or sorted(varied, key=lambda k: -len(kinds[k]))[:1]
    if not rated:
        return None
    if len(files or varied) > 1:
        table.grid.doubts.append(
            f"Several kinds of screen have answers, and {listed(rated)} counted as votes, of "
            f"{listed(files or varied)}. Choose with --rows {table.title(kind)}=NAME."
        )
    texts = answered.filter(pl.col(kind).is_in(rated))[answer]
    fields = list(dict.fromkeys(re.findall(r'"([^"]+)"\s*:', " ".join(texts.unique(maintain_order=True)))))
    if len(fields) > 1 and not stated.field:
        cause = f"has the answers to several questions in each cell: {listed(fields)}."
        raise MidgreyError(table.grid.place, cause, f"Choose one, as in --field {fields[0]}.")
    scale = None
    if not stated.method and all(re.search("likert|button", name) for name in rated):  # counted from 0
        places = texts.str.extract(r"(?:^|:\s*)(\d+)\s*}?$").cast(pl.Float64).drop_nulls()
        scale = (0.0, max(4.0, *places)) if len(places) else None
    return Reading(
        rows=(f"{table.spelling(kind)}={join_values(rated)}",),
        columns=_roles(table, score=answer),
        field=next(iter(fields), None),
        scale=scale,
    )


def _psychopy(table: Table, columns: Columns, stated: Reading) -> Reading | None:
    """A row for each routine, of which only those in a loop have a trial's number."""
    loops = [
        c
        for c, name in table.names.items()
        if key(name).endswith("thisn") and "." in name and table.body[c].count()
    ]
    tests = [c for c in loops if not re.search("(?i)train|practi[cs]e|demo", table.names[c])]
    if len(tests) != 1:
        return None
    rows = (f"{table.spelling(tests[0])}!=",) * table.body[tests[0]].has_nulls()
    trials = table.passing(*rows).body
    keys = [
        c for c, name in table.names.items() if name.lower().endswith(".keys") and _holds_marks(trials[c])
    ]
    answer = table.roles({}).get("score")  # which may be the empty "notes"
    pressed = keys[0] if len(keys) == 1 and not (answer and _holds_marks(trials[answer])) else None
    return Reading(rows=rows, columns=_roles(table, score=pressed))


def _avrateng(table: Table, columns: Columns, stated: Reading) -> Reading | None:
    """A row for each field of its form, of which some are votes. -1 marks one that was skipped."""
    column = columns["ratingtype"]
    score = table.find(stated.columns["score"]) if "score" in stated.columns else table.roles({}).get("score")
    kinds = distinct(table.body[column].fill_null("")).to_list()
    others = [k for k in kinds if not re.fullmatch(r"|acr|radio|slider|range(_.*)?", "_".join(words(k)))]
    if score is None or len(others) == len(kinds):
        return None
    rules = (f"{table.spelling(column)}!={join_values(others)}",) * bool(others)
    if others:
        table.grid.notes.append(f"Left out as bookkeeping: {listed(sorted(others), 5)}.")
    marks = table.passing(*rules).body[score].cast(pl.Float64, strict=False)
    if not (marks == -1).any() or ((marks < 0) & (marks != -1)).any():
        return Reading(rows=rules)
    table.grid.notes.append(f"-1 is avrateNG's mark for a skipped vote; there are {(marks == -1).sum():,}.")
    return Reading(rows=rules, missing=("-1",))


def _survey(table: Table, questions: list[str], observer: str) -> Reading | None:
    """A respondent a row. Of the questions, those answered with marks are the stimuli."""
    votes = [column for column in questions if _holds_marks(table.body[column])]
    if not votes:
        return None
    spelt = tuple(map(table.spelling, votes))
    return Reading(layout="transposed", columns=_roles(table, observer=observer), vote_columns=spelt)


def _limesurvey(table: Table, columns: Columns, stated: Reading) -> Reading | None:
    arrays = [column for column, name in table.names.items() if re.search(r"\[.+\]$", name)]
    if stated.columns.keys() - {"observer"}:
        return None
    reading = _survey(table, arrays, columns["id"])
    if reading is None and any(table.body[c].str.contains(r"^AO?\d+$").any() for c in arrays):
        cause = (
            "has LimeSurvey's answer codes, such as A1 or AO01, which do not say what grade each stands for."
        )
        raise MidgreyError(table.grid.place, cause, "Export it with full answers, or with numbers as codes.")
    return reading


_FORMATS: tuple[tuple[str, str, Callable[[Table, Columns, Reading], Reading | None]], ...] = (
    ("webMUSHRA", _MUSHRA, _webmushra),
    ("webMUSHRA", _LIKERT, _webmushra),
    ("e2nest, which writes 0 when the first of a pair won", "subject vote sid path sid2 path2", _e2nest),
    ("jsPsych", "trialtype trialindex response", _jspsych),
    ("avrateNG", "ratingtype", _avrateng),
    ("PsychoPy", "expname", _psychopy),
    ("LimeSurvey", "id submitdate lastpage", _limesurvey),
)


def qualtrics(grid: Grid) -> Reading | None:
    """Its header has the questions' codes, their wording, and in CSV their ids for import."""
    head = grid.cells.head(3)
    if grid.header is not None or len(head) < 3 or not {"ResponseId", "Progress"} <= set(head.row(0)):
        return None
    imported = any("ImportId" in str(cell) for cell in head.row(2))
    worded = "Response ID" in head.row(1)
    rows = [str(number) for number in head[ROW][: 1 + worded + imported]]
    table = cut(grid, tuple(rows))
    last = max(at for at, name in enumerate(table.names.values()) if name in _QUALTRICS)
    marked = [c for c, name in table.names.items() if not re.search("Click|Page Submit|_DO|^Q_", name)]
    marked = [column for column in marked if _holds_marks(table.body[column])]
    coded = [column for column in marked if re.match(r"(\d+_)?Q", table.names[column])]
    asked = [column for column in list(table.names)[last + 1 :] if column in marked]
    asked = coded if len(coded) * 2 > len(asked) else asked  # the codes may have been renamed
    if worded:
        asked = _worded_alike(grid, {column: head[column][1] or "" for column in asked})
    if (reading := _survey(table, asked, table.find("ResponseId"))) is None:
        return None
    if worded and len({head[c][1] for c in table.select(reading.vote_columns)}) == len(reading.vote_columns):
        rows[1] += "=stimulus"
    grid.notes.append("The columns are those of Qualtrics.")
    return replace(reading, header=tuple(rows))


def _worded_alike(grid: Grid, wordings: dict[str, str]) -> list[str]:
    """The questions on stimuli share most of their words. Those on the respondent have others."""
    said = {column: {word for word in words(text) if word.isalpha()} for column, text in wordings.items()}
    counts = Counter(chain.from_iterable(said.values()))
    usual = {word for word, count in counts.items() if count > len(said) / 2}
    others = [column for column, own in said.items() if len(own & usual) * 2 < len(usual)]
    if others:
        left = f"Left out, as worded unlike the other questions: {listed(wordings[c] for c in others)}."
        personal = all(_OF_THE_RESPONDENT.search(wordings[column]) for column in others)
        (grid.notes if personal else grid.doubts).append(f"{left} To count them, give --vote-columns.")
    return [column for column in wordings if column not in others]


_OF_THE_RESPONDENT = re.compile(r"(?i)\b(age|old|gender|sex|consent|glasses)\b")
_QUALTRICS = (
    "ResponseId",
    "Progress",
    "Finished",
    "LocationLongitude",
    "DistributionChannel",
    "UserLanguage",
)
