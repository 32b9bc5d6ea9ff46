"""The parameters of the convergence study."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from oneprice.studies.parameters import Period, StudyParameters


class Parameters(StudyParameters):
    """What can be changed in the convergence study."""

    WORDS: ClassVar[Mapping[str, str | Mapping[str, str]]] = {
        "benchmark": {"mean": "Against the mean price", "national": "Against the national price"},
        "break_window": {"[]": "No break"},
        "lags": {"0": "No allowance for serial correlation"},
        "rule": {"paper": "The paper's rule", "calibrated": "The calibrated rule"},
        "trend_statistic": {"z-tau": "Trends tested by t ratio", "z-alpha": "Trends tested by λ"},
    }

    data: str = Field(
        "rosstat-basket",
        description="A data set of the catalogue, or the path of your own price file",
    )
    markets: list[str] = Field([], description="The regions to classify; [] for all")
    start: Period = Field(
        "auto", description="First period; auto for 2004 with the catalogue's data, else the first"
    )
    end: Period = Field(
        "auto", description="Last period; auto for 2010 with the catalogue's data, else the last"
    )
    benchmark: str = Field(
        "auto", description="national, mean, or a region; auto for national if the data have it"
    )
    break_window: Annotated[list[Period], Field(max_length=2)] | Literal["auto"] = Field(
        "auto",
        description="[first, last] date of a new regime, or []; auto for the data set's own",
    )
    spikes: Literal["keep", "mask"] = Field(
        "keep", description="Keep isolated spikes that look like errors, or treat them as missing"
    )
    fill_gaps: bool = Field(False, description="Fill missing prices by a related index")
    related_index: str = Field(
        "", description="A file with that index; empty for the movement of prices at large"
    )
    rule: Literal["calibrated", "paper"] = Field(
        "calibrated", description="P-values from each region's own null, or the paper's tables"
    )
    tolerance: float = Field(0.02, ge=0, le=0.2, description="A log gap so small counts as parity")
    seasons: bool = Field(True, description="Take out a gap's seasonal pattern, if it has one")
    indices: bool | Literal["auto"] = Field(
        "auto", description="The prices are index numbers; auto if they share a base of 100"
    )
    remote: list[str] | Literal["auto"] = Field(
        "auto",
        description="Hard-to-reach regions, to show the spread without; auto for the paper's",
    )
    trend_statistic: Literal["z-alpha", "z-tau"] = Field(
        "z-alpha", description="The calibrated test of a trend: by λ, or by its t ratio"
    )
    level: float = Field(0.10, ge=0.01, le=0.2, description="Size of the tests behind the verdict")
    lags: Annotated[int, Field(ge=0, le=52)] | Literal["auto"] = Field(
        "auto", description="Bandwidth of the Phillips transformation; 0 for none"
    )
    trim: float = Field(
        0.333, ge=0.1, le=0.5, description="Share of the first periods that the log t test omits"
    )
    replications: int = Field(999, ge=99, description="The most walks drawn for each p-value")
    table_replications: int = Field(
        10_000, ge=1000, description="Walks for the paper's critical value of a subsiding trend"
    )
    walks: int = Field(
        250, ge=20, description="A third of the random walks that the placebo classifies"
    )
    robustness: dict[str, list[Any]] = Field(
        {
            "benchmark": ["mean"],
            "break_window": [[]],
            "level": [0.05],
            "lags": [0],
            "trend_statistic": ["z-tau"],
        },
        description="Other values to try, one parameter at a time, for the headline result",
    )
