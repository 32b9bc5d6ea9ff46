import io
import warnings

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from oneprice.report import fonts
from oneprice.report.exhibits import Figure
from oneprice.report.gallery import Gallery
from oneprice.report.style import canvas


@pytest.fixture(autouse=True)
def one_installed_font(tmp_path, monkeypatch):
    """Leave the system with a font that has the characters of Beijing, and no others."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0)), pen.lineTo((900, 0)), pen.lineTo((450, 800)), pen.closePath()
    glyph, font = pen.glyph(), FontBuilder(1000, isTTF=True)
    font.setupGlyphOrder([".notdef", "hill"])
    font.setupCharacterMap(dict.fromkeys(map(ord, "北京"), "hill"))
    font.setupGlyf({".notdef": glyph, "hill": glyph})
    font.setupHorizontalMetrics({".notdef": (1000, 0), "hill": (1000, 0)})
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Trial Han", "styleName": "Regular", "psName": "TrialHan"})
    font.setupOS2(), font.setupPost()
    font.save(tmp_path / "trial.ttf")
    monkeypatch.setattr(fonts, "_installed", lambda: [str(tmp_path / "trial.ttf")])
    fonts._families_with.cache_clear()


def bars(*names):
    figure, axes = canvas()
    axes.barh(names, range(len(names)))
    return figure


def test_an_installed_font_draws_the_names():
    figure = bars("北京", "Москва")
    assert fonts.fit_fonts(figure) == ""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        figure.savefig(io.BytesIO(), format="png")


def test_the_figure_says_which_names_no_font_has(tmp_path):
    figure = Figure(name="bars", figure=bars("北京", "서울"), caption="Bars", alt="Two bars")
    assert "No installed font has all the characters of 서울," in Gallery(tmp_path).add(figure)
