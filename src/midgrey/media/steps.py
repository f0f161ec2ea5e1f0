"""The steps of a condition, as the study file spells them.

A step maps a clip to a clip, so steps compose freely. A new kind is a subclass of `Step` and a row in
`STEP_KINDS`. The work is imported within `apply`, so that reading a study file does not load FFmpeg.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import AliasChoices, BeforeValidator, Field, SerializeAsAny, field_validator, model_validator

from midgrey.errors import suggest
from midgrey.media.codecs import CODECS, Codec
from midgrey.media.command import Command
from midgrey.media.conversion import Convert
from midgrey.media.downstream import Matte, SlowMotion, Zoom
from midgrey.media.formats import PictureFormat, planar_layout, planar_name
from midgrey.media.keys import Bitrate, PixelFormat, Scaler, one_of
from midgrey.media.step import Step as Step
from midgrey.media.transport.steps import BitErrors, Multiplex, PacketLoss
from midgrey.units import LARGEST_SIDE, parse_size

if TYPE_CHECKING:
    from midgrey.media.clip import Bench, Clip

# Study files travel between laboratories, so no encoder option may read or write a file.
_FILE_OPTION = re.compile(
    r"file|stat|csv|dump|recon|analysis|pass|cqm|scalinglist|dhdr10|rpu|filmgrain$|aomfilm|table|clbin|json|path"
)


class Encode(Step):
    """Encode, then decode."""

    passes = 2

    encode: Annotated[str, one_of("codec", **{name: codec.spellings for name, codec in CODECS.items()})]
    bitrate: Bitrate | None = Field(None, validation_alias=AliasChoices("bitrate", "bit_rate"))
    quantiser: int | None = Field(None, validation_alias=AliasChoices("quantiser", "quantizer", "qp"))
    crf: int | None = None
    preset: str | None = None
    gop: int | None = Field(None, ge=1, le=100_000)  # most frames from one key frame to the next
    b_frames: int | None = Field(None, ge=0, le=16)
    pixel_format: PixelFormat | None = None
    options: dict[str, str] = Field(default_factory=dict)

    @property
    def codec(self) -> Codec:
        return CODECS[self.encode]

    @field_validator("options", mode="before")
    @classmethod
    def _plain_options(cls, options: object) -> object:
        if not isinstance(options, dict):
            raise ValueError(
                'options is not a table.\nWrite it as options = { aq-mode = 2, deblock = "1,1" }.'
            )
        plain = {key: str(int(value) if isinstance(value, bool) else value) for key, value in options.items()}
        for key, value in plain.items():
            if not re.fullmatch(r"\w[\w-]*", key) or not re.fullmatch(r"[\w.,+/() -]+", value):
                raise ValueError(f'{key} = "{value}" is not one option.\nGive each a key; write "," for ":".')
            if _FILE_OPTION.search(re.sub("[_-]", "", key.lower())) and key != "film-grain":
                raise ValueError(
                    f"{key} would have the encoder use a file.\nRemove it, or supply your own files."
                )
        return plain

    @model_validator(mode="after")
    def _suits_the_codec(self) -> Self:
        codec = self.codec
        given = [key for key in ("bitrate", "quantiser", "crf") if getattr(self, key) is not None]
        if len(given) != 1:
            cause = (
                f"{' and '.join(given)} exclude each other" if given else "The step sets no rate or quality"
            )
            raise ValueError(f'{cause}.\nGive one of bitrate = "2M", quantiser = 28 or crf = 28.')
        for key, allowed in (("crf", codec.crfs), ("preset", codec.presets), ("b_frames", codec.b_frames)):
            if getattr(self, key) is not None and not allowed:
                raise ValueError(
                    f"{codec.label} has no {key}.\nRemove it; use bitrate or quantiser for quality."
                )
        for key, value, span in (
            ("quantiser", self.quantiser, codec.quantisers),
            ("crf", self.crf, codec.crfs),
        ):
            if value is not None and value not in span:
                raise ValueError(f"{codec.label} has no {key} {value}.\nUse {span[0]} to {span[-1]}.")
        if self.preset is not None and self.preset not in codec.presets:
            raise ValueError(
                f'{codec.label} has no preset "{self.preset}".\n{suggest(self.preset, codec.presets)}'
            )
        layouts = [(chroma, depth) for chroma in codec.chromas for depth in codec.depths]
        if self.pixel_format is not None and planar_layout(self.pixel_format) not in layouts:
            names = ", ".join(planar_name(*layout) for layout in layouts)
            raise ValueError(f'{codec.label} cannot code "{self.pixel_format}" here.\nUse one of: {names}.')
        return self

    def apply(self, clip: Clip, bench: Bench) -> Clip:
        from midgrey.media.encoding import encode_and_decode

        return encode_and_decode(clip, self, bench)


class Scale(Step):
    """Resize. The picture keeps its shape, and is brought back to the source's size for the screen."""

    scale: str  # "960x540", "540p", a factor, or "source"
    filter: Scaler | None = None  # by default the study's

    @field_validator("scale", mode="before")
    @classmethod
    def _understood(cls, value: object) -> str:
        text = str(value).strip().lower()
        if text == "source" or (re.fullmatch(r"[1-9]\d{1,4}p", text) and int(text[:-1]) <= LARGEST_SIDE):
            return text
        if re.fullmatch(r"\d*\.?\d+", text) and 0.01 <= float(text) <= 8:
            return f"{float(text):g}"
        try:
            return "{}x{}".format(*parse_size(value))
        except ValueError:
            raise ValueError(
                f'"{value}" is not a size to scale to.\nUse "960x540", "540p", 0.5 or "source".'
            ) from None

    def size(self, current: PictureFormat, source: PictureFormat) -> tuple[int, int]:
        if self.scale == "source":
            return source.size
        if "x" in self.scale:
            return parse_size(self.scale)
        factor = int(self.scale[:-1]) / current.height if self.scale.endswith("p") else float(self.scale)
        width, height = (2 * max(1, round(side * factor / 2)) for side in current.size)
        return width, height

    def apply(self, clip: Clip, bench: Bench) -> Clip:
        from midgrey.media.convert import deinterlace, resize

        size = self.size(clip.format, bench.source)
        if size[1] != clip.format.height:
            clip = deinterlace(clip, bench.deinterlacer)
        return resize(clip, size, self.filter or bench.scaler)


