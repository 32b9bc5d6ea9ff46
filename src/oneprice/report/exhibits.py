"""What a study shows: tables and figures, each knowing the code that made it."""

import inspect
import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from oneprice.core.errors import InputError

if TYPE_CHECKING:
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
        It is long and for reference, so the report opens it on a click.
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
        maker = inspect.stack(0)[2].frame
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
    """

    frame: pd.DataFrame
    formats: Mapping[Hashable, Format] = field(default_factory=dict)
    decimals: int = 3


@dataclass(kw_only=True)
class Figure(Exhibit):
    """A figure, with `alt` saying what it shows to a reader who cannot see it."""

    figure: "matplotlib.figure.Figure"
    alt: str
