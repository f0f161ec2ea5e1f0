"""What is known of picture content: steps 1 and 2 of BT.1129 §3.4.2."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from midgrey.analysis.failure.results import Criticality
from midgrey.analysis.ratings import Floats


@dataclass(frozen=True)
class Programme:
    """The criticality of the test's sources and of a long run of programmes, measured alike."""

    sources: tuple[Criticality, ...]
    edges: Floats  # of the survey's bins, in bits per pixel
    amounts: Floats  # of programme in each bin, in any unit of time
    about: dict[str, object] = field(default_factory=dict)  # for the record
    warnings: tuple[str, ...] = ()

    @cached_property
    def criticality(self) -> dict[str, float]:
        return {row.source: row.mean for row in self.sources}

    def below(self, criticality: Floats) -> Floats:
        """The share of programme time that is less critical, from 0 to 1. Each bin is taken as even."""
        shares = np.append(0, self.amounts.cumsum()) / self.amounts.sum()
        return np.asarray(np.interp(criticality, self.edges, shares))

    def outside(self, tested: Floats) -> tuple[float, float]:
        """Per cent of programme time below and above the criticalities tested."""
        low, high = self.below(np.array([tested.min(), tested.max()])).tolist()
        return 100 * low, 100 * (1 - high)
