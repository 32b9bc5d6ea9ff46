"""A table as LaTeX that fits a page with one-inch margins, and needs only booktabs.

Headings and long text wrap. A table that is still too wide is cut into panels of columns, and
one that is too long is continued on further pages. Widths are estimates that err on the wide side.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from oneprice.core.latex import latex_text
from oneprice.report.exhibits import Table
from oneprice.report.numbering import REFERENCE
from oneprice.report.tables import column_kinds, layout, spans

__all__ = ["latex_text", "to_latex"]

# In points: A4 less its margins, and the 9-point type that is set whatever the document's.
_PAGE_WIDTH, _TYPE, _GUTTER = 450, 9, 8
_WIDEST_TEXT, _NARROWEST_TEXT, _TEXT_IN_PANELS = 380, 90, 140
_LINES_A_PAGE, _CAPTION_CHARACTERS_A_LINE = 50, 75
_LONGEST_WORD = 16
_EMS = {
    " .,:;il!'[]|": 0.36,
    "fjrtsI()-": 0.47,
    "0123456789aceogz/*–": 0.53,
    "mwMW%&@—∞→←↔": 1.06,
    "…": 1.4,
}


@dataclass(frozen=True)
class _Column:
    upper: tuple[str, ...]
    heading: str
    cells: list[str]
    kind: str
    width: float


def to_latex(table: Table, caption: str, label: str = "") -> str:
    """Return the formatted table as LaTeX floats, the first labelled ``tab:<label>``."""
    headings, rows, stubs = layout(table)
    columns = _columns(headings, rows, stubs)
    note = REFERENCE.sub("the report", table.note)
    spare = 2 + (len(caption) + len(note)) // _CAPTION_CHARACTERS_A_LINE
    pages = list(_pages(columns, stubs, max(_LINES_A_PAGE - spare, 10)))
    floats = []
    for position, page in enumerate(pages):
        title = r"\textit{Table~\thetable, continued}\par\medskip"
        if position == 0:
            title = rf"\caption{{{_text(caption)}}}\label{{tab:{label or table.name}}}"
        lines = [r"\begin{table}\centering", title]
        lines.append(rf"\fontsize{{{_TYPE}}}{{11}}\selectfont\setlength{{\tabcolsep}}{{4pt}}")
        lines.append("\n\\par\\medskip\n".join(page))
        if note and position == len(pages) - 1:
            lines.append(rf"\par\smallskip{{\raggedright {_text(note)}\par}}")
        floats.append("\n".join([*lines, r"\end{table}"]))
    # LaTeX can hold back only so many floats.
    return "\n\\clearpage\n".join(floats) + "\n"


def _columns(headings: list[list[str]], rows: list[list[str]], stubs: int) -> list[_Column]:
    """Return the columns, with the text as wide as it can be if all are to fit side by side."""
    kinds = column_kinds(rows, stubs, len(headings[-1]))
    for most in (*range(_WIDEST_TEXT, _NARROWEST_TEXT - 1, -10), _TEXT_IN_PANELS):
        columns = []
        for position, kind in enumerate(kinds):
            *upper, heading = (row[position] for row in headings)
            cells = [row[position] for row in rows]
            words = (word for text in {heading, *upper, *cells} for word in _words(text))
            whole = min(max(map(_width, set(cells)), default=0), most)
            width = max([whole, *map(_width, words), min(_width(heading) / 3, _NARROWEST_TEXT)])
            columns.append(_Column(tuple(upper), heading, cells, kind, width))
        if _total_width(columns) <= _PAGE_WIDTH:
            break
    return columns


def _panels(columns: list[_Column], stubs: int) -> Iterator[list[_Column]]:
    """Yield groups of columns that fit the page, each after those that name the rows."""
    repeated = columns[: max(stubs, 1)]
    while _total_width(repeated) > 0.7 * _PAGE_WIDTH and len(columns) > len(repeated):
        repeated = repeated[:-1]
    panel = list(repeated)
    for _, under_one_heading in groupby(columns[len(repeated) :], lambda column: column.upper):
        group = list(under_one_heading)
        together = any(group[0].upper) and _total_width(repeated + group) <= _PAGE_WIDTH
        for added in [group] if together else [[column] for column in group]:
            if _total_width(panel + added) > _PAGE_WIDTH and len(panel) > len(repeated):
                yield panel
                panel = list(repeated)
            panel += added
    yield panel


def _pages(columns: list[_Column], stubs: int, lines_a_page: int) -> Iterator[list[str]]:
    """Yield the tabulars of each page."""
    page: list[str] = []
    used = 0
    for panel in _panels(columns, stubs):
        head = 2 + max(
            _lines(c.heading, c.width) + sum(_lines(u, c.width) for u in c.upper) for c in panel
        )
        heights = [
            max(_lines(column.cells[row], column.width) for column in panel)
            for row in range(len(panel[0].cells))
        ]
        if page and used + head + sum(heights) > lines_a_page:
            yield page
            page, used = [], 0
        first, used = 0, used + head
        for row, height in enumerate(heights):
            if used + height > lines_a_page and row > first:
                yield [*page, _tabular(panel, range(first, row), stubs)]
                page, first, used = [], row, head
            used += height
        page.append(_tabular(panel, range(first, len(heights)), stubs))
    yield page


def _tabular(panel: list[_Column], rows: range, stubs: int) -> str:
    lines = []
    for level in range(len(panel[0].upper)):
        cells, start = [], 0
        for text, span in spans([column.upper[level] for column in panel]):
            width = _total_width(panel[start : start + span]) - _GUTTER
            cells.append(rf"\multicolumn{{{span}}}{{c}}{{{_boxed(text, width, 'b', 'centering')}}}")
            start += span
        lines.append(cells)
    lines.append([_cell(column, column.heading, "b") for column in panel])
    body = [[_cell(column, column.cells[row], "t") for column in panel] for row in rows]
    for position, column in enumerate(panel[: stubs - 1] if body and stubs else []):
        # A group that began on the page before is named again.
        group = next(filter(None, reversed(column.cells[: rows[0] + 1])), "")
        body[0][position] = _cell(column, group, "t")
    letters = "".join("r" if column.kind == "number" else "l" for column in panel)
    return "\n".join(
        [
            rf"\begin{{tabular}}{{{letters}}}",
            r"\toprule",
            *(" & ".join(row) + r" \\" for row in lines),
            r"\midrule",
            *(" & ".join(row) + r" \\" for row in body),
            r"\bottomrule",
            r"\end{tabular}",
        ]
    )


def _cell(column: _Column, text: str, anchor: str) -> str:
    ragged = "raggedleft" if column.kind == "number" else "raggedright"
    return _boxed(text, column.width, anchor, ragged)


def _boxed(text: str, width: float, anchor: str, ragged: str) -> str:
    if _width(text) <= width:
        return latex_text(text)
    return rf"\parbox[{anchor}]{{{width + 0.5:.0f}pt}}{{\{ragged}\strut {_text(text)}\strut}}"


def _text(text: str) -> str:
    """Escape text that wraps, letting a file's name or another long word break."""
    return " ".join(r"\allowbreak{}".join(map(latex_text, _words(word))) for word in text.split())


def _words(text: str) -> list[str]:
    return re.findall(rf"\S{{1,{_LONGEST_WORD}}}", text)


@lru_cache(maxsize=4096)
def _width(text: str) -> float:
    return _TYPE * sum(map(_ems, text))


def _ems(character: str) -> float:
    usual = 0.58 if character.isascii() and character.islower() else 0.82
    return next((ems for characters, ems in _EMS.items() if character in characters), usual)


def _lines(text: str, width: float) -> int:
    lines, used = 1, 0.0
    for word in _words(text) if _width(text) > width else []:
        if used and used + _width(word) > width:
            lines, used = lines + 1, 0
        used += _width(f"{word} ")
    return lines


def _total_width(columns: Sequence[_Column]) -> float:
    return sum(column.width + _GUTTER for column in columns)
