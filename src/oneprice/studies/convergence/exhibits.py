"""The tables, and the figures that need more than a result's own plot."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from oneprice.convergence import Classification, Clubs, CriticalValues, Dispersion
from oneprice.convergence.dispersion import ALL
from oneprice.convergence.paper_tables import LENGTH
from oneprice.convergence.simulated_tables import HEADINGS
from oneprice.convergence.steps import CONVERGING, INTEGRATED, NOT_INTEGRATED, STATES
from oneprice.core.errors import listing
from oneprice.core.formats import count, percent, period_name
from oneprice.report.exhibits import Figure, Table
from oneprice.studies.convergence.analysis import NEAR, RULES, Placebo
from oneprice.studies.convergence.conclusions import ClubFinding, Headline
from oneprice.studies.convergence.sample import Sample
from oneprice.studies.frames import titled
from oneprice.studies.sample import screening_report

__all__ = [
    "chance",
    "clubs",
    "converging",
    "critical_values",
    "dispersion",
    "estimates",
    "false_verdicts",
    "pattern",
    "remarks",
    "routes",
    "screening",
    "sensitivity",
    "shares",
    "trajectories",
]

_SYMBOLS = {"lambda": "λ", "gamma": "γ", "gamma_b": "γB", "delta": "δ"}
_UNFOLDED_ROWS = 20
_A_PAGE, _MOST_PAGES = 84, 3


def screening(sample: Sample) -> list[str | Table]:
    """Say what looks like an error in the prices, and what was left out."""
    return screening_report(sample.spikes, sample.params.spikes, sample.left_out, sample.noun)


def pattern(result: Classification, sample: Sample) -> Figure:
    """Show each market's state: on a map, as the paper's figure 2, if there are outlines."""
    if sample.outlines is None:
        caption = f"Where each {sample.noun} began and ended, against {sample.benchmark}"
        return Figure.of(result.plot(), name="pattern", caption=caption)
    figure = Figure.of(
        result.plot(kind="map", outlines=sample.outlines),
        name="pattern",
        caption=f"Each {sample.noun}'s price against {sample.benchmark}",
    )
    figure.note += " Outlines: Natural Earth; the border of Karelia and Murmansk is approximate."
    return figure


def trajectories(result: Classification) -> list[Figure]:
    """Show each gap with its fitted path, sorted by state, on up to three pages."""
    states = result.states.dropna()
    names = sorted(states.index, key=lambda name: STATES.index(states[name]))
    figures = []
    for at in range(0, min(len(names), _A_PAGE * _MOST_PAGES), _A_PAGE):
        page = names[at : at + _A_PAGE]
        figures.append(figure := Figure.of(result.plot(kind="trajectories", regions=page)))
        if len(page) < len(names):
            figure.name += f"-{len(figures)}" if at else ""
            figure.caption += f", {at + 1} to {at + len(page)} of {len(names):,}"
    return figures


def _by_market(frame: pd.DataFrame, sample: Sample) -> pd.DataFrame:
    return frame.rename_axis(index=sample.noun.capitalize())


def _on_one_line(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def shares(result: Classification, sample: Sample, printed: Mapping[str, float]) -> Table:
    """Show the share in each state, by rule."""
    table = result.to_frame().dropna(subset="state")
    conventional = table["conventional"].map({True: INTEGRATED, False: NOT_INTEGRATED})
    rules = {"Calibrated rule": table["state"]} if result.rule == "calibrated" else {}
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


def chance(result: Classification, found: Headline, sample: Sample) -> Table:
    """Show each count beside the placebo's."""
    rows = {
        kind.capitalize(): (len(some.names), some.by_chance, some.pvalue, some.stands)
        for kind, some in found.counts.items()
        if kind == INTEGRATED or not result.indices
    }
    headings = [f"{sample.noun.capitalize()}s", "Among random walks", "p", "More than chance"]
    return Table(
        name="chance",
        frame=pd.DataFrame(rows.values(), pd.Index(rows, name="Kind"), headings),
        caption="Each count, beside what random walks give",
        note="A count stands, at 2.5%, if it is too large for the walks' rate, or its own p-values "
        "are too small (Simes 1986).",
        formats={"Among random walks": 1, "p": "p"},
    )


def false_verdicts(placebo: Placebo, sample: Sample) -> Table:
    """Show how often each rule errs."""
    return Table(
        name="false-verdicts",
        frame=placebo.rates(),
        caption="Placebo: random walks that are taken for converging or integrated",
        note=f"{count(len(placebo.found), 'panel')} of walks, each from a {sample.noun}'s own "
        "first gap and made of its own changes. A period's changes share a sign, so the walks "
        f"move together as the gaps do. Near parity is within {percent(NEAR)}.",
        formats=dict.fromkeys(RULES.values(), ".1%") | {"Walks": 0},
        simulated=True,
    )


