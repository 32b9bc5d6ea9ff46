"""Plain text, made safe for LaTeX."""

import unicodedata

_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    # After a row's closing \\, these two would be read as its options.
    "[": "{[}",
    "*": "{*}",
    "–": "--",
}
_SYMBOLS = {
    "<": "<", ">": ">", "−": "-", "±": r"\pm", "×": r"\times", "≤": r"\le", "≥": r"\ge",
    "≠": r"\ne", "≈": r"\approx", "∞": r"\infty", "→": r"\to", "←": r"\leftarrow",
    "↔": r"\leftrightarrow", "√": r"\surd", "′": "{}'", "·": r"\cdot",
}  # fmt: skip
_CAPITALS_WITH_COMMANDS = "ΓΔΘΛΞΠΣΥΦΨΩ"


def latex_text(text: str) -> str:
    """Escape text, and spell out the symbols that pdfLaTeX has no character for."""
    return "".join(map(_character, " ".join(text.split())))


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character in _SYMBOLS:
        return f"${_SYMBOLS[character]}$"
    if character.isascii():
        return character if character.isprintable() else ""
    if ("α" <= character <= "ω" and character not in "ςο") or character in _CAPITALS_WITH_COMMANDS:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.title() if character.isupper() else name}$"
    position = {"<super>": "^", "<sub>": "_"}.get(
        unicodedata.decomposition(character).split(" ")[0]
    )
    if position:
        return f"${position}{{{unicodedata.normalize('NFKC', character).replace('−', '-')}}}$"
    return character
