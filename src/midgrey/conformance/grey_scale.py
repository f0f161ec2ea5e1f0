"""Measured grey-scale luminances against BT.1886."""

from collections.abc import Sequence
from dataclasses import dataclass

from midgrey.standards.bt1886 import GREY_LEVELS, luminance


@dataclass(frozen=True)
class GreyLevel:
    """Luminances are in cd/m²."""

    display: str | None
    level: int  # per cent of the signal
    measured: float
    expected: float

    @property
    def error(self) -> float:
        """As a share of what was expected."""
        return self.measured / self.expected - 1 if self.expected else 0


def compare_grey_scale(measured: Sequence[float], display: str | None = None) -> list[GreyLevel]:
    """The curve runs through the measured black and white, so only the levels between can be out."""
    return [
        GreyLevel(display, level, value, luminance(level / 100, measured[-1], measured[0]))
        for level, value in zip(GREY_LEVELS, measured, strict=True)
    ]
