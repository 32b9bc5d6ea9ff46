"""The parameters of the breaks study."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from oneprice.studies.parameters import Period, StudyParameters

PAPER_REPLICATIONS = 50_000
# The paper's samples put 1973 at these fractions; its table 9 heads them 0.09, 0.12 and 0.33.
PAPER_FRACTIONS = (0.0909, 0.1212, 0.3256)

LagCount = Annotated[int, Field(ge=0, le=52)]


class Parameters(StudyParameters):
    """What can be changed in the breaks study."""

    WORDS: ClassVar[Mapping[str, str | Mapping[str, str]]] = {
        "break_at": "A known break after {}",
        "model": {"A": "A break in level", "C": "A break in level and slope"},
        "trim": "A share of {} at each end not searched",
        "correct_1965": {"True": "1965 corrected", "False": "1965 as published"},
        "pulses": {"angelov": "The pulses of the paper's tables", "perron": "Perron's pulses"},
    }

    data: str = Field(
        "iron-ore", description="A data set of the catalogue, or the path of your own price file"
    )
    markets: list[str] = Field([], description="The series to test; [] for all")
    start: Period = Field("auto", description="First period; auto for the first with a price")
    end: Period = Field(
        "auto", description="Last period; auto for 2002 with the iron-ore prices, else the last"
    )
    deflator: str = Field(
        "", description="A file with a price index; empty for the data set's own, if it has one"
    )
    correct_1965: bool = Field(
        True, description="Take an apparent typing error out of the iron-ore price of 1965"
    )
    spikes: Literal["keep", "mask"] = Field(
        "keep", description="Keep isolated spikes that look like errors, or treat them as missing"
    )
    break_at: Period = Field(
        "1973", description="Last period before a break known in advance; auto if none is known"
    )
    model: Literal["A", "C"] = Field(
        "A", description="The break behind the verdict: A in level, C in level and slope"
    )
    lags: LagCount | Literal["t-sig", "aic", "bic"] = Field(
        "t-sig", description="Lagged differences: a number, or the rule t-sig, aic or bic"
    )
    max_lags: LagCount | Literal["auto"] = Field(
        4, description="The most lags that a rule may take; auto grows with the sample, up to 12"
    )
    trim: float = Field(
        0.0, ge=0, le=0.4, description="Share of the sample at each end that no search tries"
    )
    pulses: Literal["angelov", "perron"] = Field(
        "angelov",
        description="Additive-outlier dummies: as in the paper's tables, or as in its equation 8",
    )
    level: float = Field(0.05, ge=0.01, le=0.2, description="Size of the tests behind the verdict")
    detailed: int = Field(
        5, ge=1, le=12, description="How many series, from the first, get every table and figure"
    )
    replications: int = Field(
        9999, ge=99, description="Draws for each bootstrap and known-date distribution"
    )
    search_replications: int = Field(
        4999, ge=99, description="Whole searches simulated for the p-value of each search"
    )
    robustness: dict[str, list[Any]] = Field(
        {
            "lags": ["bic", 2],
            "max_lags": [2],
            "model": ["C"],
            "trim": [0.15],
            "correct_1965": [False],
        },
        description="Other values to try, one parameter at a time, for the headline result",
    )
