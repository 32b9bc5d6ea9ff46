"""The one style of result: frozen, readable in words, and a tidy frame on request."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, fields
from functools import wraps
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd

from oneprice.core import formats
from oneprice.core.calls import Call
from oneprice.core.errors import InputError, listing
from oneprice.core.summary import Summary, TidyFrame, as_latex

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMES_IN_A_HEADING = 4


def names_of(data: pd.Series | pd.DataFrame) -> tuple[str, ...]:
    """Return the names of checked data, for `Result.names`; none where they are only positions."""
    labels = list(data.columns) if isinstance(data, pd.DataFrame) else [data.name]
    return () if labels in ([None], list(range(len(labels)))) else tuple(map(str, labels))


class Violation(str):
    """A note that the data break an assumption of the method, with what to do instead."""

    __slots__ = ()


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(ABC):
    """Base of every result. Declare subclasses with the same dataclass options.

    Attributes
    ----------
    method : str
        What was computed, as a heading.
    names : tuple of str
        The series that it was computed from.
    notes : tuple of str
        Warnings that belong with the numbers, in plain words.
    call : Call or None
        The estimator, its data and its arguments; see `arguments` and `update`.
    """

    method: str
    names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    call: Call | None = None

    def __init_subclass__(cls) -> None:
        if isinstance(usual := vars(cls).get("conclusion"), property):
            # Numbers that rest on a broken assumption are not put into words.
            cls.conclusion = property(  # type: ignore[method-assign, assignment]
                lambda self: " ".join(self.violations) or usual.__get__(self), doc=usual.__doc__
            )
        if (to_frame := vars(cls).get("to_frame")) is None:
            return

        @wraps(to_frame)
        def tidy(self: "Result", *arguments: Any, **options: Any) -> pd.DataFrame:
            frame = TidyFrame(own := to_frame(self, *arguments, **options))
            frame.attrs = {"caption": self.heading, "series": self.names} | own.attrs
            return frame

        cls.to_frame = tidy  # type: ignore[method-assign]

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """Return the numbers as a tidy frame."""

    @property
    @abstractmethod
    def conclusion(self) -> str:
        """What the numbers say, in a sentence or two."""

    @property
    def violations(self) -> tuple[str, ...]:
        """The notes on assumptions that the data break. If any, they are the conclusion."""
        return tuple(note for note in self.notes if isinstance(note, Violation))

    @property
    def heading(self) -> str:
        """The method and the series."""
        if not self.names:
            return self.method
        return f"{self.method}: {listing(self.names, _NAMES_IN_A_HEADING)}"

    @property
    def arguments(self) -> dict[str, Any]:
        """What it was computed with, defaults included: every argument but the data."""
        return self._call().in_force

    def update(self, **changes: Any) -> Self:
        """Make the same call on the same data, with some arguments changed.

        Parameters
        ----------
        **changes
            Arguments of the estimator. Besides, ``data=`` replaces its first argument, and
            ``sample=(first, last)`` keeps a span of dates, with None for an open end.
        """
        return self._call().changed(changes)()

    def _call(self) -> Call:
        if self.call is None:
            raise InputError(
                f"This result ({self.method}) is a part of another. Take the arguments from that "
                "one, or update it."
            )
        return self.call

    def _row(self) -> dict[str, Any]:
        """Return the main numbers, for a table with a row a result; by default all single ones."""
        values = {one.name: getattr(self, one.name) for one in fields(self)}
        return {
            name: value
            for name, value in values.items()
            if isinstance(value, int | float) and not name.startswith("_")
        }

    def _further(self) -> dict[str, Any]:
        """Return the numbers that such a table shows only if they are named."""
        return {}

    def _formats(self) -> dict[str, int | str]:
        """Return how a report writes some of those columns: decimals, or "%" or ".1%"."""
        return {}

    def _terms(self) -> pd.DataFrame:
        """Return the coefficients by name, the main one first.

        The columns are ``estimate``, and where there are any, ``std_error``, ``low`` and ``high``.
        """
        return pd.DataFrame({"estimate": []})

    def summary(self) -> Summary:
        """Return all that is worth reading: what is printed, and the tables behind it."""
        tables = {"": self._shown(), **self._details()}
        return Summary(self.heading, tables, self._closing(), most_rows=None)

    def to_latex(self) -> str:
        """Return the tidy frame as a LaTeX table with headings in words. It needs ``booktabs``."""
        return as_latex(TidyFrame.in_words(self.to_frame()))

    def _shown(self) -> pd.DataFrame:
        """Return the table that is printed; by default the tidy frame."""
        return self.to_frame()

    def _details(self) -> Mapping[str, pd.DataFrame]:
        """Return the further tables of `summary`, by title."""
        return {}

    def _closing(self) -> list[str]:
        others = [note for note in self.notes if note not in self.violations]
        return [self.conclusion, *(f"Note: {note}" for note in others)]

    def _printed(self) -> Summary:
        return Summary(self.heading, {"": self._shown()}, self._closing())

    def __repr__(self) -> str:
        return repr(self._printed())

    def _repr_html_(self) -> str:
        return self._printed()._repr_html_()


class Plottable:
    """For a result with something to see. Its drawing is looked up on first use."""

    # By kind, the default first: a function of `oneprice.report.plots`, as "module.function".
    _plots: ClassVar[Mapping[str, str]]

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str | None = None,
        legend: bool = True,
        **options: Any,
    ) -> "Axes":
        """Draw the result and return the axes, or the first of several.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        kind : str, optional
            Which picture, where the result has several. Its class lists them and their options.
        legend : bool
        """
        if kind is not None and kind not in self._plots:
            raise InputError(f"kind={kind!r}: this result draws {listing(self._plots, 10)}.")
        kind = kind or next(iter(self._plots))
        drawing = import_module("oneprice.report.drawing")
        return drawing.draw(self, kind, self._plots[kind], ax, legend, options)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HypothesisTest(Result):
    """A test of `null` against `alternative`.

    Attributes
    ----------
    statistic, pvalue : float
        The p-value is NaN where it needs a simulation and ``replications=0``.
    critical_values : dict
        By level ("1%", "5%", "10%"), from the distribution that gave the p-value.
    lags, nobs : int
        Lags or bandwidth, and the observations in the test regression.
    df : int or None
        Degrees of freedom of a chi-squared test, or of an F test's numerator.
    breaks : tuple
        Index labels, each the last period of an old regime.
    pvalue_error : float or None
        Monte Carlo standard error of a simulated p-value.
    pvalue_bound : {"<", ">", None}
        Set where the statistic lies beyond the table or the draws, so that `pvalue` is a bound.
    replications, failed_replications : int
        Simulated statistics used, and those that could not be computed.
    draws : ndarray or None
        The simulated null distribution.
    """

    null: str
    alternative: str
    statistic: float
    pvalue: float
    critical_values: dict[str, float]
    lags: int = 0
    nobs: int
    df: int | None = None
    breaks: tuple[Hashable, ...] = ()
    pvalue_error: float | None = None
    pvalue_bound: Literal["<", ">"] | None = None
    replications: int = 0
    failed_replications: int = 0
    draws: np.ndarray | None = None

    def rejects(self, level: float = 0.05) -> bool:
        """Say whether the null is rejected at `level`; False if there is no p-value."""
        return bool(self.pvalue <= level) and self.pvalue_bound != ">"

    @property
    def pvalue_text(self) -> str:
        """The p-value for a table cell, as a bound where it is one."""
        return formats.pvalue(self.pvalue, self.pvalue_bound)

    @property
    def conclusion(self) -> str:
        """The verdict at the 5% level."""
        if math.isnan(self.pvalue):
            return "No p-value was computed, so there is no verdict. Set replications above zero."
        verdict = "is rejected" if self.rejects() else "is not rejected"
        evidence = p_of(self)
        return f"The null hypothesis ({self.null}) {verdict} at the 5% level ({evidence})."

    def to_frame(self) -> pd.DataFrame:
        """Return one row: statistic, p-value, critical values, lags, observations, breaks."""
        row = {
            "statistic": self.statistic,
            "pvalue": self.pvalue,
            "pvalue_error": np.nan if self.pvalue_error is None else self.pvalue_error,
            "pvalue_bound": self.pvalue_bound or "",
            **{f"critical_{level}": value for level, value in self.critical_values.items()},
            **({} if self.df is None else {"df": self.df}),
            "lags": self.lags,
            "nobs": self.nobs,
            **({"breaks": ", ".join(map(str, self.breaks))} if self.breaks else {}),
        }
        return pd.DataFrame([row], index=pd.Index([self.method], name="test"))

    @property
    def critical_value(self) -> float:
        """The 5% point of the statistic; NaN if there is none."""
        return self.critical_values.get("5%", math.nan)

    def _row(self) -> dict[str, Any]:
        is_bound = self.pvalue_bound and self.pvalue >= 0.001
        return {
            "statistic": self.statistic,
            "pvalue": self.pvalue,
            **({"pvalue_bound": self.pvalue_bound} if is_bound else {}),
            **({"breaks": ", ".join(map(formats.period_name, self.breaks))} if self.breaks else {}),
            "lags": self.lags,
            "nobs": self.nobs,
        }

    def _shown(self) -> pd.DataFrame:
        pvalue = self.pvalue_text
        if self.pvalue_error is not None:
            failed = f", {self.failed_replications:,} failed" if self.failed_replications else ""
            pvalue += f" (± {self.pvalue_error:.4f}; {self.replications:,} replications{failed})"
        critical = (f"{level}: {formats.number(v)}" for level, v in self.critical_values.items())
        rows = {
            "Null hypothesis": self.null,
            "Alternative": self.alternative,
            "Statistic": formats.number(self.statistic),
            "Degrees of freedom": "" if self.df is None else str(self.df),
            "P-value": pvalue,
            "Critical values": ", ".join(critical),
            "Breaks after": ", ".join(map(str, self.breaks)),
            "Lags": str(self.lags),
            "Observations": f"{self.nobs:,}",
        }
        return pd.Series({name: text for name, text in rows.items() if text}, name="").to_frame()


def p_of(test: HypothesisTest) -> str:
    """Write a test's p-value for a sentence."""
    return formats.p_equals(test.pvalue, test.pvalue_bound)
