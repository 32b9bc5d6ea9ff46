"""What the released notebook of the breaks study calls."""

from typing import Any

import pandas as pd

from oneprice import unitroot
from oneprice.released.v0_2.breaks import analysis, conclusions, exhibits, published, text
from oneprice.released.v0_2.breaks.analysis import KNOWN, NO_BREAK, SEARCHED, Tests, each
from oneprice.studies.breaks.paper import Draws
from oneprice.studies.breaks.parameters import Parameters
from oneprice.studies.breaks.sample import Sample, known_break, prepare


def _call(function: Any, y: pd.Series, p: Parameters, **options: Any) -> Any:
    usual = {"lags": p.lags, "max_lags": analysis.most_lags(y, p.max_lags), "seed": p.seed}
    return function(y, **usual | options)


def _adf(y: pd.Series, p: Parameters, **changes: Any) -> Any:
    return _call(unitroot.adf, y, p, **{"trend": "ct", "replications": p.replications} | changes)


def _perron(y: pd.Series, p: Parameters, **changes: Any) -> Any:
    date = known_break(y, p.break_at)
    options = {"model": p.model, "pulses": p.pulses, "replications": p.replications}
    return date and _call(unitroot.perron, y, p, break_at=date, **options | changes)


def _search(y: pd.Series, p: Parameters, **changes: Any) -> Any:
    options = {"model": p.model, "pulses": p.pulses, "replications": p.search_replications}
    return _call(unitroot.break_search, y, p, trim=p.trim, **options | changes)


def _decisive(series: pd.DataFrame, _: Sample, p: Parameters) -> Tests:
    return each(series, {NO_BREAK: _adf, KNOWN: _perron, SEARCHED: _search}, p=p)


def _without_break(sample: Sample, p: Parameters) -> Tests:
    others = {
        "Phillips-Perron": lambda y, p: unitroot.phillips_perron(y, trend="ct", seed=p.seed),
        "KPSS": lambda y, p: unitroot.kpss(y, trend="ct", seed=p.seed),
    }
    return each(sample.detailed, analysis.adf_variants(_adf) | others, p=p)


def _known_date(sample: Sample, p: Parameters, **changes: Any) -> Tests:
    return each(sample.detailed, analysis.perron_variants(_perron, p.pulses), p=p, **changes)


def _bootstraps(sample: Sample, p: Parameters, as_paper: bool) -> Tests:
    tests, source = analysis.bootstrap_variants(_adf, _perron), "resample"
    if as_paper:
        tests, source = analysis.with_lags_held(tests), "angelov"
    draws = sample.draws(p.replications, need_prices=True)
    return each(sample.detailed, tests, p=p, bootstrap=source, replications=draws)


def _one_break(sample: Sample, p: Parameters) -> Tests:
    def zivot_andrews(y: pd.Series, p: Parameters, model: str) -> Any:
        draws, trim = analysis.fewer_draws(y, p.search_replications, 1), max(p.trim, 0.15)
        return _call(unitroot.zivot_andrews, y, p, model=model, trim=trim, replications=draws)

    tests = analysis.search_variants(_search, p)
    tests |= analysis.by_model(zivot_andrews, "ABC", "{}, Zivot-Andrews")
    return each(sample.detailed, tests, p=p)


def _two_breaks(series: pd.DataFrame, p: Parameters) -> Tests:
    def search(y: pd.Series, model: str) -> Any:
        draws = analysis.fewer_draws(y, p.search_replications, 2)
        return _call(unitroot.lumsdaine_papell, y, p, model=model, trim=p.trim, replications=draws)

    return each(series, analysis.by_model(search, conclusions.TWO_BREAKS))


def _limits(sample: Sample, p: Parameters) -> Draws:
    shares = analysis.limit_fractions(_known_date(sample, p, replications=0), sample.compared)
    options: Any = {"replications": sample.draws(p.replications, need_prices=False), "seed": p.seed}
    rules: Any = ("endpoint", "midpoint") if shares else ()
    return {rule: unitroot.perron_limit(shares, quadrature=rule, **options) for rule in rules}


def _trends(sample: Sample, decisive: Tests) -> Tests:
    return analysis.broken_trends(sample.detailed, conclusions.break_dates(decisive))


def _headline(data: Any, p: Parameters) -> dict[str, Any]:
    sample = prepare(data, p)
    return conclusions.headline(_decisive(sample.detailed, sample, p), p.level)


MODULES: dict[str, dict[str, Any]] = {
    "battery": {},
    "comparison": {"our_values": published.our_values},
    "estimates": {
        "decisive": _decisive,
        "without_break": _without_break,
        "known_date": _known_date,
        "bootstraps": _bootstraps,
        "one_break": _one_break,
        "two_breaks": _two_breaks,
        "beyond_sample": lambda sample, p: analysis.joined(
            _decisive(sample.extended, sample, p), _two_breaks(sample.extended, p)
        ),
    },
    "figures": {
        "prices": lambda sample: None,
        "trends": lambda sample, tests: exhibits.trend_figure(_trends(sample, tests), sample.unit),
        "profile": lambda sample, tests: exhibits.profile(tests, sample),
        "heat_map": exhibits.heat_map,
    },
    "limits": {
        "draw": _limits,
        "reading": lambda *_: "",
        "densities": lambda draws, _, known: exhibits.densities(known, draws),
        "table": exhibits.limits,
    },
    "prose": {
        **{name: getattr(text, name) for name in text.__all__},
        "without_break": text.no_break,
        "known_date": lambda known, _, p: text.known_date(
            known.of(f"{p.model}, IO"), known, p.level
        ),
        "extension": text.later,
        "findings": lambda tests, p: text.findings(tests, p.level),
    },
    "regressions": {
        "trend_table": lambda sample, tests: exhibits.trend_table(_trends(sample, tests)),
        "residual_checks": analysis.residual_checks,
        "regression_table": lambda _, plain, known: exhibits.regressions(plain, known),
        "residual_table": exhibits.residuals,
    },
    "tables": {
        "overview": lambda tests, _, p: exhibits.overview(tests, p.level),
        "without_break": exhibits.no_break,
        "known_date": lambda known, draws, *_: exhibits.known_date(known, draws),
        "bootstraps": lambda held, afresh, _: exhibits.bootstraps(held, afresh),
        "one_break": lambda searches, _: exhibits.one_break(searches),
        "two_breaks": exhibits.two_breaks,
        "extension": exhibits.extension,
    },
    "verdicts": {
        "answer": lambda tests, _, level: text.answer(tests, level),
        "chance": text.chance,
        "headline": _headline,
        "recorded": conclusions.metrics,
        "P_FORMATS": exhibits.FORMATS,
    },
}
