"""Transfer costs and the speed of arbitrage: Dercon and Van Campenhout (1999)."""

from pathlib import Path

from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.definition import Study

__all__ = ["STUDY", "analysis", "conclusions", "exhibits", "published", "sample", "text"]

STUDY = Study(
    name="band-tar",
    title="Transfer costs and the speed of arbitrage",
    question="How far can prices drift apart before trade pulls them back, and how fast does it?",
    notebook="04_philippine_band_tar.ipynb",
    parameters=Parameters,
    paper="Dercon and Van Campenhout (1999)",
    references=(
        "Dercon, S. and B. Van Campenhout (1999). Dynamic price adjustment in spatially separated "
        "food markets with transaction costs. Discussion Paper 99.09, Center for Economic "
        "Studies, Katholieke Universiteit Leuven.",
    ),
    published=Path(__file__).with_name("published.csv"),
    departures=(
        "The paper's prices for 1980-93 are not public. The study uses the same routes and as "
        "many months from 1990, for well-milled rather than special-grade rice.",
        "One price, Region IX in September 1992, is four times its neighbours and is treated as "
        "missing.",
        "The threshold is the exact minimiser, not the best point of a grid. Least squares and "
        "the likelihood, which the paper calls equivalent, are not, and both are offered.",
        "The paper has no inference on the threshold, and standard errors that take it as known. "
        "The study adds bootstrap intervals and a test of whether there is a band at all.",
        "A threshold is read as a transfer cost only where the band is established. A fit that "
        "is explosive or not identified has no half-life.",
        "The unit-root test inside the band is bootstrapped, and one model is reported for all "
        "routes, where the paper switches to its equation (6) on a rejection.",
        "With observed costs, a change in costs moves the margin away from zero inside the band "
        "too, so that results do not depend on which market is named first.",
    ),
    paper_calls={"band_tar": {"inner": ..., "confidence": ..., "linearity_only": ...}},
    own_file_defaults={
        "replications": 999,
        "robustness": {
            name: values
            for name, values in Parameters.defaults()["robustness"].items()
            if name != "deflate"
        },
    },
    in_a_paper=r"Of \result{band-tar}{routes} routes, \result{band-tar}{linked_routes} are linked "
    r"and \result{band-tar}{significant_bands} have an established band.",
    companion_files={"deflator": "series", "costs": "series", "flows": "series"},
    works_in_levels=True,
    least_periods=30,
    least_markets=2,
)
