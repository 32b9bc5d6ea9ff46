"""Border effects before and after a currency union, after Beck (2003)."""

from pathlib import Path

from oneprice.studies.borders.parameters import Parameters
from oneprice.studies.definition import Study

__all__ = ["STUDY", "analysis", "conclusions", "exhibits", "published", "sample", "text"]

STUDY = Study(
    name="borders",
    title="Borders, distance and a common currency",
    question="How much does a border separate prices, and does a common currency remove it?",
    notebook="03_emu_borders.ipynb",
    parameters=Parameters,
    paper="Beck (2003)",
    references=(
        "Beck, G. W. (2003). Nominal exchange rate regimes and relative price dispersion: on the "
        "importance of nominal exchange rate volatility for the width of the border. CFS Working "
        "Paper 2003/45.",
    ),
    published=Path(__file__).with_name("published.csv"),
    departures=(
        "The paper's regional prices are not public. The euro's effect is estimated on national "
        "prices, regional effects on North American ones, and the full design is simulated.",
        "A country with one place has no pairs of its own, so its border effects are not "
        "identified. They are marked, and the euro's effect is a difference in differences.",
        "The real border is measured in local currencies and checked on placebo prices; the "
        "euro's effect is checked at placebo dates, which the paper's four-year periods hide.",
        "Dyadic-robust errors stand beside White's, and the border's width has an interval and is "
        "also given in Parsley and Wei's form.",
        "The panel bootstrap centres its residuals. The findings use a wild one, because "
        "resampling periods rejects too often when volatility falls, as it did in 1999.",
        "The pooled t ratio is that of least squares, and the Im-Pesaran-Shin statistic is a mean: "
        "the paper's appendices misprint both.",
    ),
    paper_counts={"replications": 5000},
    paper_calls={
        "pair_dispersion": {"locations": ..., "log_rates": ..., "sample": ("1991-01", "2002-12")},
        "border_regression": {},
        "gap_tests": {"step": 2, "demean": True},
    },
    own_file_defaults={"demean": False},
    in_a_paper=r"The mean dispersion of relative prices is \result{borders}{mean_dispersion} "
    r"thousandths.",
    companion_files={"locations": "table", "exchange_rates": "series"},
    least_periods=20,
    least_markets=2,
    also_needs="locations for distance and border effects, and exchange rates if currencies differ",
)
