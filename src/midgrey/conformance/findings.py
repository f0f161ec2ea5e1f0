"""A requirement and its readings, put into words."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from midgrey.conformance.readings import Reading
from midgrey.standards.items import ITEMS, Item
from midgrey.standards.requirements import Basis, Near, Requirement, Status, Strength, Within, figure, show
from midgrey.study.file.model import Study
from midgrey.text import first_few

WORST_FIRST: tuple[Status, ...] = ("breached", "departed", "unknown", "interim", "met")
_MOST_NAMED = 4
_HEADINGS = {
    "display": "[[display]]",
    "room": "[room]",
    "assessment": "[assessment]",
    "source": "each [[source]]",
}


@dataclass(frozen=True)
class Finding:
    clause: str
    item: str
    status: Status
    value: str | None  # in words, with its unit; None if nothing is known
    limit: str
    message: str  # the whole finding as a sentence
    remedy: str  # empty if it is met
    strength: Strength
    basis: Basis


def finding(requirement: Requirement, readings: Sequence[Reading], study: Study) -> Finding:
    """The worst of the readings decides, and those that share its status are named."""
    item = ITEMS[requirement.fact]
    judged = [(requirement.judge(reading.value), reading) for reading in readings or [Reading(None)]]
    status = min((status for status, _ in judged), key=WORST_FIRST.index)
    worst = [_exact(reading, requirement, item.unit) for own, reading in judged if own == status]
    value = _value(worst, item.unit, whole=len(worst) == len(judged))
    limit = requirement.limit.describe(item.unit)
    if requirement.interim:
        limit += f" (interim: {requirement.interim.describe(item.unit)})"
    remedy = ""
    if status == "unknown":
        remedy = item.ask or _keys_to_give(item, study)
    elif status != "met":
        others = dict.fromkeys(reading.remedy for reading in worst if reading.remedy)
        remedy = " ".join([item.change + _aim(requirement, worst), *others])
    asked = "Advised" if requirement.strength == "recommended" else "Asked for"
    message = f"{item.title}: {value or 'not known'}. {asked}: {limit}. {remedy}".strip()
    return Finding(
        requirement.clause,
        item.title,
        status,
        value,
        limit,
        message,
        remedy,
        requirement.strength,
        requirement.basis,
    )


def _exact(reading: Reading, requirement: Requirement, unit: str) -> Reading:
    """With more digits where three would round the value onto the other side of its limit."""
    value = reading.value
    if reading.text or not isinstance(value, float):
        return reading
    for digits in range(3, 10):
        if requirement.judge(float(figure(value, digits=digits))) == requirement.judge(value):
            break
    return reading if digits == 3 else replace(reading, text=figure(value, unit, digits))


def _value(readings: Sequence[Reading], unit: str, *, whole: bool) -> str | None:
    """`whole` is whether these are all the readings, so that naming their places adds nothing."""
    places: defaultdict[str, list[str]] = defaultdict(list)
    for reading in readings:
        text = reading.text or ("" if reading.value is None else show(reading.value, unit))
        places[text].append(reading.where)
    if whole and len(places) == 1:
        return next(iter(places)) or None
    values = [reading.value for reading in readings if not reading.text]
    numbers = [float(v) for v in values if isinstance(v, int | float) and not isinstance(v, bool)]
    if whole and len(numbers) == len(readings):
        return f"{figure(min(numbers))} to {figure(max(numbers), unit)}"
    return first_few([_at(text or "not known", where) for text, where in places.items()], _MOST_NAMED, "; ")


def _at(text: str, places: Sequence[str]) -> str:
    named = first_few(list(dict.fromkeys(filter(None, places))), _MOST_NAMED)
    return f"{text} ({named})" if named else text


def _aim(requirement: Requirement, readings: Sequence[Reading]) -> str:
    """The limit in the unit that is read off a meter or a tape."""
    worths = {reading.worth for reading in readings}
    worth = worths.pop() if len(worths) == 1 else None
    if worth is None or not isinstance(requirement.limit, Within | Near):
        return ""
    return f" Aim for {requirement.limit.span(worth[1], worth[0])}."


def _keys_to_give(item: Item, study: Study) -> str:
    tables: dict[str, Sequence[object]] = {
        "display": study.displays,
        "room": [study.room],
        "assessment": [study.assessment],
        "source": [source for source in study.sources if not source.training],
    }
    known = {  # by another key
        "distance": all(study.distance_of(seat + 1) for seat in range(study.seats)),
        "peak_luminance": all(display.peak for display in study.displays),
        "aspect": all(display.has_shape for display in study.displays),
    }
    missing = defaultdict(list)
    for table, _, key in (name.partition(".") for name in item.keys.split()):
        if not known.get(key) and any(getattr(entry, key) is None for entry in tables[table]):
            missing[_HEADINGS[table]].append(f"`{key}`")
    asked = (f"{' and '.join(keys)} under {heading}" for heading, keys in missing.items())
    return f"Give {', and '.join(asked)}."
