"""The parameters of the borders study."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from oneprice.studies.parameters import Period, StudyParameters

Periods = Annotated[int, Field(ge=1)] | Literal["auto"]


class Parameters(StudyParameters):
    """What the borders study can be asked to do differently."""

    WORDS: ClassVar = {
        "measure": {
            "sd": "Standard deviation of changes",
            "spread": "10–90% spread of changes",
            "cycle": "Hodrick-Prescott cycle",
        },
        "horizon": "Changes over {} periods",
        "distance": {"log": "Log distance", "quadratic": "Distance and its square"},
        "demean": {"True": "Each period's mean subtracted", "False": "Each period's mean left in"},
        "union_start": "A union from {}",
    }
    ARGUMENTS: ClassVar = {"union_start": "start", "start": "", "locations": ""}

    data: str = Field(
        "consumer-prices",
        description="A data set of the catalogue, or the path of your own price file",
    )
    locations: str = Field(
        "",
        description="A file of place, country, latitude, longitude (and currency, bloc, continent)",
    )
    exchange_rates: str = Field(
        "", description="A file of exchange rates by date, a column for each currency or country"
    )
    quote: Literal["per-numeraire", "in-numeraire"] = Field(
        "per-numeraire",
        description="per-numeraire (yen per dollar) or in-numeraire (dollars per yen)",
    )
    numeraire: str = Field(
        "USD", description="The currency or country that the exchange rates are against"
    )
    converted: bool = Field(False, description="The prices are already in one currency")
    markets: list[str] = Field(
        [], description="Places, or whole countries; [] is the data set's own choice, or all"
    )
    start: Period = Field("auto", description="First period; auto is 1991-01, or your file's first")
    end: Period = Field("auto", description="Last period; auto is 2002-12, or your file's last")
    spikes: Literal["keep", "mask"] = Field(
        "keep", description="Keep isolated spikes that look like errors, or treat them as missing"
    )
    splits: list[Period] | Literal["auto"] = Field(
        "auto",
        description="Where later subperiods begin; auto is 1995 and 1999, or your file's middle",
    )
    union: str = Field("EMU", description="The bloc whose countries formed a currency union")
    union_start: Period = Field(
        "auto", description="The union's first period; auto is 1999-01, or none for your own file"
    )
    measure: Literal["sd", "spread", "cycle"] = Field(
        "sd", description="Dispersion: sd or 10-90% spread of changes, or sd of the HP cycle"
    )
    horizon: Periods = Field("auto", description="Periods in a price change; auto is two months")
    distance: Literal["log", "quadratic"] = Field(
        "log", description="How distance enters the regressions: log or quadratic"
    )
    step: Periods = Field(
        "auto",
        description="Unit-root tests use every step-th period; auto is 2, or 1 for your file",
    )
    lags: Annotated[int, Field(ge=0)] | Literal["t-sig", "aic", "bic"] = Field(
        "t-sig", description="Lags in the panel tests: a number, t-sig, aic or bic"
    )
    max_lags: int = Field(
        6, ge=0, description="Lags of each pair's test, and a rule's most; held to a tenth of T"
    )
    bases: list[str] = Field(
        [], description="Base places of the panel tests; by default a country's most complete"
    )
    demean: bool = Field(True, description="Subtract each period's mean in the panel tests")
    level: float = Field(0.05, gt=0, le=0.25, description="Size of the panel and border tests")
    replications: int = Field(999, ge=19, description="Bootstrap replications of each panel test")
    robustness: dict[str, list[Any]] = Field(
        {
            "measure": ["spread", "cycle"],
            "horizon": [6],
            "distance": ["quadratic"],
            "max_lags": [3],
        },
        description="Other values to try, one parameter at a time, for the headline result",
    )
