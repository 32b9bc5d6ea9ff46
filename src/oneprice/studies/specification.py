"""What a run's results were computed with, read from the results themselves."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from oneprice.core.calls import Call, same
from oneprice.core.errors import InputError
from oneprice.core.formats import date_span, period_name
from oneprice.core.many import BASELINE, Results, varied
from oneprice.core.results import Result
from oneprice.data.dataset import StudyData
from oneprice.studies.parameter_cell import literals
from oneprice.studies.parameters import StudyParameters

Inputs = Callable[[StudyData, Any], Any]

_NO_PART_OF_A_SPECIFICATION = {"seed", "replications"}


def calls_of(results: Sequence[Any]) -> list[Call]:
    """Return the calls behind some results."""
    return [
        call
        for result in results
        for call in (result.calls if isinstance(result, Results) else [result.call])
        if call is not None
    ]


def stated(call: Call) -> dict[str, Any]:
    """Return a call's arguments, with one name for each thing, and none that is idle."""
    values = {name: value for name, value in call.arguments.items() if name not in call.idle}
    for name, other in call.synonyms.items():
        del values[name if values[name] is None else other]
    return values


def as_code(calls: Sequence[Call]) -> list[str]:
    """Write each distinct call, with all its arguments."""

    def text(value: Any) -> str:
        if getattr(value, "ndim", 0) or isinstance(value, Result) or len(repr(value)) > 200:
            return "…"
        return repr(period_name(value) if isinstance(value, pd.Period | pd.Timestamp) else value)

    written = (
        f"{call.name}({', '.join(f'{name}={text(one)}' for name, one in stated(call).items())})"
        for call in calls
    )
    return list(dict.fromkeys(written))


def overruled(params: StudyParameters, calls: Sequence[Call]) -> list[str]:
    """Return the parameters for which some call has an argument, but with another value."""
    return [
        name
        for name, value in params.plain().items()
        if (key := params.ARGUMENTS.get(name, name)) != "replications"
        and any(key in call.arguments and not same(call.in_force[key], value) for call in calls)
    ]


def typed_in_calls(
    params: StudyParameters, calls: Sequence[Call], sources: Sequence[str]
) -> dict[str, Any]:
    """Return the values that a notebook's code spells out for its calls, in place of parameters."""
    values = params.plain()
    names = {params.ARGUMENTS.get(name, name): name for name in values}
    return {
        names[key]: value
        for key, value in literals(sources)
        if key in names and not same(value, values[names[key]])
        if any(key in call.arguments and same(call.arguments[key], value) for call in calls)
    }


def departures(
    params: StudyParameters, calls: Sequence[Call], paper: Mapping[str, Mapping[str, Any]]
) -> Iterator[str]:
    """Word each way in which some calls differ from the paper's; see `Study.paper_calls`."""
    for call in calls:
        if call.name not in paper:
            continue
        expected = {**call.defaults, **paper[call.name]}
        for name, value in stated(call).items():
            if name in _NO_PART_OF_A_SPECIFICATION or expected.get(name) is ...:
                continue
            if not same(value, expected.get(name)):
                yield params.in_words(name, value)
        if (span := expected.get("sample")) and isinstance(call.data, pd.Series | pd.DataFrame):
            periods = call.data.dropna(how="all").index
            if len(periods) and date_span(periods) != date_span(span):
                yield f"Prices of {date_span(periods)}"


def variations(
    result: Result, data: StudyData, params: StudyParameters, inputs: Inputs | None, **also: Any
) -> Results:
    """Repeat a result's call for each entry of the parameters' grid; see `Run.variations`."""

    def implied(by: StudyParameters) -> dict[str, Any]:
        found = inputs(data, by) if inputs else {}
        return dict(found) if type(found) is dict and "data" in found else _as_data(found)

    calls, usual = calls_of([result]), implied(params)
    changes: dict[str, Mapping[str, Any]] = {BASELINE: {}}
    settings: dict[str, Mapping[str, Any]] = {BASELINE: {}}
    refused = {}
    for name, value in params.variations():
        label, other = params.in_words(name, value), params.changed(**{name: value})
        holders = [call for call in calls if name in call.arguments]
        try:
            wanted = implied(other)
        except InputError as error:
            refused[label] = str(error)
            continue
        change = {key: one for key, one in wanted.items() if not same(one, usual.get(key))}
        if holders and change.keys() <= {name} and all(name in call.idle for call in holders):
            cause = "The lags are fixed" if name == "max_lags" else "The method makes no use of it"
            refused[label] = f"{cause}, so the result could not differ."
            continue
        if holders:
            change[name] = wanted.get(name, getattr(other, name))
            if all(same(call.in_force[name], change[name]) for call in holders):
                continue
        elif other == params:
            continue
        # A level is applied to results, and need be no argument of theirs.
        if not change and name != "level":
            refused[label] = "It changes nothing in these prices or this estimate."
            continue
        if "data" in change and not _made_from(calls, usual["data"]):
            refused[label] = "The estimate is not made from the study's own sample."
            continue
        changes[label], settings[label] = change and {**change, **also}, {name: value}
    grid = varied(result, changes)
    return replace(grid, changes=settings, refused={**grid.refused, **refused})


def _as_data(found: Any) -> dict[str, Any]:
    return {} if type(found) is dict and not found else {"data": found}


def _made_from(calls: Sequence[Call], sample: Any) -> bool:
    """Say whether each call's data are the sample, or one of the series or tables in it."""
    parts = [one for _, one in sample.items()] if isinstance(sample, pd.DataFrame | Mapping) else []
    return all(any(same(call.data, one) for one in [sample, *parts]) for call in calls)
