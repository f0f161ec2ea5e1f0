"""Installed fonts for the scripts that matplotlib's own lacks, where it must draw the letters itself."""

import logging
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

import matplotlib.style
from matplotlib import font_manager

from midgrey.progress import Progress

USUAL = "DejaVu Sans"  # comes with matplotlib, and has Latin, Greek, Cyrillic, Arabic and Hebrew
_MOST_QUOTED = 20  # characters


def fonts_for(text: str) -> tuple[tuple[str, ...], str]:
    """Font families that together can print `text`, and the characters that no installed font has."""
    letters = frozenset(character for character in text if character.isprintable() and character.strip())
    lacking = letters - _held(_file(USUAL), letters)
    others, lacking = _fallbacks(lacking) if lacking else ((), lacking)
    return (USUAL, *others), "".join(sorted(lacking))


def warn_of_boxes(lacking: Iterable[str], where: str, progress: Progress) -> None:
    if characters := "".join(sorted(set(lacking))):
        progress.warn(
            f'No installed font has "{characters[:_MOST_QUOTED]}", so boxes stand there in {where}. Install '
            "one that does, and run this again. Noto Sans CJK has Chinese, Japanese and Korean "
            "(fonts-noto-cjk on Debian and Ubuntu)."
        )


@contextmanager
def lettering(fonts: Sequence[str], settings: dict[str, Any]) -> Iterator[None]:
    """For saving what is set in `fonts`, under these matplotlib settings and none of the user's own."""
    log = logging.getLogger("matplotlib.font_manager")
    level = log.level
    log.setLevel(logging.ERROR)  # it logs each use of a font that has no bold
    try:
        # Publishers refuse Type 3, but matplotlib writes a malformed Type 42 from PostScript outlines.
        embedding = {"pdf.fonttype": 3 if any(map(_has_postscript_outlines, fonts)) else 42}
        with matplotlib.style.context(["default", settings, embedding]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # `warn_of_boxes` says it once
            yield
    finally:
        log.setLevel(level)


@lru_cache(maxsize=64)
def _fallbacks(lacking: frozenset[str]) -> tuple[tuple[str, ...], frozenset[str]]:
    """As few families as will do, so that one word is not set in several."""
    installed = _installed()
    held = {file: _held(file, lacking) for file in set(installed.values())}
    region = _region(lacking)
    preferred = sorted(installed, key=lambda name: ("Sans" not in name, "Mono" in name, region not in name))
    chosen = []
    while lacking and preferred:
        best = max(preferred, key=lambda name: len(held[installed[name]] & lacking))
        if not held[installed[best]] & lacking:
            break
        chosen.append(best)
        lacking -= held[installed[best]]
    return tuple(chosen), lacking


def _installed() -> dict[str, str]:
    """A file of each family, by name."""
    manager = font_manager.fontManager
    # matplotlib lists the fonts when it is first used, and never looks for new ones.
    for file in set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):  # damaged, or bitmaps only
            manager.addfont(file)
    # A last-resort font has a placeholder for every character, and macOS keeps those with a dot to itself.
    usable = (
        entry
        for entry in manager.ttflist
        if entry.style == "normal" and not entry.name.replace(" ", "").startswith(("LastResort", "."))
    )
    return {entry.name: entry.fname for entry in sorted(usable, key=lambda entry: (entry.name, entry.fname))}


def _region(characters: frozenset[str]) -> str:
    """The mark in a family's name for the country whose forms of the Chinese characters are wanted.

    >>> [_region(frozenset(text)) for text in ("港の夜", "한강", "编码")]
    [' JP', ' KR', ' SC']
    """
    if any("\u3040" <= character <= "\u30ff" for character in characters):
        return " JP"
    return " KR" if any("\uac00" <= character <= "\ud7af" for character in characters) else " SC"


def _held(file: str, characters: frozenset[str]) -> frozenset[str]:
    try:
        font = font_manager.get_font(file)
    except (OSError, RuntimeError):  # uninstalled since matplotlib listed it, or damaged
        return frozenset()
    return frozenset(character for character in characters if font.get_char_index(ord(character)))


def _file(family: str) -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[family]))


def _has_postscript_outlines(family: str) -> bool:
    """OpenType gives such a font version 0.5 of this table, and one with TrueType outlines version 1."""
    table = font_manager.get_font(_file(family)).get_sfnt_table("maxp")
    return table is not None and table["version"][0] == 0
