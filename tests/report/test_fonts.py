"""Names in scripts that matplotlib's own font lacks."""

import pypdf
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from support.panels import table, votes_of
from support.reports import subject_of

from midgrey.progress import Progress
from midgrey.report.fonts import USUAL, fonts_for
from midgrey.report.page import SECTIONS, render

RARE = "\U00018d08"  # Tangut, which no usual font has


class Heard(Progress):
    def __init__(self):
        self.warnings = []

    def warn(self, message):
        self.warnings.append(message)


def write_font(path, letter, truetype):
    """A font of one triangle."""
    pen = TTGlyphPen() if truetype else T2CharStringPen(1000, None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 800))
    pen.lineTo((1000, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "mark"], pen.glyph() if truetype else pen.getCharString())
    builder = FontBuilder(1000, isTTF=truetype)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord(letter): "mark"})
    builder.setupGlyf(glyphs) if truetype else builder.setupCFF(path.stem, {}, glyphs, {})
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": path.stem, "styleName": "Regular", "psName": path.stem})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


def saved(name, folder, section):
    heard, votes = Heard(), votes_of(table({f"a/{name}": [4, 5], "a/x": [1, 2]}))
    render(subject_of(votes), heard, dict.fromkeys(section, SECTIONS["Differences"]), folder)
    return heard.warnings


def test_european_scripts_and_arabic_need_no_other_font():
    assert fonts_for("Ночь Ελλάδα مرحبا Zoë") == ((USUAL,), "")


@pytest.mark.parametrize(
    ("file", "letter", "embedded"), [("One.ttf", "\U00018d01", "/Type0"), ("Two.otf", "\U00018d02", "/Type3")]
)
def test_pdf_figure_uses_a_font_that_was_installed_lately(tmp_path, monkeypatch, file, letter, embedded):
    write_font(tmp_path / file, letter, file.endswith("ttf"))
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(tmp_path / file)])
    assert saved(letter, tmp_path, ["Only"]) == []
    fonts = pypdf.PdfReader(tmp_path / "figure-01.pdf").pages[0]["/Resources"]["/Font"]
    kinds = {fonts[key]["/BaseFont"].split("+")[-1]: fonts[key]["/Subtype"] for key in fonts}
    assert kinds == {"DejaVuSans": embedded, file[:3]: embedded}


def test_a_letter_that_no_font_has_is_reported_once_with_the_way_out(tmp_path):
    (warning,) = saved(RARE, tmp_path, ["One", "Two"])
    assert f'has "{RARE}"' in warning and "Install" in warning
    assert RARE in (tmp_path / "figure-01.svg").read_text("utf-8")
