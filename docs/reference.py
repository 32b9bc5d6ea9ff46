"""Writes reference.md from the docstrings: ``python docs/reference.py``."""

import inspect
import re
import textwrap
from importlib import import_module
from pathlib import Path

import oneprice as op

PAGE = Path(__file__).with_suffix(".md")
INTRODUCTION = """\
# Reference

The public functions, from their docstrings (`python docs/reference.py` writes this page).
`help()` explains each argument, and each result's attributes. [The library](library.md) has what
all of them share.
"""


def packages():
    """Return the names of the packages that ``op.`` offers."""
    return [name for name in op.__all__ if inspect.ismodule(getattr(op, name))]


def call(name, function):
    """Return a call with its defaults, and what it returns."""
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    text = f"{name}{inspect.Signature(bare)}"
    returned = signature.return_annotation
    if inspect.isclass(returned):
        text += f" -> {returned.__name__}"
    return textwrap.fill(text, 100, subsequent_indent="    ", break_on_hyphens=False)


def description(function):
    """Return a docstring as far as its first section, and its references, in Markdown."""
    text, *sections = re.split(r"\n(\w[\w ]*)\n-{4,}\n", inspect.getdoc(function))
    if references := dict(zip(sections[::2], sections[1::2], strict=True)).get("References"):
        text += f"\n{references}"

    def equation(match):
        return f"$${' '.join(match[1].split())}$$\n"

    text = re.sub(r"^\.\. math::(.*(?:\n+ +.*)*)\n?", equation, text, flags=re.MULTILINE)
    return re.sub(r":math:`(.*?)`", r"$\1$", text, flags=re.DOTALL).replace("``", "`").strip()


def entry(name, function):
    """Return one function's part of the page."""
    return f"### {name}\n\n```text\n{call(name, function)}\n```\n\n{description(function)}\n"


def text():
    """Return the page."""
    sections, listed = {}, set()
    for package in packages():
        module = import_module(f"oneprice.{package}")
        entries = sections.setdefault(package, [])
        for name in module.__all__:
            function = getattr(module, name)
            if inspect.isfunction(function) and function not in listed:
                listed.add(function)
                at_top = name in op.__all__ and getattr(op, name) is function
                entries.append(entry(f"op.{name}" if at_top else f"op.{package}.{name}", function))
    functions = [name for name in op.__all__ if inspect.isfunction(getattr(op, name))]
    general = [name for name in functions if getattr(op, name) not in listed]
    sections = {"general": [entry(f"op.{n}", getattr(op, n)) for n in general], **sections}
    contents = " · ".join(f"[{title}](#{title})" for title in sections) + "\n"
    parts = (part for title, entries in sections.items() for part in [f"## {title}\n", *entries])
    return "\n".join([INTRODUCTION, contents, *parts])


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
