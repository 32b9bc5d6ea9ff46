"""The parameters of the delineation study."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from oneprice.studies.parameters import Period, StudyParameters

LagCount = Annotated[int, Field(ge=0, le=40)]


class Parameters(StudyParameters):
    """What can be changed in the delineation study."""

    WORDS: ClassVar[Mapping[str, str | Mapping[str, str]]] = {
        "adjustment": {"holm": "Holm's rule for many pairs", "none": "No rule for many pairs"},
        "seasons": {"none": "No seasonal terms"},
        "proportional": {"True": "Prices in any proportion may link"},
        "other_goods": {"ignore": "No index of other goods"},
        "max_gap": "Typical gaps of up to {}",
        "gaps": {"close": "Missing periods closed up", "longest": "Longest unbroken stretch"},
    }

    data: str = Field(
        "us-fuel", description="A data set of the catalogue, or the path of your own price file"
    )
    markets: list[str] = Field([], description="The places to group; [] for all")
    start: Period = Field(
        "auto", description="First period; auto for the data set's own (2003-06), else the first"
    )
    end: Period = Field("auto", description="Last period; auto for the last with a price")
    spikes: Literal["keep", "mask"] = Field(
        "mask", description="Keep isolated spikes that look like errors, or treat them as missing"
    )
    gaps: Literal["all", "longest", "close"] = Field(
        "all", description="Missing prices: use all the rest, the longest stretch, or close them up"
    )
    horizon: Annotated[float, Field(ge=0.5)] | Literal["auto"] = Field(
        "auto", description="The longest half-life in one market, in periods; auto for a year"
    )
    max_gap: float = Field(
        0.3, gt=0, description="The widest typical gap inside one market, in logs: 0.3 is about 30%"
    )
    locations: str = Field("", description="A file of place, latitude and longitude, for the map")
    exchange_rates: str = Field(
        "", description="A file of exchange rates, a column named after each place to convert"
    )
    quote: Literal["per-numeraire", "in-numeraire"] = Field(
        "per-numeraire",
        description="per-numeraire (yen per dollar) or in-numeraire (dollars per yen)",
    )
    deflator: str = Field("", description="A file with one price index, to take out inflation")
    other_goods: Literal["index", "ignore"] = Field(
        "index", description="With no deflator, take out an index of the file's other goods, or not"
    )
    input_prices: str = Field(
        "", description="A file of input prices, whose common pull is not to count as a link"
    )
    indices: bool | Literal["auto"] = Field(
        "auto", description="The levels are not comparable, as with indices; auto looks for a base"
    )
    seasons: Annotated[int, Field(ge=2)] | Literal["calendar", "none"] = Field(
        "calendar", description="Seasonal terms: those of the calendar, none, or periods in a cycle"
    )
    lags: LagCount | Literal["auto", "t-sig", "aic", "bic"] = Field(
        "auto", description="Lagged changes: a number, t-sig, aic or bic; auto is bic for links"
    )
    max_lags: LagCount | Literal["auto"] = Field(
        "auto", description="The most lags that a rule may take; auto grows with the sample"
    )
    level: float = Field(0.05, ge=0.01, le=0.2, description="Size of the tests behind the verdict")
    adjustment: Literal["fdr", "holm", "none"] = Field(
        "fdr", description="Control for the number of pairs: false discovery rate, holm or none"
    )
    proportional: bool = Field(
        False, description="Also link prices that are cointegrated but not one for one"
    )
    benchmark: Annotated[list[str], Field(max_length=2)] | Literal["auto"] = Field(
        "auto", description="Two places known to share a market; auto for the data set's, if any"
    )
    order: Annotated[int, Field(ge=1, le=26)] | Literal["lm", "aic", "bic"] = Field(
        "lm", description="Order of the VAR: a number, aic, bic, or lm for no autocorrelation"
    )
    deterministic: Literal[
        "none", "restricted-constant", "constant", "restricted-trend", "trend"
    ] = Field("constant", description="Johansen's case, from none to an unrestricted trend")
    impulses: list[Period] = Field([], description="Periods that get a dummy in the VAR")
    windows: int = Field(9, ge=0, le=40, description="Rolling windows, each of half the sample")
    detailed: int = Field(
        10, ge=2, le=12, description="The most places in the VAR and the other joint exhibits"
    )
    replications: int = Field(999, ge=99, description="Draws for each bootstrap")
    robustness: dict[str, list[Any]] = Field(
        {
            "lags": ["aic"],
            "level": [0.01],
            "adjustment": ["holm"],
            "seasons": ["none"],
            "proportional": [True],
        },
        description="Other values to try, one parameter at a time, for the headline result",
    )

    @property
    def adf_lags(self) -> int | Literal["t-sig", "aic", "bic"]:
        """The lags of the Dickey-Fuller and Engle-Granger tests."""
        return "aic" if self.lags == "auto" else self.lags

    @property
    def most_lags(self) -> int | None:
        """`max_lags` as the estimators take it."""
        return None if self.max_lags == "auto" else self.max_lags
