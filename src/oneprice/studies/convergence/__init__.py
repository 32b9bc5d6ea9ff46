"""Price convergence among regions: Gluschenko (2006)."""

from pathlib import Path

from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.definition import Study

__all__ = ["STUDY", "conclusions", "exhibits", "published", "sample", "text"]

STUDY = Study(
    name="convergence",
    title="Price convergence among regions",
    question="Which regions are part of the common market, which are on their way, and which not?",
    notebook="01_russian_convergence.ipynb",
    parameters=Parameters,
    paper="Gluschenko (2006)",
    references=(
        "Gluschenko, K. (2006). Russia's common market takes shape: price convergence and market "
        "integration among Russian regions. BOFIT Discussion Papers 7/2006, Bank of Finland.",
    ),
    published=Path(__file__).with_name("published.csv"),
    departures=(
        "The paper's staples basket for 1994-2000 is not public. Rosstat's fixed basket for "
        "2004-2010 has the same length and the same break positions, ten years later.",
        "Unit-root p-values are simulated at each region's own scale and starting gap, since the "
        "paper's tables reject too often on real prices. The paper's rule is shown beside them.",
        "The calibrated rule tests a subsiding trend by the coefficient λ rather than its t ratio, "
        "tests δ on both sides, and allows for the search over dates when it tests the break.",
        "The calibrated rule also takes out seasons, keeps a fitted trend within the data, and "
        "gives no state that the gap itself belies: integration far from parity, or convergence of "
        "a gap that does not narrow.",
        "The paper reads σ-convergence off a figure. The study tests it, and holds each count "
        "against a placebo.",
        "The paper does not say how its optimiser starts. The study takes the least SSR from 16 "
        "starts, and shows how the critical values depend on that choice.",
        "Overall dispersion is the weighted mean of the groups' variances, where the paper writes "
        "it for their standard deviations.",
    ),
    paper_counts={"table_replications": 500_000},
    paper_calls={
        "classify_convergence": {
            "break_window": ("2008-08", "2009-02"),
            "indices": False,
            "sample": ("2004-01", "2010-12"),
        }
    },
    own_file_defaults={
        "replications": 499,
        "walks": 100,
        "robustness": {"level": [0.05], "lags": [0]},
    },
    in_a_paper=r"Of the regions, \result{convergence}{integrated} are integrated with the "
    r"benchmark and \result{convergence}{converging} are converging to it.",
    companion_files={"related_index": "series"},
    least_periods=20,
    least_markets=2,
)
