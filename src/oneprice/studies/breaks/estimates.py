"""Every test of the study, run on each series. Results are keyed by (series, test)."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.studies.breaks.battery import Specifications, Tests, run_each
from oneprice.studies.breaks.parameters import PAPER_REPLICATIONS, Parameters
from oneprice.studies.breaks.sample import Sample
from oneprice.unitroot.dickey_fuller import adf
from oneprice.unitroot.holes import affordable_lags, observed
from oneprice.unitroot.known_break import perron
from oneprice.unitroot.nonparametric import kpss, phillips_perron
from oneprice.unitroot.unknown_breaks import break_search, lumsdaine_papell, zivot_andrews

TAU, PHI3, CHANGES, KPSS = "ADF τ", "ADF Φ₃", "ADF τ on the changes", "KPSS"
NO_BREAK, KNOWN, SEARCHED = "No break", "Known date", "Date searched"
OUTLIERS = {"AO": "additive", "IO": "innovational"}
PULSES = {"angelov": "pulses from j = 1", "perron": "pulses from j = 0"}
CRITERIA = {
    ("A", "min-t"): "lowest τ",
    ("C", "min-t"): "lowest τ",
    ("A", "max-break-t"): "highest t(θ)",
    ("A", "max-abs-break-t"): "largest |t(θ)|",
    ("C", "min-break-t"): "lowest t(γ)",
    ("C", "max-abs-break-t"): "largest |t(γ)|",
    ("C", "max-f"): "largest F(θ, γ)",
}
# Beyond this length the searches that do not decide the verdict get fewer replications.
_LONG, _FEWEST = 64, 199
_MOST_LAGS = 12
_PLACEBO_REPLICATIONS = 499


def _lag_options(y: pd.Series, params: Parameters) -> dict[str, Any]:
    automatic = min(affordable_lags("bic", None, observed(y)).most, _MOST_LAGS)
    most = automatic if params.max_lags == "auto" else params.max_lags
    return {"lags": params.lags, "max_lags": most, "seed": params.seed}


def _search_options(y: pd.Series, params: Parameters, breaks: int = 0) -> dict[str, Any]:
    """Return a search's options; given its `breaks`, with draws cut as its candidates multiply."""
    count = params.search_replications
    count = min(count, max(int(count * (_LONG / len(y)) ** breaks), _FEWEST))
    return _lag_options(y, params) | {"trim": params.trim, "replications": count}


def decisive(series: Mapping[str, pd.Series], sample: Sample, params: Parameters) -> Tests:
    """Run the tests behind the verdict: no break, the known date, and a search for the date.

    They share a seed, so that their replications are the same placebo series.
    """

    def specify(name: str, y: pd.Series) -> Specifications:
        lags, model = _lag_options(y, params), {"model": params.model}
        dated = {"break_at": sample.dates.get(name), "replications": params.replications}
        return {
            NO_BREAK: (adf, lags | {"trend": "ct", "replications": params.replications}),
            **({KNOWN: (perron, lags | model | dated)} if name in sample.dates else {}),
            SEARCHED: (break_search, _search_options(y, params) | model),
        }

    tests = run_each(series, specify)
    if not tests.of(SEARCHED):
        raise InputError(tests.refused[-1])
    return tests


def constant_variance(sample: Sample, params: Parameters) -> Tests:
    """Run the verdict's search with a p-value from Gaussian walks."""

    def specify(_: str, y: pd.Series) -> Specifications:
        options = {"model": params.model, "bootstrap": "gaussian"}
        return {SEARCHED: (break_search, _search_options(y, params) | options)}

    return run_each(sample.detailed, specify)


def at_dates(name: str, y: pd.Series, dates: Iterable[Hashable], params: Parameters) -> Tests:
    """Run the verdict's known-date test at other dates."""
    count = min(params.replications, _PLACEBO_REPLICATIONS)
    options = _lag_options(y, params) | {"model": params.model, "replications": count}
    cases = {str(date): (perron, options | {"break_at": date}) for date in dates}
    return run_each({name: y}, lambda *_: cases)


def without_break(sample: Sample, params: Parameters) -> Tests:
    """Run ADF on levels and changes, Phillips-Perron and KPSS."""

    def specify(_: str, y: pd.Series) -> Specifications:
        drawn = {"replications": params.replications, "seed": params.seed}
        levels = _lag_options(y, params) | drawn | {"trend": "ct"}
        return {
            TAU: (adf, levels),
            PHI3: (adf, levels | {"statistic": "phi3"}),
            CHANGES: (_adf_on_changes, drawn),
            "Phillips-Perron": (phillips_perron, {"trend": "ct", "seed": params.seed}),
            KPSS: (kpss, {"trend": "ct", "seed": params.seed}),
        }

    return run_each(sample.detailed, specify)


