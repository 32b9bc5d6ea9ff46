"""Opens a report in Chromium, offline, and lists what a reader would find wrong with it."""

import re
import shutil
from collections import Counter
from contextlib import contextmanager
from urllib.parse import unquote

import pytest

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
_PHONE = {"width": 390, "height": 800}
_LAPTOP = {"width": 1366, "height": 768}
_BLEMISHES = {
    "an unrounded number": r"\d\.\d{9,}",
    "a Python value": r"\b(nan|NaN|None(?! of|\.)|np\.\w+|Period\(|inf)\b",
    "a warning": r"\w+Warning\b",
    "an unresolved reference": r"\[\[[a-z-]+\]\]",
    "raw LaTeX": r"\\(frac|sum|begin|alpha|Delta)\b",
}


@contextmanager
def chromium():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_QUIET)


def faults(browser, path, *, equations=True):
    found = []
    page = browser.new_context(viewport=_PHONE, offline=True).new_page()
    page.on("request", lambda r: r.url == path.as_uri() or found.append(f"requests {r.url[:80]}"))
    page.on("console", lambda message: found.append(f"logs {message.text}"))
    page.on("pageerror", lambda error: found.append(f"raises {error}"))
    page.goto(path.as_uri())

    def each(selector, expression):
        return page.eval_on_selector_all(selector, f"all => all.map(e => {expression})")

    anchors = each("[id]", "e.id")
    for link in each("a:not([download])", "e.getAttribute('href')"):
        inside = link[0] == "#" and unquote(link[1:]) in anchors
        if not (inside or link.startswith("https://") or (path.parent / link).is_file()):
            found.append(f"dead link {link}")
    page.evaluate("document.querySelectorAll('.appendix').forEach(e => e.open = true)")
    text = page.inner_text("main")
    checks = {
        "an anchor is used twice": len(set(anchors)) < len(anchors),
        "has no table of contents": not each("nav a", "1"),
        "has a script besides its own": len(each("script", "1")) > 1,
        "an image is broken or lacks alt text": not all(each("img", "e.naturalWidth && e.alt")),
        "shows no equation": equations and not each("math", "1"),
        "an equation is not drawn": not all(each("math", "e.getBoundingClientRect().height")),
        "an equation is not understood": any(
            "\\" in body for body in each("math", "e.textContent")
        ),
        "is wider than a phone": page.evaluate("document.body.scrollWidth") > _PHONE["width"],
    }
    found += [fault for fault, present in checks.items() if present]
    for blemish, pattern in _BLEMISHES.items():
        found += [f"{blemish}: {m[0]}" for m in re.finditer(f".{{0,30}}{pattern}.{{0,30}}", text)]
    page.context.close()
    return found


def departures_from_the_form(browser, path):
    """List how a study's report fails to be read in a minute."""
    page = browser.new_context(viewport=_LAPTOP, offline=True).new_page()
    page.goto(path.as_uri())

    def each(selector, expression="e.innerText"):
        return page.eval_on_selector_all(selector, f"all => all.map(e => {expression})")

    (answer,), findings = each(".answer"), each(".findings li")
    middles = each("header img", "e.getBoundingClientRect().top + e.height / 2")
    words = len(page.inner_text("main").split())
    tables = len(each("main > .exhibit table", "1"))
    checks = {
        f"an answer of {len(answer.split())} words": len(answer.split()) > 50,
        f"{len(findings)} findings": not 1 <= len(findings) <= 5,
        "no picture on the first screen": len(middles) != 1 or middles[0] > _LAPTOP["height"],
        f"{words} words outside the appendix": words > 2500,
        f"{tables} tables outside the appendix": tables > 10,
        "a table cannot be downloaded": each("table", "1") != each(".exhibit a[download]", "1"),
    }
    found = [fault for fault, present in checks.items() if present]
    found += [f"a long finding: {text}" for text in findings if len(text.split()) > 40]

    page.evaluate("document.querySelectorAll('.appendix').forEach(e => e.open = true)")
    # What a user's file is called, and what the reader advises, may well look like code.
    page.evaluate("document.querySelectorAll('math, #table-sources').forEach(e => e.remove())")
    code = r"\b[a-z]+(_[a-z0-9]+)+\b(?!\S*\.\w)|\b[a-z]{4,} = [a-z\"\[]|\b(op|oneprice)\.\w+"
    found += [
        f"code: {m[0]}" for m in re.finditer(f".{{0,30}}({code}).{{0,30}}", page.inner_text("main"))
    ]
    prose = each("main p:not(.note), .findings li")
    sentences = Counter(part for text in prose for part in re.split(r"(?<=[.?]) (?=[A-Z])", text))
    found += [
        f"said twice: {text}" for text, n in sentences.items() if n > 1 and text.count(" ") > 4
    ]
    page.context.close()
    return found
