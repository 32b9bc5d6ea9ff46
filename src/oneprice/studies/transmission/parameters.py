"""The parameters of the transmission study."""

from contextlib import suppress
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from oneprice.studies.parameters import Period, StudyParameters


def _as_share(value: Any) -> Any:
    """Read "20%" as 0.2."""
    if isinstance(value, str) and value.strip().endswith("%"):
        with suppress(ValueError):
            return float(value.strip()[:-1].replace("−", "-")) / 100
    return value


def _some_move(value: float) -> float:
    if not -0.9 <= value <= 3 or not value:
        raise ValueError("should be a move from -90% to 300%, such as 20% or 0.2, and not zero")
    return value


class Parameters(StudyParameters):
    """What can be changed in the transmission study."""

    WORDS: ClassVar = {
        "source": "Source: {}",
        "horizons": "Measured at steps {}",
        "logs": {"True": "In logs", "False": "In levels"},
        "deterministic": {"constant": "A constant margin", "restricted-trend": "A drifting margin"},
        "seasons": {"calendar": "With seasons", "None": "Without seasons"},
        "horizon": "Rises and falls compared up to step {}",
    }

    data: str = Field(
        "us-pump-prices",
        description="A data set of the catalogue, or the path of your own price file",
    )
    source: str = Field(
        "", description="A column, or another file; empty for the data set's own, or the leader"
    )
    source_column: str = Field("", description="Which series, if the source's file has several")
    shock: Annotated[float, BeforeValidator(_as_share), AfterValidator(_some_move)] = Field(
        0.2, description="A lasting move in the source, such as 20% or -0.1"
    )
    horizons: list[Annotated[int, Field(ge=0, le=520)]] = Field(
        [1, 3, 6, 12], min_length=1, description="Periods after the move at which to measure it"
    )
    markets: list[str] = Field([], description="The places to study; [] for all")
    start: Period = Field("auto", description="First period; auto for the first with a price")
    end: Period = Field("auto", description="Last period; auto for the last with a price")
    spikes: Literal["keep", "mask"] = Field(
        "mask", description="Keep isolated spikes that look like errors, or treat them as missing"
    )
    logs: bool = Field(
        False, description="Take logs; levels suit a margin fixed per unit, and need a common unit"
    )
    deterministic: Literal["constant", "restricted-trend"] = Field(
        "restricted-trend", description="A constant margin, or one that drifts (restricted-trend)"
    )
    seasons: Literal["calendar"] | None = Field(
        "calendar", description="Seasonal terms: those of the calendar, or null for none"
    )
    lags: int = Field(2, ge=0, le=26, description="Lagged changes in the long-run models")
    horizon: int = Field(
        3, ge=1, le=104, description="Rises and falls are compared up to so many periods on"
    )
    level: float = Field(
        0.05, ge=0.01, le=0.2, description="Expected share of false findings among the places"
    )
    max_markets: int = Field(
        40, ge=1, description="The most places for the long-run model; those with most prices"
    )
    replications: int = Field(
        999, ge=99, description="Draws for each bootstrap; the checks take a fifth as many"
    )
    robustness: dict[str, list[Any]] = Field(
        {
            "source": ["WTI crude"],
            "logs": [True],
            "deterministic": ["constant"],
            "seasons": [None],
            "lags": [1],
            "horizon": [1],
            "end": ["2008-06"],
            "start": ["2009-07"],
        },
        description="Other values to try, one parameter at a time, for the headline result",
    )

    def for_checks(self) -> "Parameters":
        """Return the same with fewer draws, for the many fits of the placebo and the grid."""
        return self.model_copy(update={"replications": max(self.replications // 5, 99)})
