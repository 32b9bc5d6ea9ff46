"""Which places form one market: Haldrup (2003)."""

from pathlib import Path

from oneprice.studies.definition import Study
from oneprice.studies.delineation.parameters import Parameters

__all__ = [
    "STUDY",
    "analysis",
    "conclusions",
    "exhibits",
    "published",
    "sample",
    "sections",
    "text",
]

STUDY = Study(
    name="delineation",
    title="Market delineation",
    question="Which of these places form one market, and which price leads it?",
    notebook="05_market_delineation.ipynb",
    parameters=Parameters,
    paper="Haldrup (2003)",
    rehearsal="oneprice.studies.delineation.analysis:rehearse",
    references=(
        "Haldrup, N. (2003). Empirical analysis of price data in the delineation of the relevant "
        "geographical market in competition analysis. Working Paper 2003-9, Department of "
        "Economics, University of Aarhus.",
    ),
    published=Path(__file__).with_name("published.csv"),
    departures=(
        "The paper is a survey with no data. The study runs its methods on weekly gasoline prices, "
        "and can compare only the counts in its worked examples.",
        "The paper leaves the verdict to judgement. The study states a rule, with control for the "
        "number of pairs, and lists the evidence that conflicts with it.",
        "Links rest on a bootstrap test that allows for missing prices, changing volatility and a "
        "shift in the gap. The paper's ADF and KPSS tests are shown beside it.",
        "P-values of Johansen's tests come from a wild bootstrap, not from limit distributions.",
        "The Nyblom-Harvey test is run on the filtered gap α(L)d, where the paper's text has "
        "d − α(L)d.",
        "Impulse responses are left out, as the paper advises.",
    ),
    in_a_paper=r"Of the \result{delineation}{places} places, \result{delineation}{largest_market} "
    r"are in the largest market, and \result{delineation}{cut_off} are cut off.",
    paper_counts={"replications": 4999},
    # Each window or specification is a whole grouping, which takes seconds on a national file.
    own_file_defaults={"windows": 2, "robustness": {"level": [0.01], "other_goods": ["ignore"]}},
    companion_files={
        "deflator": "series",
        "exchange_rates": "series",
        "input_prices": "series",
        "locations": "table",
    },
    wants_other_goods=True,
    least_periods=15,
    least_markets=2,
)
