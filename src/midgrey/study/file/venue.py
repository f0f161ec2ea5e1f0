"""The study file's [[display]] and [room] tables."""

import re
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from midgrey.media.picture.study_keys import Size, one_of
from midgrey.room.geometry import picture_aspect
from midgrey.room.lengths import Distance, parse_distance, parse_metres, parse_offset, picture_height
from midgrey.schema import Table
from midgrey.study.file import light
from midgrey.study.file.assessment import Text
from midgrey.units import parse_ratio

Metres = Annotated[float, PlainValidator(parse_metres)]
ViewingDistance = Annotated[Distance, PlainValidator(parse_distance)]
_Luminance = Annotated[float, PlainValidator(light.parse_luminance)]  # cd/m²
_Technology = Annotated[
    Literal["lcd", "oled", "plasma", "led", "projector", "crt"],
    one_of(
        "display technology",
        lcd="qled miniled",
        oled="qdoled",
        plasma="pdp",
        led="microled",
        projector="",
        crt="tube",
    ),
]
_Grade = Annotated[
    Literal["professional", "consumer"],
    one_of("grade of display", professional="reference studio broadcast", consumer="domestic tv"),
]
_Standard = Annotated[
    Literal["sdtv", "hdtv", "uhdtv"], one_of("television standard", sdtv="sd", hdtv="hd", uhdtv="uhd")
]

STANDARDS = ("sdtv", "hdtv", "uhdtv")
_SD_LINES, _HD_LINES = 625, 1200  # the most of each
_FILLED = 0.95  # of the screen's width or height: 704 of 720 samples fill it, and 1036 of 1080 lines
_SCALING = re.compile(r"\b(up-?|re)?scal(ing|er|es|ed)\b|\bup-?(scale|conver)", re.IGNORECASE)
_DENIED = re.compile(r"\b(no|not|without|off|disabled)\b", re.IGNORECASE)


def _none_or_words(value: object) -> object:
    text = ", ".join(map(str, value)) or "none" if isinstance(value, list) else str(value).strip()
    return {"false": "none", "no": "none", "off": "none", "none": "none", "true": "some"}.get(
        text.lower(), text
    )


_NoneOrWords = Annotated[str, BeforeValidator(_none_or_words), Field(min_length=1)]


class Display(Table):
    name: str | None = None  # needed where there are several
    diagonal: Metres | None = None
    resolution: Size | None = None
    aspect: Annotated[Fraction, PlainValidator(parse_ratio)] | None = None

    make: Text | None = None
    model: Text | None = None
    technology: _Technology | None = None
    grade: _Grade | None = None
    standard: _Standard | None = None  # by default that of its resolution

    peak_luminance: _Luminance | None = None  # of 100 % white
    black_luminance: _Luminance | None = None  # of 0 % black, in a dark room
    inactive_luminance: _Luminance | None = None  # switched off, in the room's light
    contrast: Annotated[float, PlainValidator(light.parse_contrast)] | None = None  # black over white
    grey_scale: Annotated[tuple[float, ...], PlainValidator(light.parse_grey_scale)] | None = None
    centre_resolution: Text | None = None
    corner_resolution: Text | None = None

    pluge: bool | None = None  # brightness and contrast were set with it, in the room's light
    white_by_signal: bool | None = None  # white was lowered by scaling the signal, not the light
    component_input: bool | None = None
    deinterlacing: bool | None = None
    processing: _NoneOrWords | None = None  # scaling, frame-rate conversion, enhancement
    processing_artefacts: bool | None = None
    motion_artefacts: _NoneOrWords | None = None
    colour_shift: bool | None = None  # seen from any seat
    safe_area: bool | None = None  # the action-safe area is wholly visible

    @model_validator(mode="after")
    def _white_is_brightest(self) -> Self:
        darker = max(self.black_luminance or 0, self.inactive_luminance or 0)
        if self.peak is not None and self.peak <= darker:
            raise ValueError(
                f"the peak luminance, {self.peak:g} cd/m², is no brighter than black.\nCheck the luminances."
            )
        return self

    @property
    def peak(self) -> float | None:
        """In cd/m²: as stated, else the top of the grey scale."""
        return self.grey_scale[-1] if self.peak_luminance is None and self.grey_scale else self.peak_luminance

    @property
    def shape(self) -> float:
        """Width over height: as stated, else the usual one of its resolution, else 16:9."""
        return float(self.aspect or (picture_aspect(self.resolution) if self.resolution else Fraction(16, 9)))

    @property
    def has_shape(self) -> bool:
        """Whether `shape` rests on anything that the study states."""
        return bool(self.aspect or self.resolution)

    @property
    def height(self) -> float | None:
        """Of the picture, in metres."""
        return self.diagonal and picture_height(self.diagonal, self.shape)

    @property
    def running_standard(self) -> str | None:
        """A display can be run below the standard of its resolution, but not above."""
        return min(filter(None, (self.standard, self._native_standard)), key=STANDARDS.index, default=None)

    @property
    def _native_standard(self) -> str | None:
        size = self.resolution
        return STANDARDS[sum(size[1] > most for most in (_SD_LINES, _HD_LINES))] if size else None

    @property
    def _enlarges(self) -> bool:
        """Whether it is said to scale its input, or is run below the standard of its resolution."""
        clauses = re.split(r"[,;]", self.processing or "")
        scales = any(_SCALING.search(each) and not _DENIED.search(each) for each in clauses)
        return scales or self.running_standard != self._native_standard

    def share_filled(self, size: tuple[int, int]) -> float:
        """H of such pictures over the screen's. No player enlarges them; black bars count as picture."""
        if not self.resolution or self._enlarges:
            return 1
        share = max(size[0] / self.resolution[0], size[1] / self.resolution[1])
        return 1 if share >= _FILLED else share


def _gap(value: object) -> float:
    return parse_metres(value) if parse_offset(value).value else 0


class Room(Table):
    distance: ViewingDistance | None = None  # of every seat that has no [[position]] distance of its own
    illuminance: Annotated[float, PlainValidator(light.parse_illuminance)] | None = None  # on the screen

    # The lit surface behind the display, taken to be centred on it.
    background_luminance: _Luminance | None = None
    background_chromaticity: (
        Annotated[light.Chromaticity, PlainValidator(light.parse_chromaticity)] | None
    ) = None
    background_width: Metres | None = None
    background_height: Metres | None = None
    background_gap: Annotated[float, PlainValidator(_gap)] = 0  # from the screen's plane back to it

    # The recording device of a continuous test.
    slider_travel: Metres | None = None
    slider_sprung: bool | None = None
    slider_fixed: bool | None = None
