"""The tables of unit-root tests."""

from collections.abc import Hashable, Mapping

import pandas as pd

from oneprice.core.formats import count
from oneprice.data.dataset import StudyData
from oneprice.report.exhibits import Format, Table
from oneprice.studies.borders import estimates, long_run, regressions
from oneprice.studies.borders.long_run import GroupTests, in_years
from oneprice.studies.borders.parameters import Parameters
from oneprice.studies.borders.sample import Panel
from oneprice.studies.borders.shown import ERRORS, FORMATS, SCALE, UNFOLDED_ROWS, about

_MOST_PAIRS_LISTED = 500
_TESTS = ("Levin-Lin", "Im-Pesaran-Shin")
_P_FORMATS: dict[Hashable, Format] = {
    "Bootstrap": "p",
    "Wild": "p",
    "Normal": "p",
    "t": 2,
    "z": 2,
    "Half-life": 1,
}


def roots(panel: Panel) -> Table | None:
    """Summarise the pairs' roots by group: the paper's table 14."""
    table, rows = long_run.roots(panel), {}
    for name, mask in estimates.groups(table).items():
        inside = table[mask]
        rows[name] = {("", "Pairs"): len(inside), ("", "Reject at 5%"): inside["rejects"].mean()}
        for column, title in (("root", "As estimated"), ("corrected_root", "Corrected")):
            mean, deviation = inside[column].agg(["mean", "std"])
            values = {"Root": mean, "S.d.": deviation, "Half-life": in_years(panel, mean)}
            rows[name] |= {(title, heading): value for heading, value in values.items()}
    if not rows:
        return None
    frame = pd.DataFrame(rows.values(), pd.Index(rows, name="Pairs of places"))
    return Table(
        **about(panel, "roots"),
        frame=frame.set_axis(pd.MultiIndex.from_tuples(frame.columns), axis=1),
        caption="Autoregressive roots of the pairs' relative prices",
        note=f"Means and standard deviations across pairs. ADF regressions with a constant and "
        f"{count(long_run.pair_lags(panel), 'lag')}, on each pair's longest run without a gap, in "
        f"steps of {count(panel.step, 'period')}. The correction is Kendall's. Half-lives are "
        "those of the mean root, in years. Rejections are by a wild bootstrap with "
        f"{long_run.pair_replications(panel)} draws, which allows for changing volatility.",
        formats={"Reject at 5%": "%", "Half-life": 2},
        folded=panel.simulated,
    )


def each_pair(panel: Panel) -> Table:
    """List the pairs, the most dispersed first."""
    table = estimates.pairs(panel).nlargest(_MOST_PAIRS_LISTED, "dispersion")
    tests = long_run.roots(panel).reindex(table.index)
    columns = {
        "First": table["first"].astype(str),
        "Second": table["second"].astype(str),
        **({"km": table["distance"]} if "distance" in table else {}),
        "Dispersion": SCALE * table["dispersion"],
        "Corrected root": tests["corrected_root"],
        "Half-life": tests["half_life"] * panel.step / panel.per_year,
        "τ": tests["t"],
        "Rejects at 5%": tests["rejects"],
    }
    whole = len(table) == len(estimates.pairs(panel))
    return Table(
        **about(panel, "pairs"),
        frame=pd.DataFrame(columns),
        caption="Each pair of places" if whole else f"The {len(table)} most dispersed pairs",
        note="Dispersion is times 1,000, and half-lives are in years. A dash is a pair whose "
        "longest run without a gap is too short for the test, or whose price gap never moves.",
        formats={"km": 0, "Corrected root": 3},
        decimals=2,
        folded=len(table) > UNFOLDED_ROWS // 2,
    )


def root_regressions(panel: Panel) -> Table | None:
    """Regress the pairs' roots on distance and borders: the paper's table 15."""
    results = estimates.specifications(long_run.roots(panel), panel.params.distance, "root")
    if not results:
        return None
    return Table(
        **about(panel, "root-regressions"),
        frame=regressions.stacked(results),
        caption="Regressions of the pairs' roots",
        note=f"A negative coefficient means faster reversion. {ERRORS}",
        formats=FORMATS,
        decimals=2,
        folded=True,
    )


def _rows(tests: Mapping[str, GroupTests], years_a_step: float) -> pd.DataFrame:
    rows = {}
    for position, title in enumerate(_TESTS):
        for name, group in tests.items():
            test = group.resampled[position]
            rows[title, name] = {
                ("", "N"): group.block.shape[1],
                ("", "T"): len(group.block),
                ("", "Root"): test.root,
                ("Corrected", "Root"): test.corrected_root,
                ("Corrected", "Half-life"): test.half_life * years_a_step,
                ("Statistic", "t"): test.statistic,
                ("Statistic", "z"): test.asymptotic_statistic,
                ("p", "Bootstrap"): test.pvalue,
                ("p", "Wild"): group.wild[position].pvalue,
                ("p", "Normal"): test.asymptotic_pvalue,
            }
    frame = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["Test", "Group"]))
    return frame.set_axis(pd.MultiIndex.from_tuples(frame.columns), axis=1)


def _note(params: Parameters) -> str:
    return (
        "N series of T periods: the group's largest block without gaps"
        f"{', less the mean of each period' * params.demean}. The root is pooled and corrected by "
        "Nickell's formula, or averaged and corrected by Kendall's; half-lives are in years. t is "
        "the pooled or the mean t ratio, and z its standardised form, whose normal p-value assumes "
        f"independent series. Each bootstrap has {params.replications:,} replications. The "
        "first, the paper's, draws periods at random, and rejects too often when volatility "
        "falls; the findings use the wild one."
    )


def panels(panel: Panel) -> Table | None:
    """Tabulate the panel tests by group: the paper's tables 16 and 17."""
    tests, refused = long_run.panels(panel)
    if not tests:
        return None
    return Table(
        **about(panel, "panels"),
        frame=_rows(tests, panel.step / panel.per_year),
        caption="Panel unit-root tests of prices relative to base places",
        note=_note(panel.params) + "".join(f" Not run, {g}: {why}" for g, why in refused.items()),
        formats=_P_FORMATS,
    )


def parity(data: StudyData, params: Parameters) -> list[str | Table]:
    """Run the panel tests on the real exchange rates that come with the stand-in."""
    if "log_real_rates" not in data:
        return []
    tests = long_run.group_tests(data["log_real_rates"], 1, params)
    return [
        f"The stand-in also has real series: quarterly real exchange rates of "
        f"{tests.block.shape[1]} countries against the US dollar. A unit root in them is rejected "
        f"by {sum(test.rejects(params.level) for test in tests.wild)} of the two tests, with the "
        "wild bootstrap ([[table-parity]]).",
        Table(
            name="parity",
            frame=_rows({"Against the dollar": tests}, 1 / 4),
            caption="Panel unit-root tests of plm's Parity, the one table here of observed data",
            simulated=False,
            note=_note(params),
            formats=_P_FORMATS,
        ),
    ]
