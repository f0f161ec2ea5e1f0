"""Whose votes, or votes on what, each column of a wide table holds."""

import re
from dataclasses import replace

from midgrey.errors import MidgreyError
from midgrey.text import listed
from midgrey.votes.applying.columns import Table
from midgrey.votes.applying.cutting import header_rows
from midgrey.votes.applying.wide import spread_names
from midgrey.votes.grid import letter_index
from midgrey.votes.guessing.block import Block
from midgrey.votes.options import MARKED, Reading, join_values
from midgrey.votes.vocabulary import (
    LABORATORIES,
    SHOWINGS,
    is_repetition_label,
    names_observer,
    roles_of,
    words,
)

# A label for each column of votes: by the number of its row in the header, or by 0 and -1 if cut from names.
Tiers = dict[int, list[str]]
_GROUPS = LABORATORIES | {"group", "panel", "site"}
# An observer's name, and what tells their columns apart: ref_s1; s1_ref or s1r2; Ann_2.
_ENDED = (
    re.compile(r"(?P<what>ref|reference|test)[\W_]+(?P<who>.+)", re.IGNORECASE),
    re.compile(r"(?P<who>\D+\d+)(?!\d)[\W_]*(?P<what>[^\W_].*)"),
    re.compile(r"(?P<who>.*[^\W_])[\W_]+(?P<what>(?:[^\W\d_]+[\W_])?\d+|[^\W_]+)"),
)


def meanings(reading: Reading) -> set[str]:
    """What the header's rows, or the lists of labels, are stated to mean."""
    return {text.partition("=")[2] for text in reading.header} | {t.partition("=")[0] for t in reading.across}


def with_column_names(block: Block, reading: Reading, guessing: bool) -> tuple[Table, Reading]:
    """Say whose each column of votes is, where its name alone does not."""
    table, along = block.table, "stimulus" if reading.layout == "transposed" else "observer"
    if meanings(reading) & {along, "source", "condition"}:
        return table, reading
    names, rows = [table.names[column] for column in block.votes], header_rows(table.grid, table.header)
    tiers = {number: spread_names(map(row.get, block.votes)) for number, _, row in reversed(rows)}
    tiers = {number: tier for number, tier in sorted(tiers.items()) if all(tier) and len(set(tier)) > 1}
    if along == "observer":
        tiers = _endings(names, table.grid.notes, guessing) or tiers
    if len(tiers) > 1 and not any(len(set(tier)) == len(tier) for tier in tiers.values()):
        titled = [
            n for n, _, row in rows if any("observer" in roles_of(row.get(c, "")) for c in block.labels)
        ]
        meant = _meanings(table, tiers, along, [number for number in titled if number in tiers])
        parts = [tiers[number] for number, meaning in meant.items() if meaning == along]
        if len(parts) == 1 and min(tiers) > 0:
            table.grid.notes.append(f"Header rows: {', '.join(f'{n} = {m}' for n, m in meant.items())}.")
            return replace(
                table, header=tuple(f"{n}={meant[n]}" if n in meant else str(n) for n, _, _ in rows)
            ), reading
        across = {meaning: tiers[number] for number, meaning in meant.items()}
        across[along] = [" ".join(labels) for labels in zip(*parts, strict=True)]
    elif len(set(names) - {""}) <= 1 < len(names):
        # In a bare matrix an empty column is an observer too, and keeps its number.
        numbers = range(len(names)) if block.labels else [letter_index(column) for column in block.votes]
        across = {along: [str(number - numbers[0] + 1) for number in numbers]}
    else:
        return table, reading
    lists = (f"{meaning}={join_values(labels)}" for meaning, labels in across.items())
    return table, replace(reading, across=(*lists, *reading.across))


def _meanings(table: Table, tiers: Tiers, along: str, titled: list[int]) -> dict[int, str]:
    """What each tier says. Those that mean `along` name it together, and one of repetitions is left out."""
    sides = [number for number, tier in tiers.items() if set(map(_side, tier)) == set(MARKED)]
    rest = {
        n: tier for n, tier in tiers.items() if n not in sides and not all(map(is_repetition_label, tier))
    }
    meant = dict.fromkeys(sides, "mark") | dict.fromkeys(rest or [min(tiers)], along)
    people = titled or [n for n, tier in rest.items() if all(map(names_observer, tier))]
    if len(rest) < 2 or along == "stimulus":
        return meant
    groups = [n for n, tier in rest.items() if any(_GROUPS.intersection(words(name)) for name in tier)]
    showings = [n for n, tier in rest.items() if all(map(SHOWINGS.fullmatch, tier))]
    who = min(rest.keys() & set(people) or {max(rest.keys() - {*groups, *showings} or rest)})
    own = [n for n in rest if n != who and len({*zip(rest[who], rest[n], strict=True)}) == len({*rest[who]})]
    meant |= {number: f"header_{number}" for number in own}
    for number, tier in ((n, tier) for n, tier in rest.items() if n not in (who, *own, *groups)):
        if number in showings or (people and own):
            meant[number] = "condition"
        elif number > who and all(map(str.isdigit, tier)):
            del meant[number]
        elif number > who and all(map(names_observer, rest[who])):
            cause = f"has several kinds of vote for each observer: {listed(dict.fromkeys(tier))}."
            remedy = 'Keep one kind. For DSCQS, head each pair of marks "reference" and "test".'
            raise MidgreyError(table.grid.place, cause, remedy)
        else:
            table.grid.doubts.append(
                f"{rest[who][0]} under {tier[0]} and under {tier[-1]} are taken as different observers. "
                f"If they are one, give --header {who}=observer --header {number}=condition."
            )
    return meant


def _endings(names: list[str], notes: list[str], guessing: bool) -> Tiers:
    """Names such as s1_ref, s1_test, s2_ref, ... as the two header rows that they stand for."""
    for form in _ENDED:
        parts = [(at["who"], at["what"]) if (at := form.fullmatch(name)) else (name, "") for name in names]
        who, what = ([part[side] for part in parts] for side in (0, 1))
        count, each = len(set(who)), len(set(what))
        if min(count, each) > 1 and len(set(parts)) > 0.75 * count * each:  # but for a few that lack one
            break
    else:
        return {}
    kinds, people = set(what) - {""}, all(map(names_observer, who))
    raters = any(words(kind)[:1] == ("r",) for kind in kinds)  # lab_r2 may be a laboratory's second rater
    runs = all(map(is_repetition_label, kinds)) and (people or (count > each and not raters))
    asked = people and any("score" in roles_of(kind) or "time" in words(kind) for kind in kinds)
    if all(map(_side, what)) or runs or asked:
        return {-1: who, 0: [ending or "vote" for ending in what]}
    example = listed([name for name, person in zip(names, who, strict=True) if person == who[0]], 3)
    # s1_2 may as well be the second seat of the first session. A panel outnumbers its repetitions.
    counted = all(kind.isdecimal() and int(kind) <= each for kind in kinds)
    if counted and people and count >= each and guessing:
        notes.append(
            f"Columns such as {example} are taken as one observer's repetitions. "
            "If each column is another observer, give --layout wide."
        )
        return {-1: who, 0: [f"run {ending}" for ending in what]}
    if (people or count > each) and not all(map(names_observer, kinds)):
        notes.append(
            f"Columns such as {example} are taken as different observers. If they are one, end the names "
            "in _run1 and _run2 for repetitions, or in _ref and _test for DSCQS marks."
        )
    return {}


def _side(name: str) -> str:
    """Which of the two DSCQS marks a name stands for, if either."""
    return next((role for role in MARKED if role in roles_of(name)), "")
