"""References to exhibits, whose numbers are final only when the report is."""

import re
from collections.abc import Mapping

REFERENCE = re.compile(r"\[\[([a-z0-9-]+)\]\]")
_NUMBER = re.compile(r'(data-number="([a-z0-9-]+)">)[^<]*')


def numbered(html: str, entries: Mapping[str, Mapping[str, str]]) -> str:
    """Link the references to exhibits in some HTML, and bring their numbers up to date."""

    def link(match: re.Match[str]) -> str:
        known = match[1] in entries
        return f'<a href="#{match[1]}" data-number="{match[1]}"></a>' if known else match[0]

    def number(match: re.Match[str]) -> str:
        return match[1] + entries[match[2]]["number"] if match[2] in entries else match[0]

    return _NUMBER.sub(number, REFERENCE.sub(link, html))


def named_for_now(html: str) -> str:
    """Word the references to exhibits that are still to come, and so have no number."""

    def link(match: re.Match[str]) -> str:
        kind, _, name = match[1].partition("-")
        return f'<a href="#{match[1]}">the {kind} “{name.replace("-", " ")}”</a>'

    return REFERENCE.sub(link, html)
