"""What tells conditions apart, as columns of the votes."""

import re
from typing import Annotated

from pydantic import AfterValidator

from midgrey.units import parse_bitrate, parse_rate

TARGET, HEIGHT, FRAME_RATE, QUANTISER = "target_bitrate", "height", "frame_rate", "quantiser"
# The columns that a study's votes have already.
_TAKEN = set(
    "observer stimulus source condition first second repetition score reference_mark test_mark "  # noqa: SIM905
    "reference_side session order seat position distance display voted_at late faulty_showing codec bitrate "
    "profile time simulated method scale".split()
)

_NOT_OF_PEOPLE = {
    TARGET,
    HEIGHT,
    FRAME_RATE,
    QUANTISER,
    "crf",
    "resolution",
    "shown_as",
    "condition_label",
    "test_part",
}


def _lines(text: str) -> int:
    if not (found := re.fullmatch(r"(?:\d+x)?([1-9]\d*)[pi]?", text.lower())):
        raise ValueError(f'"{text}" is not a height.\nWrite it as 540, "540p" or "960x540".')
    return int(found[1])


def factor_value(name: str, text: str) -> str | float:
    """A number, for the factors that midgrey also measures.

    >>> factor_value("target_bitrate", "2M"), factor_value("height", "960x540"), factor_value("preset", "8")
    (2000000, 540, '8')
    """
    if name in (QUANTISER, "crf") and text.isdecimal():
        return int(text)
    if name == FRAME_RATE:
        return round(float(parse_rate(text)), 3)
    return parse_bitrate(text) if name == TARGET else _lines(text) if name == HEIGHT else text


def _check_name(name: str, taken: set[str]) -> None:
    if name.lower() in taken or not re.fullmatch(r"[^\W\d]\w*", name):
        raise ValueError(f'"{name}" cannot name a factor.\nUse one word that no column of the votes has.')


def answer_name(name: str) -> str:
    _check_name(name, _TAKEN | _NOT_OF_PEOPLE)
    return name


def _usable(factors: dict[str, str]) -> dict[str, str]:
    for name, text in factors.items():
        _check_name(name, _TAKEN)
        factor_value(name, text)
    return factors


Factors = Annotated[dict[str, str], AfterValidator(_usable)]
