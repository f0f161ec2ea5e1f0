"""The record of what `prepare` made."""

from dataclasses import dataclass

from midgrey.standards.bt500 import STILL_SECONDS
from midgrey.study.sessions import Length


@dataclass(frozen=True)
class Stimulus:
    """One source under one condition, ready to be shown."""

    source: str
    condition: str
    file: str  # relative to the study folder, with forward slashes
    checksum: str  # SHA-256 of that file
    width: int
    height: int
    frames: int
    rate: float  # frames a second
    still: bool = False  # one frame, to be held
    bitrate: float | None = None  # bit/s achieved by the last encoder, or by the user's file
    codec: str | None = None
    source_format: str = ""  # in words, for the report
    processing: tuple[str, ...] = ()  # in words and in order: de-interlacer, encoders, scaling filters

    @property
    def length(self) -> Length:
        return Length(STILL_SECONDS if self.still else self.frames / self.rate, self.still)


@dataclass(frozen=True)
class Manifest:
    stimuli: tuple[Stimulus, ...]

    def find(self, source: str, condition: str) -> Stimulus:
        return next(s for s in self.stimuli if (s.source, s.condition) == (source, condition))
