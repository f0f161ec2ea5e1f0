"""The columns of the votes that say how each stimulus was made."""

from collections import defaultdict
from collections.abc import Mapping

import polars as pl

from midgrey.media.steps.encode import Encode
from midgrey.standards.bt500 import REFERENCE
from midgrey.study.file.factors import FRAME_RATE, HEIGHT, QUANTISER, TARGET, factor_value
from midgrey.study.file.material import Condition
from midgrey.study.file.model import Study
from midgrey.study.preparation.manifest import Manifest, Stimulus
from midgrey.study.preparation.recipes import conditions_of

Factors = Mapping[str, str | float | None]
_CODEC, _RESOLUTION = "codec", "resolution"
_FOUND = (_CODEC, HEIGHT, _RESOLUTION, FRAME_RATE, TARGET, QUANTISER, "crf")  # with no word from the user


def with_factors(frame: pl.DataFrame, study: Study, manifest: Manifest | None) -> pl.DataFrame:
    """Add a column for whatever differs between the conditions of a source. The reference has no value."""
    if "condition" not in frame:
        return frame
    made = {(s.source, s.condition): s for s in manifest.stimuli} if manifest else {}
    rows = {
        (source.name, each.name): _factors(each, made.get((source.name, each.name)))
        for source in study.sources
        if not source.training
        for each in conditions_of(study, source)
        if each.name != REFERENCE
    }
    seen: dict[tuple[str, str], set[object]] = defaultdict(set)
    names = list(dict.fromkeys(name for row in rows.values() for name in row))
    for (source, _), row in rows.items():
        for name in names:
            seen[name, source] |= {row.get(name)} - ({None} if name in _FOUND else set())
    varied = {name for (name, _), values in seen.items() if len(values) > 1}
    varied -= {_CODEC} & set(frame.columns)  # once stimuli are made, they tell it
    if all(
        len(sizes) <= len(seen[HEIGHT, s]) for (name, s), sizes in list(seen.items()) if name == _RESOLUTION
    ):
        varied.discard(_RESOLUTION)  # the height says as much
    if not varied:
        return frame
    factors = pl.DataFrame(list(rows), ["source", "condition"], orient="row").with_columns(
        pl.Series(name, [row.get(name) for row in rows.values()], strict=False)
        for name in names
        if name in varied
    )
    return frame.join(factors, on=["source", "condition"], how="left", maintain_order="left")


def _factors(condition: Condition, made: Stimulus | None) -> Factors:
    found: dict[str, str | float | None] = dict.fromkeys(_FOUND)
    if encoders := [step for step in condition.steps if isinstance(step, Encode)]:
        last = encoders[-1]
        found |= {
            _CODEC: condition.codec or last.encode,
            TARGET: last.bitrate,
            QUANTISER: last.quantiser,
            "crf": last.crf,
        }
    if made and (sizes := made.coded_sizes):
        found[HEIGHT] = None if sizes[1:] else sizes[0][1]
        found[_RESOLUTION] = " to ".join("{}x{}".format(*size) for size in sizes)
        found[FRAME_RATE] = round(made.coded_rate, 3) if made.coded_rate and not made.still else None
    return found | {name: factor_value(name, text) for name, text in condition.factors.items()}
