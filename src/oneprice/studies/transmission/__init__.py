"""Price transmission: how much of a move in a source price arrives, and how fast."""

from pathlib import Path

from oneprice.studies.definition import Study
from oneprice.studies.transmission.parameters import Parameters

__all__ = ["STUDY", "checks", "published", "sample", "sections"]

STUDY = Study(
    name="transmission",
    title="Price transmission",
    question="If a source price moves, who is hit and when, and which places lead?",
    notebook="06_price_transmission.ipynb",
    parameters=Parameters,
    paper="Hansen and Seo (2002)",
    method="Johansen (1991), Borenstein, Cameron and Gilbert (1997), and Diebold and Yilmaz (2012)",
    references=(
        "Hansen, B. E. and B. Seo (2002). Testing for two-regime threshold cointegration in vector "
        "error-correction models. Journal of Econometrics 110, 293-318.",
    ),
    published=Path(__file__).with_name("published.csv"),
    departures=(
        "The study of pump prices reproduces no paper. Hansen and Seo's application, to US bond "
        "yields, checks the code of the threshold model.",
        "Their statistics are as quoted by the R package tsDyn, and our copy of their yields "
        "differs from its copy in one month.",
    ),
    own_file_defaults={
        "logs": True,
        "lags": 1,
        "horizon": 6,
        "robustness": {"deterministic": ["constant"], "seasons": [None], "lags": [3]},
    },
    paper_calls={"hansen_seo": {"lags": ..., "beta": ..., "trim": 0.05, "grid": 300}},
    in_a_paper=r"By the last horizon a share of \result{transmission}{share} of a lasting move has "
    r"arrived, between \result{transmission}{share_low} and \result{transmission}{share_high}.",
    companion_files={"source": "series or name"},
    least_periods=30,
)
