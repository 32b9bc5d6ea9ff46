"""Fonts for names in scripts that the figures' own font lacks."""

from functools import cache
from pathlib import Path

from matplotlib import font_manager, ft2font
from matplotlib.figure import Figure
from matplotlib.text import Text

from oneprice.core.errors import listing

FAMILY = "DejaVu Sans"


def fit_fonts(figure: Figure) -> str:
    """Fall back on installed fonts for a figure's text; return a note on what none can draw."""
    for axes in figure.axes:
        # Tick labels get their text only when asked for it.
        axes.get_xticklabels(), axes.get_yticklabels()
    texts = figure.findobj(Text)
    usual = _characters(font_manager.findfont(FAMILY))
    lacking = {c for text in texts for c in text.get_text() if c.isprintable() and c not in usual}
    if not lacking:
        return ""
    families, lacking = _families_with(frozenset(lacking))
    for text in texts:
        text.set_fontfamily([FAMILY, *families])
    names = dict.fromkeys(text.get_text() for text in texts if lacking & set(text.get_text()))
    if not names:
        return ""
    return (
        f"No installed font has all the characters of {listing(names, 3)}, so they show as boxes. "
        "Install one that does, such as Noto Sans CJK, and run again."
    )


@cache
def _families_with(characters: frozenset[str]) -> tuple[list[str], set[str]]:
    """Return few families that have `characters` between them, and the characters left over."""
    # The system is searched afresh, since Matplotlib's list misses fonts installed after it.
    offered = {path: characters & _characters(path) for path in sorted(_installed())}
    families, lacking = [], set(characters)

    def merit(path: str) -> tuple[int, bool, bool]:
        name = Path(path).name.casefold()
        return len(offered[path] & lacking), "sans" in name, "regular" in name

    while (best := max(offered, key=merit, default=None)) and offered[best] & lacking:
        font_manager.fontManager.addfont(best)
        families.append(ft2font.FT2Font(best).family_name)
        lacking -= offered[best]
    return families, lacking


def _installed() -> list[str]:
    return [path for path in font_manager.findSystemFonts() if "lastresort" not in path.casefold()]


@cache
def _characters(path: str) -> frozenset[str]:
    try:
        font = ft2font.FT2Font(path)
    except (OSError, RuntimeError):
        return frozenset()
    # A font of bitmaps, as colour emoji are, cannot be drawn at every size.
    return frozenset(map(chr, font.get_charmap())) if font.scalable else frozenset()
