"""How sliders' traces are packed in the store, and which of them stand."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from midgrey.standards.bt500 import SAMPLES_A_SECOND
from midgrey.study.store.records import plan_order

if TYPE_CHECKING:
    import polars as pl

# A trace is one 16-bit number for each sample, in tenths of a mark.
_PACKED, _STEPS, _GAP = np.dtype("<i2"), 10, -32768


class StoredTrace(NamedTuple):
    session: str
    trial: int
    place: str
    seat: int
    whole: bool
    marks: bytes
    take: int


def pack(marks: ArrayLike) -> bytes:
    """Marks, with NaN for a gap.

    >>> unpack(pack([61.3, float("nan"), 0])).tolist()
    [61.3, nan, 0.0]
    """
    steps = np.rint(np.asarray(marks, dtype=np.float64) * _STEPS)
    return np.where(np.isnan(steps), _GAP, steps).astype(_PACKED).tobytes()


def unpack(packed: bytes) -> NDArray[np.float64]:
    steps = np.frombuffer(packed, _PACKED)
    return np.where(steps == _GAP, np.nan, steps / _STEPS)


def _taken(trace: StoredTrace) -> NDArray[np.intp]:
    return np.flatnonzero(np.frombuffer(trace.marks, _PACKED) != _GAP)


def standing(traces: Iterable[StoredTrace]) -> list[StoredTrace]:
    """One for each observer and segment, from traces in the order played.

    That is their trace of the last take that played to its end; failing that, the fullest. Takes are never
    spliced, since a second viewing is not a continuation of the first.
    """
    best: dict[tuple[str, int, str], StoredTrace] = {}
    for trace in traces:
        key = trace.session, trace.trial, trace.place
        rival = best.get(key)
        if not rival or trace.whole or (not rival.whole and len(_taken(trace)) >= len(_taken(rival))):
            best[key] = trace
    return list(best.values())


def sample_frame(traces: list[StoredTrace]) -> "pl.DataFrame":
    """One row for each sample of these traces, by session, trial, seat and time."""
    import polars as pl  # a server has no use for it

    traces = sorted(traces, key=lambda trace: plan_order(trace.session, trace.trial, trace.seat))
    schema = {"session": pl.String, "trial": pl.Int32, "place": pl.String, "seat": pl.Int32}
    heads = pl.DataFrame([trace[:4] for trace in traces], schema, orient="row")
    indices = [_taken(trace) for trace in traces]
    marks = [unpack(trace.marks)[taken] for trace, taken in zip(traces, indices, strict=True)]
    rows = np.repeat(np.arange(len(traces), dtype=np.uint32), [len(taken) for taken in indices])
    return heads.select(pl.all().gather(pl.Series(rows))).with_columns(
        pl.Series("time", np.concatenate([np.empty(0), *indices]) / SAMPLES_A_SECOND),
        pl.Series("mark", np.concatenate([np.empty(0), *marks])),
    )