def estimates(result: Classification, sample: Sample) -> Table:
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
    if result.rule == "calibrated":
        source = (
            f"from up to {result.settings['replications']:,} walks, fewer once the test cannot "
            f"reject; simulated fits that failed: {int(table['failed_replications'].sum()):,}"
        )
    return Table(
        name="estimates",
        frame=_by_market(pd.DataFrame(columns), sample),
        caption=f"The model that describes each {sample.noun}, and its unit-root test",
        note=f"p is the p-value of a unit root, {source}.",
        formats={"State": _on_one_line},
        folded=True,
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
    if result.settings["break_window"]:
        columns["New regime from"] = table["break_date"].map(period_name, na_action="ignore")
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
        folded=True,
    )


def remarks(result: Classification, sample: Sample) -> Table | None:
    """Give the reason for each market that has no state, or a doubtful fit."""
    notes = result.to_frame()["note"]
    if (frame := _by_market(notes[notes != ""].to_frame("Remark"), sample)).empty:
        return None
    return Table(name="remarks", frame=frame, caption="Doubtful and failed fits", folded=True)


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
        frame=titled(table, headings, sample.noun.capitalize()),
        caption=f"The converging {sample.noun}s",
        note="The starting gap is the fitted price over the benchmark's, less one.",
        formats={"Starting gap": ".1%", speed: ".2%"},
        decimals=1,
        folded=len(table) > _UNFOLDED_ROWS,
    )


def dispersion(spread: Dispersion, rest: Dispersion | None, sample: Sample) -> Table:
    """Show the spread at both ends of the sample, and that of the `rest` beside the remote."""
    frame = spread.to_frame().filter([ALL, *STATES], axis=0).rename(index=str.capitalize)
    frame.loc[ALL.capitalize(), ["falls", "rises"]] = spread.falls.pvalue, spread.rises.pvalue
    if rest is not None:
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
        frame=titled(frame, headings, "Group"),
        caption="The standard deviation of mean log prices, at each end of the sample",
        note=f"Each group is measured from the mean of all {sample.noun}s that are in. The test "
        f"swaps each one's first and last gap at random.{remote}",
        folded=True,
    )


def clubs(spans: Mapping[str, Clubs], found: ClubFinding, sample: Sample) -> Table | None:
    """Show the clubs of each span."""
    frames = {span: each.to_frame() for span, each in spans.items() if each.clubs}
    if not frames or found.groupings[0] == "one price":
        return None
    frame, first = pd.concat(frames, names=["Span", "Club"]), next(iter(spans.values()))
    frame.loc[frame["regions"] == first.paths.shape[1], "members"] = "All"
    headings = [f"{sample.noun.capitalize()}s", "Slope b", "s.e.", "t", "Members"]
    outside = f"In no club: {listing(first.divergent, 20)}. " if first.divergent else ""
    return Table(
        name="clubs",
        frame=frame.set_axis(headings, axis=1),
        caption="Convergence clubs, after merging, with the log t test of each",
        note=f"{outside}A club asks only for a spread that narrows as a whole, however slowly, "
        "which is far less than each price reaching parity.",
        formats={"t": 2},
        folded=True,
    )


def critical_values(
    tables: CriticalValues, printed: Mapping[str, np.ndarray], *, with_break: bool
) -> Table:
    """Show the paper's table A1 or A2: our values, each above the printed one."""
    ours = tables.to_frame().rename(columns={"walks": "Walks", "failed": "Failed fits"})
    rows = {}
    for name, row in ours[ours.index.str.endswith(")") == with_break].iterrows():
        rows[name, "simulated"] = dict(row)
        rows[name, "printed"] = dict(zip(HEADINGS, printed[name], strict=True))
    name, what = ("A2", "with a break at a known date") if with_break else ("A1", "without a break")
    return Table(
        name=name.lower(),
        frame=pd.DataFrame(rows).T.rename_axis(index=["Statistic", "Source"]),
        caption=f"Critical values of the t ratio of λ, {what} (the paper's table {name})",
        note=f"Random walks of {LENGTH} periods, from zero, with standard normal "
        "shocks. τNL is for a subsiding trend; τ0, τc, τct and τctt are for no deterministic term, "
        "a constant, a linear and a quadratic trend. Failed fits are left out of the quantiles.",
        formats={"Walks": 0, "Failed fits": 0},
        simulated=True,
    )


def sensitivity(tables: CriticalValues) -> Table:
    """Show how τNL depends on what the paper does not say."""
    headings = ["5% point", "10% point", "Rejected at “10%”", "Failed fits", "Walks"]
    return Table(
        name="sensitivity",
        frame=tables.sensitivity.set_axis(headings, axis=1).rename_axis(["Shocks", "Optimiser"]),
        caption="The null distribution of τNL by optimiser, scale and first gap",
        note="The first three rows have the paper's walks. “10%” is its printed critical value.",
        formats={"Rejected at “10%”": ".1%", "Failed fits": ".1%"},
        decimals=2,
        simulated=True,
    )
