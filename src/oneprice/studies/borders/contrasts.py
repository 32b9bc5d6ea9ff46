"""Where the real prices disagree with the paper, in words built from both."""

import numpy as np
import pandas as pd

from oneprice.borders.pairs import SCOPES
from oneprice.borders.regression_results import BORDER
from oneprice.core.formats import number, p_equals, percent
from oneprice.data.dataset import StudyData
from oneprice.studies.borders import STUDY, estimates, goods, long_run, tables
from oneprice.studies.borders.sample import Panel
from oneprice.studies.borders.shown import thousandths
from oneprice.studies.borders.spans import date
from oneprice.studies.borders.union_findings import union_finding

# The regions of each country in the paper's table 1.
_EMU_REGIONS, _NAFTA_REGIONS = np.array([9, 10, 5, 20, 18, 7]), np.array([9, 12])


def with_paper(data: StudyData, panel: Panel, national: Panel, cities: Panel | None) -> list[str]:
    """Return a paragraph for each of the paper's claims that these prices bear on."""
    if data.kind != "real" or cities is None or STUDY.published is None:
        return []
    printed = pd.read_csv(STUDY.published, index_col=["exhibit", "quantity"])["published"]
    return [
        _timing(national),
        _half_lives(panel, printed["Table 14"]),
        _border_and_roots(panel, printed["Table 15"]),
        _tradeables(cities, printed["Table 3"]),
    ]


def _timing(panel: Panel) -> str:
    found = union_finding(panel)
    if found is None or found.dated or found.turning is None or found.cause != "exchange rates":
        return ""
    return (
        "The paper compares four-year periods, and reads the fall in EMU's borders as an abrupt "
        "and nominal effect of the euro. These prices agree that it is nominal. But they put it "
        f"around {date(found.turning)}, so a comparison of such periods cannot tell the euro from "
        "the steady exchange rates that its members had to keep beforehand."
    )


def _years(panel: Panel, roots: pd.Series) -> str:
    years = long_run.in_years(panel, roots.mean())
    return f"{number(years, 1)} years" if np.isfinite(years) else "unbounded"


def _half_lives(panel: Panel, printed: pd.Series) -> str:
    table = long_run.roots(panel)
    near = table[table["scope"] == SCOPES[1]] if "scope" in table else table.assign(blocs="")
    emu, nafta = (near.loc[near["blocs"] == bloc, "corrected_root"] for bloc in ("EMU", "NAFTA"))
    if emu.empty or nafta.empty:
        return ""
    in_emu, in_nafta = ((n.sum() ** 2 - n @ n) / 2 for n in (_EMU_REGIONS, _NAFTA_REGIONS))
    theirs = printed["Within a continent: half-life of the corrected root"]
    return (
        f"Within a continent the paper's half-life is {number(theirs, 1)} years, and ours is "
        f"{_years(panel, near['corrected_root'])}. The pairs differ: "
        f"{percent(in_emu / (in_emu + in_nafta))} of the paper's are in EMU, and "
        f"{percent(len(nafta) / len(near))} of ours are US-Canadian. Our half-life is "
        f"{_years(panel, emu)} for EMU alone, and {_years(panel, nafta)} for the United States and "
        "Canada, where the paper too finds little reversion. Neither figure shows that gaps close: "
        "a random walk whose shocks die down, as EMU's did, also has a low estimated root."
    )


def _border_and_roots(panel: Panel, printed: pd.Series) -> str:
    fit = estimates.specifications(long_run.roots(panel), "log", "root").get(2)
    if fit is None or np.isnan(fit.coefficients[BORDER]):
        return ""
    ours, theirs = fit.to_frame([BORDER]).iloc[0], printed["Specification 2: border"]
    nafta = printed["Specification 5: border"] + printed["Specification 5: within NAFTA"]
    sign = "the other sign" if ours["coefficient"] * theirs < 0 else "the same sign"
    clear = "" if ours["pvalue"] <= panel.params.level else ", and could be zero"
    return (
        f"In the paper's table 15 a border speeds reversion: it changes the root by "
        f"{number(theirs, 0)} thousandths. Ours has {sign}, {thousandths(ours['coefficient'], 0)} "
        f"({p_equals(ours['pvalue'])}){clear}. It rests on the US-Canadian border alone, the only "
        f"one with regions on both sides. For that border the paper's own figure is "
        f"{number(nafta, 0)}, so the choice of pairs explains only part of the difference."
    )


def _tradeables(cities: Panel, printed: pd.Series) -> str:
    means = goods.by_kind(tables.by_good(cities))[estimates.ACROSS, "Mean"][list(goods.KINDS)]
    theirs = [printed[f"{kind}, within a continent: mean"] for kind in goods.KINDS]
    return (
        "Trade should keep the prices of tradeable goods closer. Across borders within a "
        f"continent, the paper finds a dispersion of {number(theirs[0], 1)} for them and "
        f"{number(theirs[1], 1)} for the others. Engel and Rogers's cities give "
        f"{number(means.iloc[0], 1)} and {number(means.iloc[1], 1)}."
    )
