"""Spatial and temporal information of ITU-T P.910, as VQEG's siti-tools computes them."""

import math

import numba
import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from midgrey.media.clip import Plane
from midgrey.media.formats import PictureFormat
from midgrey.media.measures.results import Edition, Transfer

Floats = NDArray[np.float64]
Row = NDArray[np.float32]

_SCALE = 255  # results are on an 8-bit scale at any depth
_kernel = numba.njit(nogil=True, cache=True, error_model="numpy", fastmath=True)


def _sdr_light(signal: Floats) -> Floats:
    """In cd/m², on a display that runs from 0.1 to 300."""
    return 299.9 * signal**2.4 + 0.1


def _hlg_light(signal: Floats) -> Floats:
    """In cd/m², on a display that runs from 0.01 to 1000 (BT.2100 Table 5, on luma alone)."""
    a = 0.17883277
    b, c = 1 - 4 * a, 0.5 - a * math.log(4 * a)
    scene = np.where(signal <= 0.5, signal**2 / 3, (np.exp((signal - c) / a) + b) / 12)
    return 999.99 * scene**1.2 + 0.01


def _pq_signal(light: Floats) -> Floats:
    """The inverse EOTF of BT.2100 Table 4."""
    power = (light / 10_000) ** (2610 / 16384)
    return ((3424 + 77216 * power) / (4096 + 76544 * power)) ** (2523 / 32)


_LIGHT = {"sdr": _sdr_light, "hlg": _hlg_light}


class SitiMeter:
    """Holds no frame, so threads can share it. Codes beyond black and white count as black and white."""

    def __init__(self, format: PictureFormat, edition: Edition, transfer: Transfer) -> None:
        black, span, _, _ = format.levels
        self._limits = black, black + span
        self._table: Row = np.empty(0, np.float32)
        self._unit = _SCALE / span
        if edition == "current" and transfer in _LIGHT:  # otherwise the codes are measured as they are
            # An entry for all that the sample type holds, since a file may overstep its stated depth.
            codes = np.arange(1 << (8 if format.depth == 8 else 16))
            signal = np.clip((codes - black) / span, 0, 1)
            self._table, self._unit = _pq_signal(_LIGHT[transfer](signal)).astype(np.float32), _SCALE

    def __call__(self, luma: Plane, before: Plane | None) -> tuple[float, float]:
        """SI, and TI against the frame before, which is 0 if there is none."""
        now = _flat(luma)
        earlier = now if before is None else _flat(before)
        si, ti = _deviations(*now, *earlier, *luma.shape, self._table, *self._limits)
        return si * self._unit, ti * self._unit


def _flat(plane: Plane) -> tuple[Plane, int]:
    """A plane's memory, padding included, and its stride in samples. numba vectorises only such arrays."""
    if plane.strides[1] != plane.itemsize or plane.strides[0] < 0:
        plane = plane.copy()
    (height, width), stride = plane.shape, plane.strides[0] // plane.itemsize
    return as_strided(plane, ((height - 1) * stride + width,), (plane.itemsize,), writeable=False), stride


@_kernel  # type: ignore[untyped-decorator]
def _load(codes: Plane, table: Row, black: int, white: int, row: Row) -> None:
    if len(table):
        for x in range(len(row)):
            row[x] = table[codes[x]]
    else:
        low, high = np.float32(black), np.float32(white)
        for x in range(len(row)):
            row[x] = min(max(np.float32(codes[x]), low), high)


# Sums are in double precision: a fade or a ramp has a large mean and almost no spread.
@_kernel  # type: ignore[untyped-decorator]
def _difference_sums(row: Row, before: Row) -> tuple[float, float]:
    total = squares = 0.0
    for x in range(len(row)):
        difference = np.float64(row[x] - before[x])
        total += difference
        squares += difference * difference
    return total, squares


@_kernel  # type: ignore[untyped-decorator]
def _sobel_sums(above: Row, row: Row, below: Row) -> tuple[float, float]:
    total = squares = 0.0
    for x in range(len(row) - 2):
        falling, rising = below[x + 2] - above[x], above[x + 2] - below[x]
        across = falling + rising + np.float32(2) * (row[x + 2] - row[x])
        down = falling - rising + np.float32(2) * (below[x + 1] - above[x + 1])
        magnitude = np.float64(np.sqrt(across * across + down * down))
        total += magnitude
        squares += magnitude * magnitude
    return total, squares


@_kernel  # type: ignore[untyped-decorator]
def _deviation(total: float, squares: float, count: int) -> float:
    return math.sqrt(max(squares / count - (total / count) ** 2, 0.0))


@_kernel  # type: ignore[untyped-decorator]
def _deviations(
    now: Plane,
    stride: int,
    before: Plane,
    stride_before: int,
    height: int,
    width: int,
    table: Row,
    black: int,
    white: int,
) -> tuple[float, float]:
    """One pass down the picture, holding four rows, which stay in the processor's cache."""
    rows, earlier = np.empty((3, width), np.float32), np.empty(width, np.float32)
    edges = edge_squares = changes = change_squares = 0.0
    for y in range(height):
        _load(now[y * stride :], table, black, white, rows[y % 3])
        _load(before[y * stride_before :], table, black, white, earlier)
        total, squares = _difference_sums(rows[y % 3], earlier)
        changes, change_squares = changes + total, change_squares + squares
        if y >= 2:
            total, squares = _sobel_sums(rows[(y - 2) % 3], rows[(y - 1) % 3], rows[y % 3])
            edges, edge_squares = edges + total, edge_squares + squares
    return (
        _deviation(edges, edge_squares, (height - 2) * (width - 2)),
        _deviation(changes, change_squares, height * width),
    )
