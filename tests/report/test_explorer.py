"""The map to explore, by mouse, touch and keyboard, and the workbook of tables."""

import base64
import io
import re

import nbformat
import numpy as np
import openpyxl
import pandas as pd
import pytest

from oneprice.report import Table
from oneprice.report.explorer import explorer_html
from oneprice.report.gallery import Gallery
from oneprice.report.render import render_report
from tests.browser import chromium, faults
from tests.projects import one_market

ODD = '</script><img src=x onerror="alert(1)"> [[table-a]] \'&'
PLACES = [ODD, "Abéché", "Mongo", "Sarh"]
COORDINATES = pd.DataFrame(
    {"latitude": [14, 13.8, 12.2, 9], "longitude": [15, 21, 18.7, 18]}, PLACES
)


def ties(*values):
    frame = pd.DataFrame({"tie": values}, PLACES[: len(values)])
    return frame.assign(premium=np.log(1.25), half_life=2.0)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    prices = one_market(PLACES)
    prices.iloc[10:20, 1] = np.nan
    layers = {
        "All goods": (ties(0.1, 0.5, 0.7, 0.9), None, None),
        "Millet": (ties(0.2, 0.4, 0.6, 0.8), prices, [[ODD], PLACES[1:]]),
        "<b>Rice": (ties(0.3, 0.9), prices.iloc[:, :2], [PLACES[:2]]),
    }
    html = explorer_html(COORDINATES, layers)
    shown = nbformat.v4.new_output(
        "display_data", {"text/html": html}, metadata={"oneprice": {"explores": True}}
    )
    cells = [nbformat.v4.new_markdown_cell(text) for text in ("# A map", "## Places")]
    cells.append(nbformat.v4.new_code_cell("", outputs=[shown]))
    exhibits = {"table-a": {"number": "Table 1"}}
    summary = {"title": "A", "parameters": {}, "versions": {}, "exhibits": exhibits}
    path = tmp_path_factory.mktemp("explorer") / "report.html"
    path.write_text(render_report(nbformat.v4.new_notebook(cells=cells), summary), encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


def opened(browser, report, **options):
    page = browser.new_context(offline=True, **options).new_page()
    page.goto(report.as_uri())
    return page


def dot(page, name):
    return page.locator(".map").get_by_label(name, exact=True)


def chart_title(page):
    page.locator(".chart svg").wait_for()
    return page.inner_text(".chart-title")


def test_the_page_is_sound_and_small(browser, report):
    assert faults(browser, report, equations=False) == []
    assert "unsafe-eval" not in report.read_text(encoding="utf-8").partition("<style>")[0]
    assert report.stat().st_size < 2e6


def test_the_map_follows_the_good_and_answers_the_mouse(browser, report):
    page = opened(browser, report)
    dot(page, "Mongo").hover()
    assert page.inner_text(".readout").startswith("Mongo: Tie 0.70; 25% dearer")
    north, south = (dot(page, name).bounding_box() for name in ("Abéché", "Sarh"))
    assert north["y"] < south["y"]
    assert north["x"] > south["x"]
    colour = dot(page, "Mongo").get_attribute("fill")

    page.select_option(".explorer select", "Millet")
    dot(page, "Mongo").click()
    assert chart_title(page) == "Mongo, and the median of the others in its market"
    assert "Tie 0.60" in page.inner_text(".readout")
    assert "half of a gap goes in 2.0 months" in page.inner_text(".readout")
    assert dot(page, "Mongo").get_attribute("fill") != colour

    page.select_option(".explorer select", index=2)
    assert page.inner_text(".readout") == "Mongo has too few prices of this good."
    dot(page, "Mongo").wait_for(state="detached")


def test_the_keyboard_finds_a_place_and_names_stay_text(browser, report):
    page = opened(browser, report)
    dot(page, "Mongo").wait_for()
    page.focus(".explorer select")
    page.keyboard.press("Tab")
    page.keyboard.type("abech")
    assert chart_title(page) == "Abéché: its tie for each good"
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowLeft")
    assert page.inner_text(".readout b") == ODD
    assert page.locator("img").count() == 0


def test_a_phone_can_tap_it_and_without_scripts_or_in_print_it_is_gone(browser, report):
    page = opened(browser, report, viewport={"width": 360, "height": 700}, has_touch=True)
    dot(page, "Sarh").tap()
    assert chart_title(page) == "Sarh: its tie for each good"
    assert page.evaluate("document.body.scrollWidth") <= 360
    page.emulate_media(media="print")
    assert not page.is_visible(".explorer")
    assert not opened(browser, report, java_script_enabled=False).is_visible(".explorer")


def test_the_workbook_has_every_table_and_no_formula(tmp_path):
    gallery = Gallery(tmp_path, study="s")
    frame = pd.DataFrame(
        {"=SUM(1)": [0.25, np.nan], "Note": ["=1+1", "https://example.org"]},
        pd.Index(["@North", "South"], name="Place"),
    )
    gallery.add(Table(name="b", caption="Folded", frame=frame, folded=True))
    gallery.add(Table(name="a", caption="=Gaps", frame=frame))
    link = gallery.workbook_link()
    book = openpyxl.load_workbook(io.BytesIO(base64.b64decode(re.search(r',(.+?)">', link)[1])))
    assert book.sheetnames == ["Contents", "Table 1", "Table A1"]
    assert list(book["Table 1"].values) == [
        ("=Gaps", None, None),
        ("Place", "=SUM(1)", "Note"),
        ("@North", 0.25, "=1+1"),
        ("South", None, "https://example.org"),
    ]
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert gallery.workbook_link() == link
