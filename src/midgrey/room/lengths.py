"""Lengths as people write them. The parsers raise ValueError("Cause.\\nRemedy."), as validators do."""

import math
import re
from dataclasses import dataclass

INCH = 0.0254
_METRES = {
    1.0: "m metre metres meter meters",
    0.01: "cm",
    0.001: "mm",
    INCH: "in in. inch inches \" '' ″ ”",
    12 * INCH: "ft foot feet ' ′",
}
_UNITS = {spelling: factor for factor, spellings in _METRES.items() for spelling in spellings.split()}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+(?:\.\d*|,(?!\d{3}\b)\d+)?|\.\d+))[\s-]*(\S*)\s*")


@dataclass(frozen=True)
class Distance:
    """In metres, or in picture heights."""

    value: float
    in_heights: bool

    def heights(self, picture_height: float | None) -> float | None:
        """None if that needs the picture's height in metres, and it is unknown."""
        if self.in_heights or not self.value:
            return self.value
        return self.value / picture_height if picture_height else None

    def metres(self, picture_height: float | None) -> float | None:
        if not self.in_heights or not self.value:
            return self.value
        return self.value * picture_height if picture_height else None

    def __str__(self) -> str:
        return f"{round(self.value, 4):g} {'H' if self.in_heights else 'm'}"


def parse_offset(value: object) -> Distance:
    """A distance to one side or the other.

    >>> str(parse_offset("-0,5H")), str(parse_offset("80 cm")), str(parse_offset(0))
    ('-0.5 H', '0.8 m', '0 m')
    """
    match = _QUANTITY.fullmatch(str(value).replace("−", "-"))
    if match and math.isfinite(number := float(match[1].replace(",", "."))):
        unit = match[2].lower()
        if unit == "h" or unit in _UNITS or not (number or unit):
            return Distance(number * _UNITS.get(unit, 1), unit == "h")
    cause = "has no unit" if match and not match[2] else "is not a length"
    raise ValueError(f'"{value}" {cause}.\nWrite it as "55in", "140 cm", "1.4 m" or, for a distance, "3H".')


def parse_distance(value: object) -> Distance:
    distance = parse_offset(value)
    if not 0.01 <= distance.value <= 1000:
        raise ValueError(f'"{value}" is no length in a viewing room.\nCheck the number and its unit.')
    return distance


def parse_metres(value: object) -> float:
    """
    >>> round(parse_metres('55"'), 3)
    1.397
    """
    distance = parse_distance(value)
    if distance.in_heights:
        raise ValueError(f'"{value}" is in picture heights.\nGive this length in inches, cm or m.')
    return distance.value


def picture_height(diagonal: float, aspect: float) -> float:
    """In the diagonal's unit; `aspect` is width over height.

    >>> round(picture_height(5, 4 / 3), 9)
    3.0
    """
    return diagonal / math.hypot(aspect, 1)
