"""Unit roots and structural breaks in a price: Angelov (2006)."""

from pathlib import Path

from oneprice.studies.breaks.parameters import Parameters
from oneprice.studies.definition import Study

__all__ = ["STUDY", "checks", "paper", "published", "sample", "wording"]

_AS_IN_THE_PAPER = {"lags": "t-sig", "max_lags": 4, "sample": ("1960", "2002")}

STUDY = Study(
    name="breaks",
    title="Unit roots and structural breaks",
    question="Do shocks to a price last for ever, or does it return to a trend that has broken?",
    notebook="02_iron_ore_breaks.ipynb",
    parameters=Parameters,
    paper="Angelov (2006)",
    references=(
        "Angelov, N. (2006). Structural breaks in iron-ore prices: the impact of the 1973 oil "
        "crisis. Working Paper 2006:11, Department of Economics, Uppsala University.",
    ),
    published=Path(__file__).with_name("published.csv"),
    departures=(
        "Of the paper's five series only Brazilian fines is public.",
        "The World Bank's price for 1965 averages in one month that appears to be mistyped. It is "
        "set to the price of the other eleven months.",
        "The paper's additive-outlier results leave out a pulse dummy that its equation (8) has. "
        "The study follows the results and shows the equation's beside them.",
        "The paper's table 9 has a discretisation bias. The study reproduces it, and gives the "
        "distribution without it too.",
        "Verdicts rest on a wild bootstrap, which keeps the series' own turbulent spells and "
        "repeats the choice of lags and any search, and count the tests together. The paper reads "
        "each test alone, against critical values that assume a constant variance.",
    ),
    paper_counts={"replications": 50_000, "search_replications": 50_000},
    paper_calls={
        "adf": {**_AS_IN_THE_PAPER, "deterministic": "trend", "trend": "ct"},
        "perron": {**_AS_IN_THE_PAPER, "break_at": "1973", "pulses": "angelov"},
        "break_search": {**_AS_IN_THE_PAPER, "pulses": "angelov"},
        "lumsdaine_papell": {**_AS_IN_THE_PAPER, "model": ...},
    },
    own_file_defaults={
        "break_at": "auto",
        "max_lags": "auto",
        "trim": 0.1,
        "pulses": "perron",
        "replications": 1999,
        "search_replications": 999,
        "robustness": {"lags": ["bic", 2], "model": ["C"], "trim": [0.2], "spikes": ["mask"]},
    },
    in_a_paper=r"With no break the p-value of a unit root is \result{breaks}{p_no_break}, and for "
    r"the three tests together \result{breaks}{p_together}.",
    companion_files={"deflator": "series"},
    least_periods=20,
)
