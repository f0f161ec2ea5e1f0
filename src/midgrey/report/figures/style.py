"""The look that all figures share, and their way into a page."""

import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from midgrey.analysis.ratings import Floats
from midgrey.analysis.results import Score
from midgrey.files import whole_file
from midgrey.progress import SILENT, Progress
from midgrey.report.fonts import USUAL, fonts_for, lettering, warn_of_boxes
from midgrey.report.words import Measure

WIDTH = 7.0  # inches: the text width of the printed page
FONT_POINTS = 8
MOST_NAMED, ROW_INCHES = 45, 0.18  # rows that fit one printed page, and the height of each
INK, QUIET, RULE = "#1c1c1c", "#5c5c5c", "#e2e2e2"
ACCENT, FAINT, SECOND, CAUTION = "#1f5fa8", "#9db7d6", "#d9730d", "#8a4b00"

# Marker and dash differ as well as hue, so that series stay apart in grey and for colour-blind readers.
_COLOURS = (ACCENT, SECOND, INK, "#4fb0e0", "#8c3a5e", "#999999")
_MARKERS = ("o", "s", "^", "D", "v", "P", "X")
_DASHES = ("-", "--", ":", "-.")
_CUTS = (1 / 3, 0, 1 / 8, 2 / 3, 1)  # where a long name may be cut, in order of preference

_STYLE: dict[str, Any] = {
    "text.parse_math": False,
    "font.size": FONT_POINTS,
    "axes.titlesize": FONT_POINTS + 0.5,
    "axes.edgecolor": "#999999",
    "axes.labelcolor": QUIET,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": RULE,
    "xtick.color": QUIET,
    "ytick.color": QUIET,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 4.5,
    "svg.fonttype": "none",  # the browser draws the text, with fonts for every script
}


@contextmanager
def styled_figure(height: float, *, simulated: bool) -> Iterator[Figure]:
    """A figure to draw on within the block, whatever the user's own matplotlib settings."""
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=(WIDTH, height))
        if simulated:
            figure.text(
                0.995,
                1 - 0.03 / height,
                "SIMULATED VOTES",
                ha="right",
                va="top",
                color=CAUTION,
                weight="bold",
            )
        yield figure


def set_margins(figure: Figure, *, left: float, right: float, top: float, bottom: float) -> None:
    """In inches. matplotlib's own layout would measure text in a font that the page does not use."""
    height = figure.get_figheight()
    figure.subplots_adjust(
        left=left / WIDTH, right=1 - right / WIDTH, top=1 - top / height, bottom=bottom / height
    )


def series_style(index: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
    }


def text_width(text: str) -> float:
    """A generous guess, in inches."""
    ems = sum(1 if unicodedata.east_asian_width(c) in "WF" else 0.72 if c.isupper() else 0.58 for c in text)
    return ems * FONT_POINTS / 72


def fitted(text: str, inches: float, head: float = 1 / 3) -> str:
    """One line that fits. The middle goes, since file names differ at their ends.

    `head` is the share of the letters kept that come from the start.

    >>> fitted("american_football_harmonic_200kbps_h264.mp4", 1.5)
    'america…00kbps_h264.mp4'
    """
    line = shown = " ".join(text.split())
    kept = min(len(line), 200)
    while text_width(shown) > inches and kept > 3:
        kept -= 1
        first = int(kept * head)
        shown = f"{line[:first]}…{line[len(line) - kept + first :]}"
    return shown


def fitted_apart(names: Sequence[str], inches: float) -> list[str]:
    """Each name fitted, all cut at the place that leaves most of them different."""
    tried = []
    for head in _CUTS:
        tried.append([fitted(name, inches, head) for name in names])
        if len(set(tried[-1])) == len(set(names)):
            break
    return max(tried, key=lambda shown: len(set(shown)))


def points(rows: Sequence[Score]) -> tuple[Floats, Floats]:
    """Scores and their margins. One that does not exist is NaN, which is not drawn."""
    return np.array([row.score for row in rows], float), np.array([row.margin for row in rows], float)


def score_limits(rows: Sequence[Score], measure: Measure) -> tuple[float, float]:
    """The whole scale, or for differences zero and the data; always with every interval."""
    ends = [end for row in rows for end in (row.score, row.ci_low, row.ci_high) if end is not None]
    ends += [measure.scale.low, measure.scale.high] if measure.larger_is_better else [0, 10]
    room = (max(ends) - min(ends)) * 0.03
    return min(ends) - room, max(ends) + room


def score_label(measure: Measure) -> str:
    return measure.name + ("" if measure.larger_is_better else " (larger is worse)")


def score_upwards(axes: Axes, limits: tuple[float, float]) -> None:
    """Put the score on the vertical axis."""
    axes.set_ylim(limits)
    axes.locator_params(axis="y", nbins=6, integer=True, steps=[1, 2, 5, 10])
    axes.grid(axis="y")


def to_svg(figure: Figure, name: str) -> str:
    """An `<svg>` element whose ids do not clash with those of a figure with another name."""
    text = io.StringIO()
    with lettering([USUAL], _STYLE | {"svg.hashsalt": name}):
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    return re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])


def save(figure: Figure, path: Path, progress: Progress = SILENT) -> str:
    """Write a figure in the format that the path's suffix names. Return the characters left as boxes."""
    fonts: Sequence[str] = [USUAL]
    lacking = ""
    if path.suffix.lower() != ".svg":  # whose text the viewer draws
        texts = figure.findobj(Text)
        fonts, lacking = fonts_for("".join(text.get_text() for text in texts))
        for text in texts if fonts[1:] else ():
            text.set_fontfamily(fonts)
    with lettering(fonts, _STYLE | {"svg.hashsalt": path.stem}), whole_file(path) as partial:
        figure.savefig(partial)
    warn_of_boxes(lacking, path.name, progress)
    return lacking
