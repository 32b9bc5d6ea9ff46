"""The parameters of the band-tar study."""

from typing import Any, ClassVar, Literal

from pydantic import Field

from oneprice.studies.parameters import Period, StudyParameters


class Parameters(StudyParameters):
    """What can be changed in the band-tar study."""

    WORDS: ClassVar = {
        "inner": {"ar": "Adjustment inside the band", "random-walk": "Random walk inside the band"},
        "criterion": {"likelihood": "Two variances", "ssr": "Least squares"},
        "trim": "Least share in a regime: {}",
        "deflate": {"True": "Real prices", "False": "Nominal prices"},
        "replications": "{} bootstrap draws",
        "max_markets": "At most {} markets",
        "detailed": "{} routes",
    }
    ARGUMENTS: ClassVar = {"costs": ""}

    data: str = Field(
        "philippine-rice",
        description="A data set of the catalogue, or the path of your own price file",
    )
    markets: list[str] = Field([], description="The markets to use; [] for all")
    routes: list[tuple[str, str]] = Field(
        [], description="Pairs to study in detail, as [[supplier, buyer], ...]; [] chooses them"
    )
    start: Period = Field("auto", description="First period; auto for the data set's own")
    end: Period = Field(
        "auto", description="Last period; auto for 2003-06 with the rice prices, else the last"
    )
    deflate: bool = Field(True, description="Use real prices, where there is a deflator")
    deflator: str = Field(
        "", description="A file with a price index; empty for the data set's own, if it has one"
    )
    costs: str = Field(
        "", description="A file of transfer costs by date: one column, or one per route 'A - B'"
    )
    flows: str = Field(
        "", description="A file of quantities shipped by date, with a column per route 'A - B'"
    )
    spikes: Literal["keep", "mask"] = Field(
        "mask", description="Keep isolated spikes that look like errors, or treat them as missing"
    )
    inner: Literal["random-walk", "ar"] = Field(
        "random-walk", description="Inside the band: a random walk, or an autoregression (ar)"
    )
    criterion: Literal["ssr", "likelihood"] = Field(
        "ssr", description="Least squares, or a likelihood with a variance inside and one outside"
    )
    trim: float = Field(
        0.1, ge=0.01, le=0.4, description="Least share of periods inside the band, and outside it"
    )
    lags: int = Field(0, ge=0, le=12, description="Lagged changes of the margin in the model")
    level: float = Field(0.05, ge=0.01, le=0.2, description="Size of the tests behind the verdict")
    confidence: float = Field(0.95, ge=0.5, le=0.99, description="Coverage of the intervals")
    detailed: int = Field(
        10, ge=1, le=20, description="How many routes to choose, where none are named"
    )
    max_markets: int = Field(
        150, ge=2, description="The most markets to pair up; those with most prices are kept"
    )
    replications: int = Field(1999, ge=99, description="Draws for each bootstrap")
    robustness: dict[str, list[Any]] = Field(
        {
            "inner": ["ar"],
            "criterion": ["likelihood"],
            "trim": [0.15],
            "lags": [1],
            "spikes": ["keep"],
            "deflate": [False],
        },
        description="Other values to try, one parameter at a time, for the headline result",
    )
