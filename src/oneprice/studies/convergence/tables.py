"""The tables of the classification, of dispersion and of clubs."""

from collections.abc import Mapping

import pandas as pd

from oneprice.convergence.classification import Classification
from oneprice.convergence.dispersion import ALL
from oneprice.convergence.steps import CONVERGING, INTEGRATED, NOT_INTEGRATED, STATES
from oneprice.core.errors import listing
from oneprice.core.formats import count
from oneprice.report.exhibits import Table
from oneprice.studies.convergence import conclusions
from oneprice.studies.convergence.estimates import Spread, Transitions
from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.convergence.sample import Sample

_SYMBOLS = {"lambda": "λ", "gamma": "γ", "gamma_b": "γB", "delta": "δ"}
_UNFOLDED_ROWS = 30


def _by_market(frame: pd.DataFrame, sample: Sample) -> pd.DataFrame:
    return frame.rename_axis(index=sample.noun.capitalize())


def _on_one_line(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def shares(
    result: Classification, sample: Sample, params: Parameters, printed: Mapping[str, float]
) -> Table:
    """Show the share in each state, by rule."""
    table = result.to_frame().dropna(subset="state")
    conventional = table["conventional"].map({True: INTEGRATED, False: NOT_INTEGRATED})
    rules = {"Calibrated rule": table["state"]} if params.rule == "calibrated" else {}
    if not (result.indices and rules):
        rules |= {"Paper's rule": table["paper_state"], "Conventional test": conventional}
    rows = {
        rule: {state: (states == state).mean() for state in STATES}
        for rule, states in rules.items()
    }
    rows.get("Conventional test", {}).pop(CONVERGING, None)
    if printed:
        rows["Published, on other data (1994-2000)"] = dict(printed)
    frame = pd.DataFrame(rows.values(), pd.Index(rows, name="Rule")).rename(columns=str.capitalize)
    return Table(
        name="shares",
        frame=frame,
        caption=f"The share of the {len(table):,} {sample.noun}s in each state",
        note="The conventional test knows no trend: it asks only if the gap is stationary around "
        "parity, with or without a break. A steady drift far from parity can pass it.",
        formats=dict.fromkeys(frame.columns, "%"),
    )


def estimates(result: Classification, sample: Sample, params: Parameters) -> Table:
    """Show each market's accepted model: the paper's table 1."""
    table = result.to_frame().dropna(subset="state")
    columns = {
        ("", "State"): table["state"],
        ("", "Model"): table["model"],
        ("", "p"): [fit.pvalue_text for fit in result.fits.values()],
    }
    for name, symbol in _SYMBOLS.items():
        if table[name].notna().any():
            columns |= {(symbol, "est."): table[name], (symbol, "s.e."): table[f"{name}_error"]}
    source = "interpolated in the paper's tables"
    if params.rule == "calibrated":
        source = (
            f"from up to {params.replications:,} walks, fewer once the test cannot reject; "
            f"simulated fits that failed: {int(table['failed_replications'].sum()):,}"
        )
    return Table(
        name="estimates",
        frame=_by_market(pd.DataFrame(columns), sample),
        caption=f"The model that describes each {sample.noun}, and its unit-root test",
        note=f"p is the p-value of a unit root, {source}.",
        formats={"State": _on_one_line},
        folded=len(table) > 3 * _UNFOLDED_ROWS,
    )


def routes(result: Classification, sample: Sample) -> Table:
    """Show how each market came to its state."""
    table = result.to_frame().dropna(subset="state")
    columns = {
        "State": table["state"],
        "Steps": table["steps"],
        "By the paper's rule": table["paper_state"],
        "Half-life": table["half_life"].where(table["state"] != NOT_INTEGRATED),
        "First gap": table["first_gap"],
        "Last gap": table["last_gap"],
        "Lasting gap": table["lasting_gap"],
        "Diverging": table["diverging"],
        "Seasonal": table["seasonal"],
    }
    if result.indices:
        for heading in ("By the paper's rule", "First gap", "Last gap", "Lasting gap", "Diverging"):
            del columns[heading]
    if sample.window:
        columns["New regime from"] = table["break_date"]
        columns["The gap moved"] = table["break_effect"].replace("", None)
    return Table(
        name="routes",
        frame=_by_market(pd.DataFrame(columns), sample),
        caption=f"Each {sample.noun}'s route through the steps, its half-life and its break",
        note=f"The half-life of a deviation from the path is in {sample.unit}s. A gap is lasting "
        "if it is stationary around a constant, and diverging if around a trend that grows. The "
        "first and last gaps are median logs over a seventh of the periods.",
        formats=dict.fromkeys(["State", "By the paper's rule"], _on_one_line) | {"Half-life": 1},
        decimals=2,
        folded=len(table) > _UNFOLDED_ROWS,
    )


def converging(result: Classification, sample: Sample) -> Table | None:
    """Show where the converging markets began, and how fast they move."""
    table = result.to_frame()[result.states == CONVERGING].sort_values("starting_gap")
    if table.empty:
        return None
    speed = f"Gap closed each {sample.unit}"
    headings = {
        "direction": "Direction",
        "starting_gap": "Starting gap",
        "speed": speed,
        "half_life": f"Half-life of a shock, {sample.unit}s",
        "conventional": "Conventionally integrated",
    }
    return Table(
        name="converging",
        frame=_by_market(table[list(headings)].rename(columns=headings), sample),
        caption=f"The converging {sample.noun}s",
        note="The starting gap is the fitted price over the benchmark's, less one.",
        formats={"Starting gap": ".1%", speed: ".2%"},
        decimals=1,
        folded=len(table) > _UNFOLDED_ROWS,
    )


def dispersion(spread: Spread | None, sample: Sample) -> Table | None:
    """Show the spread at both ends of the sample."""
    if spread is None:
        return None
    frame = spread.to_frame().rename(index=str.capitalize)
    frame.loc[ALL.capitalize(), ["falls", "rises"]] = spread.falls.pvalue, spread.rises.pvalue
    if (rest := spread.accessible) is not None:
        rows = rest.to_frame().filter([ALL, NOT_INTEGRATED], axis=0)
        rows.loc[ALL, ["falls", "rises"]] = rest.falls.pvalue, rest.rises.pvalue
        frame = pd.concat(
            [frame, rows.rename(index=lambda g: f"{g.capitalize()}, less the remote")]
        )
    stretch = count(spread.stretch, sample.unit)
    headings = {"regions": f"{sample.noun.capitalize()}s", "early": f"First {stretch}"}
    headings |= {"late": f"Last {stretch}", "falls": "p, a fall", "rises": "p, a rise"}
    remote = f" Remote: {listing(sample.remote, 10)}." if rest else ""
    return Table(
        name="dispersion",
        frame=frame[list(headings)].rename(columns=headings).rename_axis(index="Group"),
        caption="The standard deviation of mean log prices, at each end of the sample",
        note=f"Each group is measured from the mean of all {sample.noun}s that are in. The test "
        f"swaps each one's first and last gap at random.{remote}",
    )


def clubs(found: Transitions | None, sample: Sample) -> Table | None:
    """Show the clubs of each span."""
    if found is None or conclusions.grouping(found, sample.params.tolerance) == "one price":
        return None
    frames = {each.span: each.clubs.to_frame() for each in found.spans if each.clubs.clubs}
    if not frames:
        return None
    frame = pd.concat(frames, names=["Span", "Club"])
    frame.loc[frame["regions"] == len(found.relative.T), "members"] = "All"
    headings = [f"{sample.noun.capitalize()}s", "Slope b", "s.e.", "t", "Members"]
    outside = f"In no club: {listing(found.clubs.divergent, 20)}. " if found.clubs.divergent else ""
    return Table(
        name="clubs",
        frame=frame.set_axis(headings, axis=1),
        caption="Convergence clubs, after merging, with the log t test of each",
        note=f"{outside}A club asks only for a spread that narrows as a whole, however slowly, "
        "which is far less than each price reaching parity.",
        formats={"t": 2},
    )
