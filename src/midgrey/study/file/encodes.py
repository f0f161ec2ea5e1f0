"""Turning one condition with a pattern of files into a condition for each way that they were coded."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from midgrey.study.file.factors import FRAME_RATE, HEIGHT, QUANTISER, TARGET
from midgrey.study.file.patterns import FIELD, Listing, is_pattern
from midgrey.units import parse_bitrate

_LABELS = {"kbps": "{}k", "mbps": "{}M", "qp": "qp{}", "crf": "crf{}", "fps": "{}fps"}
_FACTORS = {"size": HEIGHT, "qp": QUANTISER, "fps": FRAME_RATE}
_RATES = ("bitrate", "kbps", "mbps")


@dataclass(frozen=True)
class _Encode:
    file: str
    source: str
    fields: dict[str, str]  # as its name has them

    def label(self, field: str) -> str:
        text = re.sub(r"^(\d+)p(?=\d)", r"\1.", self.fields[field])
        return f"{text}p" if field == HEIGHT and text.isdigit() else _LABELS.get(field, "{}").format(text)

    def bitrate(self, field: str) -> int:
        try:
            return parse_bitrate(self.label(field))
        except ValueError:
            raise ValueError(
                f'"{self.fields[field]}" in {self.file} is not a rate in bit/s.\n'
                "For a number without its unit, write {kbps} or {mbps} in the pattern."
            ) from None

    def keys(self, bitstream: object) -> dict[str, Any]:
        """What the study file would say of it under `per_source`."""
        factors = {  # a rate keeps its unit: a small bare number would be refused as a slip
            TARGET if field in _RATES else _FACTORS.get(field, field): (
                f"{self.bitrate(field) / 1000}k"
                if field in _RATES
                else self.label(field)
                if field == "fps"
                else text
            )
            for field, text in self.fields.items()
        }
        keys: dict[str, Any] = {"files": self.file, "factors": factors}
        if "codec" in factors:
            keys["codec"] = factors.pop("codec")
        if isinstance(bitstream, str):
            keys["bitstream"] = FIELD.sub(lambda found: self.fields.get(found[1], found[0]), bitstream)
        return keys


def _naturally(labels: Iterable[str]) -> list[list[str | int]]:
    return [[int(part) if part.isdigit() else part for part in re.split(r"(\d+)", each)] for each in labels]


def _follows_source(encodes: Sequence[_Encode], field: str) -> bool:
    """Whether each source has one value, and they differ: such a field tells no conditions apart."""
    pairs = {(each.source, each.fields[field]) for each in encodes}
    return len(pairs) == len(dict(pairs)) and len(set(dict(pairs).values())) > 1


def _labels(encodes: Sequence[_Encode]) -> list[tuple[str, ...]]:
    """Each file's condition. Rates are numbered from the lowest, r1, where sources have their own."""
    fields = [field for field in encodes[0].fields if field == "codec" or not _follows_source(encodes, field)]
    fields.sort(key=lambda field: (field in _RATES, field != "codec"))
    written = [tuple(map(each.label, fields)) for each in encodes]
    if not fields or (rate := fields[-1]) not in _RATES:
        return written
    ladders: dict[tuple[str, ...], set[int]] = defaultdict(set)
    for each, labels in zip(encodes, written, strict=True):
        ladders[each.source, *labels[:-1]].add(each.bitrate(rate))
    longest = max(map(len, ladders.values()))

    def rung(each: _Encode, labels: tuple[str, ...]) -> tuple[str, ...]:
        # Where a file is absent, its place shows in the same source's other ladders.
        own = ladders[each.source, *labels[:-1]]
        whole = [rates for key, rates in ladders.items() if key[0] == each.source and rates >= own]
        fullest = max(whole, key=len)
        place = sorted(fullest).index(each.bitrate(rate)) + 1
        return (*labels[:-1], f"r{place}") if longest > 1 else labels[:-1]

    numbered = list(map(rung, encodes, written))
    return numbered if len(set(numbered)) < len(set(written)) else written


def _conditions(table: dict[str, Any], encodes: Sequence[_Encode]) -> list[Any]:
    groups: dict[tuple[str, ...], dict[str, _Encode]] = defaultdict(dict)
    for each, labels in zip(encodes, _labels(encodes), strict=True):
        if (other := groups[labels].setdefault(each.source, each)) is not each:
            raise ValueError(
                f"{other.file} and {each.file} would be the same stimulus.\n"
                "Move one away, or put a field such as {variant} where their names differ."
            )

    def order(labels: tuple[str, ...]) -> tuple[object, ...]:
        first = next(iter(groups[labels].values()))
        rates = [first.bitrate(field) for field in _RATES if field in first.fields]
        by_rate = rates and labels and re.fullmatch(r"[\d.]+[a-zA-Z]*", labels[-1])
        return _naturally(labels[:-1]), rates if by_rate else [], _naturally(labels[-1:])

    conditions = []
    for labels in sorted(groups, key=order):
        per_source = dict(table.get("per_source", {}))
        for source, each in groups[labels].items():
            stated = per_source.get(source, {})
            keys = each.keys(None if "bitrate" in stated else table.get("bitstream"))
            per_source[source] = keys | stated | {"factors": keys["factors"] | stated.get("factors", {})}
        name = "-".join(filter(None, (str(table.get("name", "")), *labels))) or "encoded"
        conditions.append(table | {"name": name, "sources": list(groups[labels]), "per_source": per_source})
    return conditions


def expand_pattern(table: Any, sources: Mapping[str, str], listing: Listing) -> list[Any]:
    """The conditions that a table stands for. `sources` holds each one's file, by its name."""
    if not isinstance(table, dict) or not is_pattern(table.get("files")):
        return [table]
    stated = table.get("per_source", {})
    tables = stated.values() if isinstance(stated, dict) else [None]
    if not sources or not all(isinstance(t, dict) and isinstance(t.get("factors", {}), dict) for t in tables):
        return [{"name": "encoded"} | table]  # the validator describes the mistake
    pattern = table["files"].replace("\\", "/")
    pattern = re.sub(r"\{bitrate\}(?=([kKM]))", lambda unit: f"{{{unit[1].lower()}bps}}", pattern)
    if "{source}" not in pattern and len(sources) > 1:
        raise ValueError(f'"{pattern}" does not say whose each file is.\nPut {{source}} where its name goes.')
    found = listing.matches(pattern, sources)
    encodes = [_Encode(file, fields.pop("source", next(iter(sources))), fields) for file, fields in found]
    if isinstance(wanted := table.get("sources"), list):
        if unknown := [name for name in wanted if str(name) not in sources]:
            raise ValueError(f'`sources` names "{unknown[0]}", which is no source.\nCorrect it.')
        encodes = [each for each in encodes if each.source in map(str, wanted)]
    if not encodes:
        raise ValueError(
            f'no file matches "{table["files"]}".\n'
            f"Paths start from the study's folder, and {{source}} is a source's name, such as "
            f'"{next(iter(sources))}".'
        )
    return _conditions(table, encodes)
