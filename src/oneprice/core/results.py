"""The one style of result: frozen, readable in words, and a tidy frame on request."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from html import escape
from typing import Literal

import numpy as np
import pandas as pd

from oneprice.core import formats
from oneprice.core.latex import latex_text

_SHOWN_ROWS = 60


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(ABC):
    """Base of every result. Declare subclasses with the same dataclass options.

    Attributes
    ----------
    method : str
        What was computed, as a heading.
    notes : tuple of str
        Warnings that belong with the numbers, in plain words.
    """

    method: str
    notes: tuple[str, ...] = ()

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """Return the numbers as a tidy frame."""

    @property
    @abstractmethod
    def conclusion(self) -> str:
        """What the numbers say, in a sentence or two."""

    def to_latex(self) -> str:
        """Return the tidy frame as a LaTeX table, its text escaped. It needs ``booktabs``."""

        def text(value: object) -> str:
            if isinstance(value, float):
                return "" if math.isnan(value) else latex_text(formats.number(value))
            return latex_text(str(value))

        frame = self.to_frame().rename(index=text, columns=text)
        for axis in (frame.index, frame.columns):
            axis.names = [None if name is None else text(name) for name in axis.names]
        return frame.map(text).to_latex(escape=False, multirow=False)

    def _shown(self) -> pd.DataFrame:
        """Return the table that is printed; by default the tidy frame."""
        return self.to_frame()

    def _closing(self) -> list[str]:
        return [self.conclusion, *(f"Note: {note}" for note in self.notes)]

    def __repr__(self) -> str:
        table = self._shown().to_string(float_format=formats.number, max_rows=_SHOWN_ROWS)
        return "\n".join([self.method, table, *self._closing()])

    def _repr_html_(self) -> str:
        table = self._shown().to_html(float_format=formats.number, max_rows=_SHOWN_ROWS, border=0)
        closing = "".join(f"<p>{escape(line)}</p>" for line in self._closing())
        heading = f"<p><strong>{escape(self.method)}</strong></p>"
        return f'<div class="result mathjax_ignore">{heading}{table}{closing}</div>'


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
        evidence = formats.p_equals(self.pvalue, self.pvalue_bound)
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