def _adf_on_changes(y: pd.Series, **options: Any) -> Any:
    options.update(trend="n", lags=0)
    return adf(y.diff().iloc[1:], **options)


def _perron_cases(params: Parameters, both_pulses: bool) -> Iterable[tuple[str, dict[str, Any]]]:
    for model in "AC":
        for short, outlier in OUTLIERS.items():
            options = {"model": model, "outlier": outlier, "pulses": params.pulses}
            yield f"{model}, {short}", options
            if both_pulses and short == "AO":
                (other,) = PULSES.keys() - {params.pulses}
                yield f"{model}, {short}, {PULSES[other]}", options | {"pulses": other}


def known_date(sample: Sample, params: Parameters) -> Tests:
    """Run Perron's models A and C, with both kinds of outlier and both rules for the pulses."""

    def specify(name: str, y: pd.Series) -> Specifications:
        shared = {"break_at": sample.dates[name], "replications": params.replications}
        shared |= _lag_options(y, params)
        return {label: (perron, shared | case) for label, case in _perron_cases(params, True)}

    return run_each(sample.dated, specify)


def bootstraps(sample: Sample, params: Parameters, *, as_paper: bool) -> Tests:
    """Bootstrap the tests: as appendix A does, with the lags held, or choosing them afresh."""

    def held(function: Callable[..., Any]) -> Callable[..., Any]:
        def run(y: pd.Series, **options: Any) -> Any:
            lags = function(y, **options | {"replications": 0}).lags
            return function(y, **options | {"lags": lags, "bootstrap": "angelov"})

        return run if as_paper else function

    def specify(name: str, y: pd.Series) -> Specifications:
        count = params.replications
        if sample.is_iron_ore:
            count = max(count, PAPER_REPLICATIONS)
        shared = _lag_options(y, params) | {"bootstrap": "resample", "replications": count}
        cases = {
            TAU: (held(adf), shared | {"trend": "ct"}),
            PHI3: (held(adf), shared | {"trend": "ct", "statistic": "phi3"}),
            CHANGES: (held(_adf_on_changes), shared),
        }
        for label, case in _perron_cases(params, False) if name in sample.dates else ():
            case |= shared | {"break_at": sample.dates[name]}
            cases[f"{label}, τ"] = (held(perron), case)
            if case["outlier"] == "innovational":
                cases[f"{label}, F"] = (held(perron), case | {"statistic": "f"})
        return cases

    return run_each(sample.detailed, specify)


def one_break(sample: Sample, params: Parameters) -> Tests:
    """Search for one break under every criterion, and run Zivot and Andrews's test."""

    def specify(_: str, y: pd.Series) -> Specifications:
        shared, cases = _search_options(y, params, 1), {}
        for (model, criterion), words in CRITERIA.items():
            for label, case in _perron_cases(params, both_pulses=criterion == "min-t"):
                if case["model"] == model:
                    main = (label, criterion) == (f"{params.model}, IO", "min-t")
                    options = (
                        _search_options(y, params, 0 if main else 1)
                        | case
                        | {"criterion": criterion}
                    )
                    cases[f"{label}, {words}"] = (break_search, options)
        trimmed = shared | {"trim": max(params.trim, 0.15)}
        return cases | {
            f"{m}, Zivot-Andrews": (zivot_andrews, trimmed | {"model": m}) for m in "ABC"
        }

    return run_each(sample.detailed, specify)


def two_breaks(series: Mapping[str, pd.Series], params: Parameters) -> Tests:
    """Run Lumsdaine and Papell's three models."""

    def specify(_: str, y: pd.Series) -> Specifications:
        options = _search_options(y, params, 2)
        return {m: (lumsdaine_papell, options | {"model": m}) for m in ("AA", "CA", "CC")}

    return run_each(series, specify)


def beyond_sample(sample: Sample, params: Parameters) -> Tests:
    """Run the tests behind the verdict, and the two-break searches, with the later prices too."""
    if not sample.extended:
        return Tests()
    tests = decisive(sample.extended, sample, params)
    tests.update(two_breaks(sample.extended, params))
    return tests