STEP_KINDS: dict[str, type[Step]] = {
    "encode": Encode,
    "scale": Scale,
    "convert": Convert,
    "command": Command,
    "matte": Matte,
    "slow_motion": SlowMotion,
    "zoom": Zoom,
    "bit_errors": BitErrors,
    "packet_loss": PacketLoss,
    "multiplex": Multiplex,
}  # by the key that marks the kind


def parse_step(table: object) -> Step:
    if isinstance(table, Step):
        return table
    example = 'steps = [{ scale = "960x540" }, { encode = "h264", bitrate = "2M" }]'
    if not isinstance(table, dict):
        raise ValueError(f"A step is a table in braces.\nFor example: {example}")
    kinds = [key for key in table if key in STEP_KINDS]
    if len(kinds) != 1:
        cause = (
            f"One step cannot both {' and '.join(kinds)}" if kinds else "The step does not say what it does"
        )
        raise ValueError(f"{cause}.\nEach step has one of the keys {', '.join(STEP_KINDS)}: {example}")
    kind = STEP_KINDS[kinds[0]]
    aliases = [field.validation_alias for field in kind.model_fields.values()]
    known = [
        *kind.model_fields,
        *(name for a in aliases if isinstance(a, AliasChoices) for name in a.choices),
    ]
    for key in table:
        if key not in known:
            raise ValueError(
                f'"{key}" is not a key of the {kinds[0]} step.\n{suggest(key, kind.model_fields)}'
            )
    return kind.model_validate(table)


AnyStep = Annotated[SerializeAsAny[Step], BeforeValidator(parse_step)]
