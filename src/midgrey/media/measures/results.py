"""What is asked of a measurement, and what it gives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal

from midgrey.media.measures.criticality import CriticalitySettings

Metric = Literal["siti", "criticality", "entropy"]
Edition = Literal["current", "legacy"]  # of P.910's SI and TI
Transfer = Literal["sdr", "hlg", "pq"]


@dataclass(frozen=True)
class MeasureSettings:
    metrics: tuple[Metric, ...] = ("siti", "criticality")
    siti: Edition = "current"
    transfer: Transfer | None = None  # by default as each clip is tagged
    criticality: CriticalitySettings = field(default_factory=CriticalitySettings)

    def describe(self) -> list[str]:
        """A sentence for each metric."""
        summary = "maximum" if self.siti == "legacy" else "mean"
        sentences = {
            "siti": f"SI and TI follow the {self.siti} P.910, as the {summary} over frames.",
            "criticality": f"Criticality is in bits per pixel, from {self.criticality.describe()}.",
            "entropy": "Entropy is in bits per pixel, after intrafield or interframe prediction.",
        }
        return [sentences[metric] for metric in self.metrics]


@dataclass(frozen=True)
class Measures:
    """One clip's values for each frame, in display order. Those of a metric not asked for are empty."""

    settings: MeasureSettings
    format: str  # in words
    size: tuple[int, int]
    frames: int
    range: Literal["limited", "full"]  # as the luma was read
    transfer: Transfer
    si: tuple[float, ...] = ()
    ti: tuple[float, ...] = ()  # ti[n] is between frames n and n + 1
    criticality: tuple[float, ...] = ()  # bits per pixel
    entropy: tuple[float, ...] = ()  # bits per pixel
    warnings: tuple[str, ...] = ()

    @property
    def si_summary(self) -> float | None:
        return self._summary(self.si)

    @property
    def ti_summary(self) -> float | None:
        return self._summary(self.ti)

    @property
    def criticality_mean(self) -> float:
        return fmean(self.criticality)

    @property
    def criticality_sd(self) -> float:
        return spread(self.criticality)

    def _summary(self, values: Sequence[float]) -> float | None:
        """P.910 now takes the mean over frames, and used to take the maximum."""
        if not values:
            return None
        return max(values) if self.settings.siti == "legacy" else fmean(values)


def spread(values: Sequence[float]) -> float:
    """The standard deviation with divisor n: a clip's frames are all there is, not a sample.

    >>> spread([1, 3])
    1.0
    """
    mean = fmean(values)
    return math.sqrt(fmean((value - mean) ** 2 for value in values))
