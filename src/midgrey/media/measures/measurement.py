"""The measures of several clips, as `measure` gives them."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any

from midgrey.media.measures.results import Measures, MeasureSettings, spread
from midgrey.version import VERSION


@dataclass(frozen=True)
class Measurement:
    """`clips` maps each clip as it was given, or each source's name, to its measures."""

    settings: MeasureSettings
    clips: dict[str, Measures]
    suggested: tuple[str, ...] = ()  # from the least critical to the most

    def to_dict(self) -> dict[str, Any]:
        clips = [
            {"clip": name, "format": each.format, "frames": each.frames}
            | {"range": each.range, "transfer": each.transfer, **_summary(each)}
            | {key: list(values) for key, values in _series(each).items()}
            for name, each in self.clips.items()
        ]
        settings = {
            "metrics": list(self.settings.metrics),
            "siti": self.settings.siti,
            "transfer": self.settings.transfer,
            **asdict(self.settings.criticality),
            "version": VERSION,
        }
        return {"settings": settings, "clips": clips, "suggested": list(self.suggested)}

    def clip_rows(self) -> list[dict[str, object]]:
        return [
            {"clip": name, "frames": each.frames, "range": each.range, "transfer": each.transfer}
            | {key.removesuffix("_summary"): value for key, value in _summary(each).items()}
            | ({"suggested": name in self.suggested} if self.suggested else {})
            for name, each in self.clips.items()
        ]

    def frame_rows(self) -> Iterator[dict[str, object]]:
        """Frames count from 0, and the first has no TI. Each row carries the settings."""
        shared = {"siti": self.settings.siti, **asdict(self.settings.criticality)}
        for name, each in self.clips.items():
            columns = {key: (None, *v) if key == "ti" else v for key, v in _series(each).items()}
            for frame in range(each.frames):
                yield (
                    {"clip": name, "frame": frame, **{key: v[frame] for key, v in columns.items()}}
                    | {"range": each.range, "transfer": each.transfer, **shared}
                    | ({"suggested": name in self.suggested} if self.suggested else {})
                )


def _series(measures: Measures) -> dict[str, Sequence[float]]:
    keys = [
        key for each in measures.settings.metrics for key in (("si", "ti") if each == "siti" else (each,))
    ]
    return {key: getattr(measures, key) for key in keys}


def _summary(measures: Measures) -> dict[str, float | None]:
    found = {"si_summary": measures.si_summary, "ti_summary": measures.ti_summary} if measures.si else {}
    for key, values in (("criticality", measures.criticality), ("entropy", measures.entropy)):
        if values:
            found |= {f"{key}_mean": fmean(values), f"{key}_sd": spread(values)}
    return found
