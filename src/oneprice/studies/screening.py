"""The screen for faults as a study meets it: what is mended, what is refused and what is said."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.formats import period_name
from oneprice.data.dataset import Tables
from oneprice.data.faults import levels, units, wording
from oneprice.data.faults.record import Fault
from oneprice.data.screen import checked_trust, mend, mended, panel_of
from oneprice.data.transforms import select
from oneprice.report.exhibits import Table
from oneprice.studies.definition import Study
from oneprice.studies.parameters import StudyParameters

# Further files whose series are no prices, and may well jump.
_NOT_PRICES = ("exchange_rates", "flows")


def screen_for(
    study: Study,
    parameters: StudyParameters,
    prices: pd.DataFrame,
    companions: Tables,
    *,
    local_currencies: bool = False,
    units_known: bool = False,
) -> tuple[pd.DataFrame, list[Fault]]:
    """Return the prices as the screen mends them, and the faults that bear on a study's sample.

    Spikes are left to `oneprice.studies.sample.screened`, since each study has a rule for them.
    """
    trust = checked_trust(parameters.trust, prices.columns)
    has_rates = "exchange_rates" in companions
    units_known = units_known or has_rates or getattr(parameters, "converted", False)
    # The rates may follow a change of currency too, and then nothing is amiss.
    explained = ["units", "steps"] if has_rates else ["steps"] if units_known else []
    needs_one_unit = study.least_markets > 1 and "exchange_rates" not in study.companion_files

    panel = panel_of(prices, [*trust, *explained])
    every = [fault for fault in mend(panel) if fault.kind not in explained]
    prices = pd.DataFrame(panel.values, prices.index, prices.columns) if every else prices

    sample = panel_of(_sample(prices, parameters), trust)
    faults = [fault for fault in every if _bears_on(fault, prices, sample.index, parameters)]
    if not units_known:
        faults += levels.other_currencies(sample, leave_out=needs_one_unit, known=local_currencies)
    if _in_money(study, parameters, companions):
        if rapid := levels.inflation(sample, levels.HYPERINFLATION_YEARS):
            _refuse_inflation(study, rapid[0])
        faults += rapid or levels.inflation(sample)
    for fault in faults:
        if needs_one_unit and fault.kind == "currencies" and fault.action == "kept":
            raise InputError(
                f"{wording.observation(fault)}. The {study.name} study compares their levels: "
                "convert them to one currency and unit, or go on with --set trust=currencies."
            )
    return _without_lost_places(prices, parameters, every + faults), wording.in_order(faults)


def in_one_unit(
    table: pd.DataFrame, parameters: StudyParameters, faults: Sequence[Fault]
) -> tuple[pd.DataFrame, list[Fault]]:
    """Convert further series that change their unit, by the factor of the prices if they did."""
    panel = panel_of(table, parameters.trust)
    factors = [fault.size for fault in faults if fault.action == "converted"]
    found = [fault for fault in units.changes_of_unit(panel, factors) if fault.kind == "units"]
    return (mended(table, panel) if found else table), found


def screen_companions(
    study: Study, parameters: StudyParameters, companions: Tables, faults: Sequence[Fault]
) -> tuple[Tables, list[Fault]]:
    """Put each further file of prices or of an index in one unit."""
    tables, found = dict(companions), []
    for name, table in companions.items():
        if study.companion_files[name] != "table" and name not in _NOT_PRICES:
            tables[name], own = in_one_unit(table, parameters, faults)
            file = f"the file of the {name.replace('_', ' ')}"
            found += [
                replace(one, places=(file,), others=()) if one.everywhere else one for one in own
            ]
    return tables, found


def screen_report(faults: Sequence[Fault]) -> Table | None:
    """Tabulate the faults, if there are any."""
    if not faults:
        return None
    frame = wording.as_table(faults)[["kind", "description"]]
    return Table(
        name="screen",
        frame=frame.set_axis(["Kind", "What was found, and what was done"], axis="columns"),
        caption="Faults in the data",
        note="To take prices as they are, name their kind of fault or their place, or “all”, in "
        "the setting “trust”.",
        folded=True,
    )


def _sample(prices: pd.DataFrame, parameters: StudyParameters) -> pd.DataFrame:
    """Return the places and periods that were asked for."""
    chosen = prices.columns.astype(str).str.casefold().isin(_chosen(parameters))
    start, end = (getattr(parameters, name, None) for name in ("start", "end"))
    start, end = (one if isinstance(one, str) and one != "auto" else None for one in (start, end))
    return select(prices.loc[:, chosen] if chosen.any() else prices, start=start, end=end)


def _without_lost_places(
    prices: pd.DataFrame, parameters: StudyParameters, faults: Sequence[Fault]
) -> pd.DataFrame:
    """Drop the places that have no price left. One that was chosen stays, as an empty column."""
    columns = {str(name): name for name in prices.columns}
    for fault in faults:
        name = columns.get(fault.places[0])
        if fault.action != "left out" or name not in prices:
            continue
        if fault.kind != "currencies" and prices[name].notna().any():
            continue
        if str(name).casefold() in _chosen(parameters):
            prices = prices.copy()
            prices[name] = float("nan")
        elif str(name).casefold() in _named(parameters):
            raise InputError(
                f"{wording.sentence(fault)} Name another place, or keep its prices with "
                f"--set trust={fault.kind}."
            )
        else:
            prices = prices.drop(columns=name)
    return prices


def _chosen(parameters: StudyParameters) -> set[str]:
    return {str(name).casefold() for name in getattr(parameters, "markets", ())}


def _named(parameters: StudyParameters) -> set[str]:
    """Return the places that a study's other parameters name, such as its source."""
    return {text.casefold() for text in parameters.texts()}


def _bears_on(
    fault: Fault, prices: pd.DataFrame, periods: pd.Index, parameters: StudyParameters
) -> bool:
    if fault.action == "converted":
        return True
    rows = {period_name(period): row for row, period in enumerate(prices.index)}
    first, last = (rows[period_name(period)] for period in periods[[0, -1]])
    places = {place.casefold() for place in fault.places}
    wanted = not _chosen(parameters) or bool(places & _named(parameters))
    return wanted and rows[fault.first] <= last and rows[fault.last] >= first


def _in_money(study: Study, parameters: StudyParameters, companions: Tables) -> bool:
    """Say whether a study will model nominal prices, and not their logs."""
    deflated = "deflator" in companions and getattr(parameters, "deflate", True)
    return not deflated and not getattr(parameters, "logs", not study.works_in_levels)


def _refuse_inflation(study: Study, fault: Fault) -> None:
    if fault.action == "trusted":
        return
    remedy = "Give a price index with --set deflator=FILE, or choose calmer years"
    if "logs" in study.parameters.model_fields:
        remedy = "Take logs with --set logs=true"
    elif "deflator" not in study.companion_files:
        remedy = "Deflate the prices, or choose calmer years"
    raise InputError(f"{wording.sentence(fault)} {remedy}; or go on with --set trust=inflation.")
