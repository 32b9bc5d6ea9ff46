"""A notebook's Markdown as HTML, with equations already rendered as MathML."""

import re
from html import unescape
from typing import Any

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath


class Prose(IPythonRenderer):
    """Renders one document's Markdown cells, and collects its table of contents."""

    def __init__(self) -> None:
        super().__init__(escape=False)
        self.contents: list[tuple[int, str, str]] = []

    def html(self, markdown: str) -> str:
        """Return the HTML of one cell."""
        return MarkdownWithMath(renderer=self).render(markdown)

    def heading(self, text: str, level: int, **attributes: Any) -> str:
        """Give a heading an anchor that no other has."""
        words = unescape(re.sub(r"<[^>]+>", "", text))
        anchor = "section-" + re.sub(r"\W+", "-", words.lower()).strip("-")
        if any(anchor == taken for _, taken, _ in self.contents):
            anchor += f"-{len(self.contents)}"
        if level in (2, 3):
            self.contents.append((level, anchor, words))
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'

    def inline_math(self, body: str) -> str:
        """Render ``$...$``."""
        return convert(body)

    def block_math(self, body: str) -> str:
        """Render ``$$...$$``."""
        # latex2mathml knows the alignment of align*, but not of its inner twin.
        body = body.replace("{aligned}", "{align*}")
        return f'<span class="equation">{convert(body, display="block")}</span>'

    def latex_environment(self, name: str, body: str) -> str:
        """Render a bare LaTeX environment."""
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")
