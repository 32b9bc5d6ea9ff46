"""Plain text, made safe for LaTeX."""

from oneprice.core.latex import latex_text

__all__ = ["latex_text"]
