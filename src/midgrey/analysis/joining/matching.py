"""Which stimuli the tests share, and whether that links them all."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import chain

import numpy as np

from midgrey.analysis.joining.panels import Panel
from midgrey.analysis.ratings import Codes
from midgrey.errors import MidgreyError
from midgrey.text import listed
from midgrey.votes.options import split_values
from midgrey.votes.vocabulary import names_file

# The fewest common stimuli: a fit's parameters, and as many again to show how well it holds.
FEWEST = {"linear": 4, "offset": 2}
_LABELS = ["stimulus", "source", "condition"]
_LOOSELY = "ignoring case and file endings"


@dataclass(frozen=True)
class Matching:
    by: str
    codes: list[Codes]  # for each test, each stimulus's place among the joined ones

    def shared(self, first: int, second: int) -> tuple[Codes, Codes]:
        """Where each of two tests has the stimuli that both have."""
        _, here, there = np.intersect1d(self.codes[first], self.codes[second], return_indices=True)
        return here, there


def match(panels: Sequence[Panel], common: Sequence[str]) -> Matching:
    """In the plainest way that matches most. With `common`, only what it names."""
    names = [[(name,) for name in panel.stimuli] for panel in panels]
    ways: dict[str, Sequence[Sequence[Hashable]]] = {"stimulus": names}
    pairs = [list(zip(p.described["source"], p.described["condition"], strict=True)) for p in panels]
    if all(len(set(own)) == len(own) and all(map(all, own)) for own in pairs):
        ways["source and condition"] = pairs
        ways[f"source and condition, {_LOOSELY}"] = _loosened(pairs)
    ways[f"stimulus, {_LOOSELY}"] = _loosened(names)
    by = min(ways, key=lambda way: len({key for own in ways[way] for key in own}))
    keys = ways[by]
    if common:
        named = {key for text in common for key in _named(text, panels, keys)}
        keys = [[key if key in named else (at, key) for key in own] for at, own in enumerate(keys)]
    places: dict[Hashable, int] = {}
    return Matching(by, [np.array([places.setdefault(key, len(places)) for key in own]) for own in keys])


def _loosened(keys: Sequence[Sequence[tuple[str, ...]]]) -> list[list[Hashable]]:
    """Names without their case and ending, except where a test needs those to tell its own stimuli apart."""

    def bare(key: tuple[str, ...]) -> tuple[str, ...]:
        return tuple((name.rpartition(".")[0] if names_file(name) else name).casefold() for name in key)

    alike = {key for own in keys for key, count in Counter(map(bare, own)).items() if count > 1}
    return [[key if bare(key) in alike else bare(key) for key in own] for own in keys]


def _named(text: str, panels: Sequence[Panel], keys: Sequence[Sequence[Hashable]]) -> Iterator[Hashable]:
    """`text` is names or patterns, with commas between, and may open with the column: source=11,12."""
    column, _, rest = text.partition("=")
    columns, patterns = ([column], rest) if column in _LABELS else (_LABELS, text)
    tests = Counter(key for own in keys for key in own)
    for pattern in map(str.strip, split_values(patterns)):
        found = {
            column: {
                key
                for panel, own in zip(panels, keys, strict=True)
                for key, label in zip(own, panel.described.get(column, panel.stimuli), strict=True)
                if label and tests[key] > 1 and (label == pattern or fnmatchcase(label, pattern))
            }
            for column in columns
        }
        if not any(found.values()):
            remedy = f'Give a stimulus, source or condition, or a pattern like "{panels[0].stimuli[0][:3]}*".'
            raise MidgreyError("--common", f'"{pattern}" names nothing that two tests share.', remedy)
        if found.get("source") and found.get("condition"):
            cause = f'"{pattern}" names both a source and a condition.'
            raise MidgreyError("--common", cause, f'Say which, as in "source={text}".')
        yield from chain(*found.values())


def linking_order(panels: Sequence[Panel], matching: Matching, onto: int, fit: str) -> list[int]:
    """From `onto` outwards, each test sharing enough with those before it."""
    order, known = [onto], matching.codes[onto]
    while left := [at for at in range(len(panels)) if at not in order]:
        shared = {at: int(np.isin(matching.codes[at], known).sum()) for at in left}
        best = max(left, key=shared.__getitem__)
        if shared[best] < FEWEST[fit]:
            raise _unlinked(panels[best], [panels[at] for at in order], shared[best], fit)
        order.append(best)
        known = np.union1d(known, matching.codes[best])
    return order


def _unlinked(panel: Panel, linked: Sequence[Panel], shared: int, fit: str) -> MidgreyError:
    others = listed(each.name for each in linked)
    if not shared:
        return MidgreyError(
            panel.name,
            f'shares no stimulus with {others}: it has "{panel.stimuli[0]}", '
            f'where {linked[0].name} has "{linked[0].stimuli[0]}".',
            "Give the common stimuli the same names, or the same source and condition, as with --metadata.",
        )
    needs = "an offset and a gain need" if fit == "linear" else "an offset needs"
    return MidgreyError(
        panel.name,
        f"shares only {shared} of its stimuli with {others}, and {needs} {FEWEST[fit]}.",
        "If the tests have one scale, give --fit offset." if shared >= FEWEST["offset"] else "Leave it out.",
    )
