"""What a study shows: tables and figures, each knowing the code that made it."""

import base64
import inspect
import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.many import Results
from oneprice.core.many_tables import readable
from oneprice.core.results import Result
from oneprice.core.summary import TidyFrame

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

Format = int | str | Callable[[Any], str]


@dataclass(kw_only=True)
class Exhibit:
    """A numbered item of a report.

    Attributes
    ----------
    name : str
        Its file name and anchor: lower-case letters, digits and hyphens.
    caption, note : str
        Plain text: what it shows, and how to read it.
    simulated : bool or None
        Whether it shows simulated data, which its caption then says. By default, as the run does.
    folded : bool
        It is for reference, so the report puts it in the appendix, which opens on a click.
    """

    name: str
    caption: str
    note: str = ""
    simulated: bool | None = None
    folded: bool = False
    code: str = field(init=False)

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z0-9][a-z0-9-]*", self.name):
            raise InputError(f"Exhibit name {self.name!r}: use lower-case letters, digits and '-'.")
        maker: Any = inspect.currentframe()
        while re.fullmatch(r"_\w+|of|as_exhibit", maker.f_code.co_name) and maker.f_back:
            maker = maker.f_back
        module = maker.f_globals["__name__"]
        function = maker.f_code.co_qualname.split(".<")[0]
        self.code = "the notebook" if module == "__main__" else f"{module}.{function}"


@dataclass(kw_only=True)
class Table(Exhibit):
    """A table with headings in words. The CSV keeps the numbers unrounded.

    Attributes
    ----------
    frame : DataFrame
        Its index is shown if it has a name. Two levels of columns make two rows of headings.
    formats : mapping
        By column (or by either level of its heading): decimals, "p" for a p-value, "%" or ".1%"
        for a share, or a function. Otherwise floats get `decimals` and integers none.
    shades : mapping
        By column, the values at the two ends of a scale of colours for its cells, in HTML.
    """

    frame: pd.DataFrame
    formats: Mapping[Hashable, Format] = field(default_factory=dict)
    decimals: int = 3
    shades: Mapping[Hashable, tuple[float, float]] = field(default_factory=dict)

    @classmethod
    def of(cls, result: Result | pd.DataFrame | pd.Series, **changes: Any) -> Self:
        """Return a result's printed table with its conclusion, or a frame; `changes` are fields.

        The library's tables get headings in words, and their own caption.
        """
        if isinstance(result, Result):
            printed = result.summary()
            frame, caption = TidyFrame(printed.tables[""]), printed.heading
            frame.attrs = {"series": result.names} | printed.tables[""].attrs
            about = {"name": slug(result.method), "note": " ".join(printed.closing)}
            if isinstance(result, Results):
                caption = (frame := result.table()).attrs["caption"]
                about = {"name": slug(caption), "note": frame.attrs["note"]}
        else:
            frame = result if isinstance(result, pd.DataFrame) else pd.DataFrame(result)
            given = frame.attrs if isinstance(frame, TidyFrame) else {}
            caption = given.get("caption", "")
            name = given.get("name") or slug(caption or " ".join(map(str, frame.columns)), "table")
            about = {"name": name, "note": given.get("note", "")}
            about |= {field: given[field] for field in ("formats", "decimals") if field in given}
        formats: dict[Hashable, Format] = {}
        if isinstance(frame, TidyFrame):
            worded = (frame := TidyFrame(readable(frame)).__finalize__(frame)).in_words()
            formats = {
                new: "p"
                for old, new in zip(frame.columns, worded.columns, strict=True)
                if re.fullmatch(r"(\w+_)?pvalue(_adjusted)?", _lowest(old))
            }
            own = frame.attrs.get("formats", {})
            names = zip(frame.columns, worded.columns, strict=True)
            formats |= {new: own[old] for old, new in names if old in own}
            frame = worded
        fields = {"caption": caption, "frame": _with_row_labels(frame), **about, **changes}
        table = cls(**fields)
        table.formats = {**formats, **table.formats}
        table.code = type(result).__module__ if isinstance(result, Result) else table.code
        return table


@dataclass(kw_only=True)
class Figure(Exhibit):
    """A figure, with `alt` saying what it shows to a reader who cannot see it."""

    figure: "matplotlib.figure.Figure"
    alt: str

    @classmethod
    def of(cls, drawn: "matplotlib.axes.Axes | matplotlib.figure.Figure", **changes: Any) -> Self:
        """Return what ``result.plot()`` or other code drew; `changes` are fields."""
        from oneprice.report.drawing import adopt

        figure, fields, code = adopt(drawn)
        exhibit = cls(figure=figure, **{**fields, **changes})
        exhibit.code = code or exhibit.code
        return exhibit


def embedded_png(png: bytes, alt: str) -> str:
    """Return an ``<img>`` that carries its own picture."""
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return f'<img src="{source}" alt="{escape(alt)}" style="max-width: 100%">'


def slug(words: str, otherwise: str = "result") -> str:
    """Return a name for an exhibit that was given none."""
    return "-".join(re.findall(r"[a-z0-9]+", words.lower())[:6]) or otherwise


def as_exhibit(item: Any) -> Exhibit:
    """Return an exhibit for a result, a frame, or something drawn."""
    if isinstance(item, Exhibit):
        return item
    if isinstance(item, Result | pd.DataFrame | pd.Series):
        return Table.of(item)
    if hasattr(item, "figure"):
        return Figure.of(item)
    raise InputError(
        f"A report cannot show a {type(item).__name__}. Give text, a result, a frame, what "
        ".plot() returns, a Table or a Figure."
    )


def _lowest(heading: Hashable) -> str:
    return str(heading[-1] if isinstance(heading, tuple) else heading)


def _with_row_labels(frame: pd.DataFrame) -> pd.DataFrame:
    """Give an index of labels the name without which a table would not show it."""
    if any(frame.index.names) or isinstance(frame.index, pd.RangeIndex):
        return frame
    return frame.rename_axis([" "] * frame.index.nlevels)
