"""An A4 page to draw on, in millimetres from its top left corner."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Literal

from matplotlib import font_manager
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

WIDTH, HEIGHT = 210, 297
BLUE, BLACK, GREY = "#1f5fa8", "#000000", "#5c5c5c"
_MM_PER_INCH = 25.4
_MM_PER_POINT = _MM_PER_INCH / 72
_LEADING = 1.2
_LEAST_POINTS = 5

Point = tuple[float, float]


class Canvas:
    def __init__(self, fonts: tuple[str, ...]) -> None:
        self._fonts = fonts
        self.figure = Figure(figsize=(WIDTH / _MM_PER_INCH, HEIGHT / _MM_PER_INCH))
        self._mm = Affine2D().scale(1 / WIDTH, -1 / HEIGHT).translate(0, 1) + self.figure.transFigure

    def lines(self, paths: Sequence[Sequence[Point]], colour: str = BLUE, points: float = 0.7) -> None:
        # Butt ends, so that the ink is no longer than the line.
        self.figure.add_artist(
            LineCollection(paths, colors=colour, linewidths=points, capstyle="butt", transform=self._mm)
        )

    def text(
        self,
        at: Point,
        text: str,
        points: float = 9,
        *,
        colour: str = BLUE,
        align: Literal["left", "center", "right"] = "left",
        bold: bool = False,
        within: Point | None = None,
    ) -> None:
        """Centred on the height of `at`. It is wrapped, and then made smaller, to fit `within` a box."""
        if within:
            text, points = _fitted(text, points, within, self._fonts, bold)
        self.figure.text(
            *at,
            text,
            transform=self._mm,
            fontproperties=_font(self._fonts, points, bold),
            color=colour,
            ha=align,
            va="center" if "\n" in text else "center_baseline",
        )


@contextmanager
def page_of(pdf: PdfPages, fonts: tuple[str, ...]) -> Iterator[Canvas]:
    canvas = Canvas(fonts)
    yield canvas
    pdf.savefig(canvas.figure)  # type: ignore[no-untyped-call]


def _font(fonts: tuple[str, ...], points: float, bold: bool) -> font_manager.FontProperties:
    return font_manager.FontProperties(family=list(fonts), size=points, weight="bold" if bold else "normal")


@lru_cache(maxsize=256)
def _fitted(text: str, points: float, box: Point, fonts: tuple[str, ...], bold: bool) -> tuple[str, float]:
    text = " ".join(text.split())

    def width(line: str) -> float:
        measures = text_to_path.get_text_width_height_descent(line, _font(fonts, points, bold), ismath=False)
        return float(measures[0]) * _MM_PER_POINT

    while text:
        most = max(1, int(box[1] / (points * _LEADING * _MM_PER_POINT)))
        last_try = points <= _LEAST_POINTS
        letters = max(1, int(len(text) * box[0] / width(text)))
        # Scripts with no spaces between words can only be broken within what looks like one.
        lines = textwrap.wrap(text, letters, break_long_words=last_try or max(text) >= "\u0e00")
        if last_try or (len(lines) <= most and max(map(width, lines)) <= box[0]):
            return "\n".join(lines), points
        points -= 0.5
    return text, points
