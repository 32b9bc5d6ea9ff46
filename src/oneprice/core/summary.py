"""A result as text, as HTML and as LaTeX."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

from oneprice.core import formats
from oneprice.core.latex import latex_text
from oneprice.core.words import heading, value_in_words

_SHOWN_ROWS = 60

_CELLS: dict[str, Any] = {"float_format": formats.number, "na_rep": formats.MISSING}


class _AnyFrame(type):
    # pandas' assert_frame_equal(expected, found) wants `expected` to be of the class of `found`.
    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, pd.DataFrame)


class TidyFrame(pd.DataFrame, metaclass=_AnyFrame):
    """A frame whose LaTeX compiles: pandas would leave the ``%`` and ``_`` of headings bare."""

    @property
    def _constructor(self) -> type["TidyFrame"]:
        return TidyFrame

    def in_words(self) -> "TidyFrame":
        """Return the frame with headings in words: "Pass-through" for ``pass_through``."""
        series = self.attrs.get("series", ())

        def worded(name: Any) -> Any:
            is_ours = isinstance(name, str) and name not in series
            return heading(name) if is_ours and re.fullmatch(r"[a-z][a-z0-9_% -]*", name) else name

        frame = self.rename(columns=worded)
        for level in set(self.index.names).intersection(self.attrs.get("varied", ())):
            frame = frame.rename(index=value_in_words, level=level)
        return frame.rename_axis(index=[worded(name) for name in self.index.names])

    def to_latex(self, *arguments: Any, **options: Any) -> Any:
        """As pandas', with text escaped unless ``escape`` is given. It needs ``booktabs``."""
        frame = pd.DataFrame(self)
        if options.get("escape") is not None:
            return frame.to_latex(*arguments, **options)

        def text(value: Any) -> Any:
            return value if pd.api.types.is_number(value) else latex_text(str(value))

        if (columns := options.pop("columns", None)) is not None:
            frame = frame[list(columns)]
        if isinstance(by_column := options.get("formatters"), Mapping):
            options["formatters"] = {text(name): format for name, format in by_column.items()}
        frame = frame.astype(object).map(text).rename(index=text, columns=text)
        for axis in (frame.index, frame.columns):
            axis.names = [None if name is None else text(name) for name in axis.names]
        return frame.to_latex(*arguments, **{"multirow": False, **options, "escape": False})


def as_latex(frame: pd.DataFrame) -> str:
    """Return a frame as a LaTeX table, its numbers as they are printed."""

    def rounded(value: object) -> str:
        if isinstance(value, float):
            return "" if math.isnan(value) else formats.number(value)
        return str(value)

    return TidyFrame(frame.astype(object).map(rounded)).to_latex()


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """A heading, tables by title, and closing sentences; it prints, and shows in a notebook."""

    heading: str
    tables: Mapping[str, pd.DataFrame]
    closing: Sequence[str]
    most_rows: int | None = _SHOWN_ROWS

    def to_latex(self) -> str:
        """Return the tables as LaTeX, one after another. They need ``booktabs``."""
        return "\n\\par\\medskip\n".join(map(as_latex, self.tables.values()))

    def __repr__(self) -> str:
        lines = [self.heading]
        for title, table in self.tables.items():
            lines += ["", title] if title else []
            lines.append(table.to_string(max_rows=self.most_rows, **_CELLS))
        return formats.printable("\n".join([*lines, *self.closing]))

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{escape(self.heading)}</strong></p>"]
        for title, table in self.tables.items():
            parts += [f"<p><em>{escape(title)}</em></p>"] if title else []
            parts.append(table.to_html(max_rows=self.most_rows, border=0, **_CELLS))
        parts += [f"<p>{escape(line)}</p>" for line in self.closing]
        return f'<div class="result mathjax_ignore">{"".join(parts)}</div>'
