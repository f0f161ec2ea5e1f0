"""Which votes belong to which system and error ratio."""

import re
from collections.abc import Iterator

import polars as pl

from midgrey.analysis.counted import as_text, parts
from midgrey.errors import MidgreyError
from midgrey.standards.bt500 import REFERENCE

BIT_ERRORS, PACKET_LOSS, UNSTATED = "bit_errors", "packet_loss", "errors"
COLUMNS = RATIO, KIND, SYSTEM = "error_ratio", "errors", "system"

# How a file may head its column of ratios, in lower case and without punctuation.
_HEADINGS = {
    UNSTATED: r"error(ratio|rate)",
    BIT_ERRORS: r"ber|biterror(s|ratio|rate)",
    PACKET_LOSS: r"plr|packetloss(ratio|rate)?",
}
_PER_CENT = r"%|per.?cent|pct"
_NONE = ("", "none", "-", "na", "n/a", "nan")


def ratio_column(frame: pl.DataFrame) -> tuple[str, str] | None:
    """The name of the column of error ratios, and what they count."""
    for kind, heading in _HEADINGS.items():
        for name in frame.columns:
            if re.fullmatch(heading, re.sub(rf"{_PER_CENT}|[\W_]", "", name.lower())):
                return name, kind
    return None


def with_ratios(frame: pl.DataFrame, origin: str) -> pl.DataFrame:
    """The votes with all of `COLUMNS`, and a source. A stimulus without errors has the ratio 0."""
    frame = frame.with_columns(source=as_text("source") if "source" in frame else pl.lit(""))
    if (found := ratio_column(frame)) is None:
        return frame.with_columns(pl.lit(0.0).alias(RATIO), *(pl.lit("").alias(c) for c in (KIND, SYSTEM)))
    name, kind = found
    texts = frame[name].cast(pl.String).fill_null("")
    ratios = {text: _ratio(text, name, origin) for text in texts.unique(maintain_order=True)}
    stated = as_text(KIND).replace("", kind) if kind == UNSTATED and KIND in frame else pl.lit(kind)
    frame = frame.with_columns(
        texts.replace_strict(ratios, return_dtype=pl.Float64).alias(RATIO), stated.alias(KIND)
    )
    if named := [name for name in frame.columns if name.lower() == SYSTEM]:
        return frame.with_columns(as_text(named[0]).alias(SYSTEM))
    # The reference passed through no system, so it is not the error-free point of any.
    is_source = (as_text("condition") == REFERENCE) & (pl.col(RATIO) == 0) if "condition" in frame else False
    return frame.with_columns(pl.when(is_source).then(None).otherwise(_system(frame)).alias(SYSTEM))


def systems(frame: pl.DataFrame, origin: str) -> Iterator[tuple[str, str, pl.DataFrame]]:
    """Each system and kind of error, with its votes by rising ratio, those without errors included."""
    clean = frame.filter(pl.col(RATIO) == 0)
    for (system, kind), struck in parts(frame.filter(pl.col(RATIO) > 0), [SYSTEM, KIND]):
        own = clean.filter(pl.col(SYSTEM) == system, pl.col("source").is_in(struck["source"].implode()))
        votes = pl.concat([own, struck]).sort(RATIO, maintain_order=True)
        for _, cell in parts(votes.unique("stimulus", maintain_order=True), ["source", RATIO]):
            if len(cell) > 1 and cell["source"][0]:
                first, second = cell["stimulus"][:2]
                raise MidgreyError(
                    origin,
                    f'"{first}" and "{second}" share a source and an error ratio, yet are two stimuli.',
                    'Add a column "system" that tells them apart, in the votes or with --metadata.',
                )
        yield system, kind, votes


def _ratio(text: str, column: str, origin: str) -> float:
    if text.strip().lower() in _NONE:
        return 0.0
    try:
        ratio = float(text.replace(",", ".").replace("−", "-").rstrip("% "))
    except ValueError:
        ratio = -1
    if "%" in text or re.search(_PER_CENT, column.lower()):
        ratio /= 100
    if not (ratio == 0 or 1e-30 <= ratio <= 1):
        raise MidgreyError(
            f'{origin}, column "{column}"',
            f'"{text}" is not an error ratio.',
            'Give a number from 0 to 1, such as 1e-5. For percentages, put "%" in the heading.',
        )
    return ratio


def _system(frame: pl.DataFrame) -> pl.Expr:
    """A name from the settings that stay the same while the ratio changes."""
    struck = frame.filter(pl.col(RATIO) > 0)
    steady = [
        name
        for name in ("condition", "bitrate")
        if name in frame and struck.select((pl.col(RATIO).n_unique().over(name) > 1).all()).item()
    ]
    if "condition" in steady:
        return as_text("condition")
    words = [as_text("codec")] if "codec" in frame else []
    if steady:
        words.append((pl.col("bitrate") / 1e6).cast(pl.String).str.strip_suffix(".0") + " Mbit/s")
    return pl.concat_str(words, separator=" ", ignore_nulls=True) if words else pl.lit("the system")
