"""What every kind of step is."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar

from midgrey.schema import Table

if TYPE_CHECKING:
    from midgrey.media.clip import Bench, Clip


class Step(Table):
    passes: ClassVar[int] = 0  # slow passes over the clip, for the progress bar

    @property
    def inputs(self) -> tuple[str, ...]:
        """Files in the study's folder on which its pictures depend."""
        return ()

    @abstractmethod
    def apply(self, clip: Clip, bench: Bench) -> Clip: ...
