"""What the released band-tar notebook calls."""

from functools import partial
from typing import Any

import oneprice as op
from oneprice.released.v0_2.outcomes import Outcomes, each
from oneprice.studies.band_tar import analysis, conclusions, exhibits, published, text
from oneprice.studies.band_tar.analysis import Routes
from oneprice.studies.band_tar.sample import prepare
from oneprice.studies.band_tar.text import opening

_MODEL = ("inner", "criterion", "trim", "lags", "confidence", "replications", "seed")


def _options(params: Any, *left_out: str) -> dict[str, Any]:
    return {name: getattr(params, name) for name in _MODEL if name not in left_out}


def _unit_root(series: Any, params: Any) -> Any:
    return op.threshold.margin_unit_root(series, replications=params.replications, seed=params.seed)


def _examine(margin: Any, prices: Any, params: Any) -> tuple:
    linear = op.threshold.linear_adjustment(prices, lags=params.lags)
    return linear, _unit_root(margin, params), op.threshold.shift_placebo(prices)


def _all_pairs(sample: Any, params: Any) -> Any:
    options: dict[str, Any] = _options(params) | {
        "replications": analysis.affordable_draws(sample, params)
    }
    return op.band_tar_pairs(sample.prices, pairs=sample.pairs(), **options)


def _fit_routes(sample: Any, pairs: Any, params: Any, **more: Any) -> Routes:
    fit = partial(op.band_tar, **_options(params), **more)
    return analysis.fit_routes(sample, pairs, fit, partial(_examine, params=params), params.level)


def _headline(data: Any, params: Any, fits: Routes) -> dict:
    sample = prepare(data, params)
    refitted = _fit_routes(sample, sample.named or _pairs(fits), params, linearity_only=True)
    return conclusions.summary(refitted)


def _inner_models(fits: Routes, params: Any) -> Outcomes:
    def inside(fit: Any) -> tuple:
        test = op.threshold.inner_unit_root(fit.margin, **_options(params, "inner", "confidence"))
        return fit.refit(inner="ar", replications=0), test

    return each(inside, fits.fits)


def _pretests(fits: Routes, sample: Any, params: Any) -> tuple:
    test = partial(_unit_root, params=params)
    draws = {"replications": params.replications, "seed": params.seed}
    prices = {m: sample.prices[m] for route in fits.values() for m in route.pair}
    together = each(lambda route: op.engle_granger(route.prices, lags="bic", **draws), fits)
    return each(test, prices), each(lambda price: test(price.diff()), prices), together, fits


def _costs(fits: Outcomes, sample: Any, params: Any) -> str:
    found = conclusions.excess_over_costs(fits, partial(_unit_root, params=params), params.level)
    return f"{opening.over_costs(found)} {text.costs(found, fits, sample)}".strip()


def _ranking(ranked: Any, sample: Any, params: Any) -> str:
    test = partial(_unit_root, params=params)
    return text.ranking(ranked, conclusions.first(ranked, sample.prices, test, params.level))


def _spike_effect(fits: Routes, _: Any, data: Any, params: Any) -> list:
    both = analysis.with_and_without_spikes(fits, data, params)
    return [text.spikes(both, fits), exhibits.spikes(both, fits)]


def _pairs(fits: Routes) -> list:
    return [route.pair for route in fits.values()]


MODULES: dict[str, dict[str, Any]] = {
    "cells": {},
    "companions": {},
    "comparison": {
        "side_by_side": lambda fits, sample, _: published.side_by_side(fits, sample),
        "our_values": lambda fits, inner, sample, _: published.our_values(fits, inner, sample),
    },
    "estimates": {
        "all_pairs": _all_pairs,
        "choose": lambda sample, ranked, params: analysis.choose(sample, ranked, params.detailed),
        "fit_routes": _fit_routes,
        "inner_models": _inner_models,
        "with_costs": lambda fits, sample, _: analysis.with_costs(fits, sample),
        "parity": lambda fits, p: each(lambda r: op.parity_bounds(r.margin, seed=p.seed), fits),
    },
    "extensions": {
        "spike_effect": _spike_effect,
        "variants": lambda fits, _: analysis.variants(fits),
        "variant_reading": text.forms,
        "variant_table": exhibits.variants,
        "subsamples": lambda fits, sample, _: analysis.subsamples(fits, sample),
        "later_reading": lambda parts, fits, _: opening.later(parts, fits),
        "split_reading": text.halves,
        "subsample_table": exhibits.periods,
    },
    "figures": {
        "prices": lambda sample, fits: exhibits.prices(sample, _pairs(fits)),
        "margins": partial(exhibits.each_route, kind="margin"),
        "adjustment": partial(exhibits.each_route, kind="adjustment"),
        "profiles": partial(exhibits.each_route, kind="profile"),
        "half_lives": exhibits.half_lives,
    },
    "findings": {
        "bands": lambda fits, _: opening.band(fits),
        "warnings": lambda fits: [*text.warnings(fits), exhibits.benchmark(fits)],
        "speeds": lambda fits, _: opening.speed(fits) or text.speeds(fits),
        "nominal": opening.nominal,
    },
    "pretests": {
        "run": _pretests,
        "reading": lambda tests, *_: text.long_run(*tests),
        "market_table": lambda tests: exhibits.unit_roots(tests[0], tests[1], tests[3]),
        "route_table": lambda tests, fits: exhibits.long_run(tests[2], fits),
    },
    "prose": {
        "data": lambda sample, fits, ranked: text.data(sample, _pairs(fits), ranked),
        "inside": text.inside,
        "costs": _costs,
        "parity": text.parity,
        "ranking": _ranking,
    },
    "regimes": {
        "reading": text.profits,
        "table": exhibits.regimes,
        "calendar": exhibits.calendar,
        "seasons": lambda _: "",
        "flows": lambda fits, sample: [text.flows(fits, sample), *exhibits.flows(fits, sample)],
    },
    "tables": {
        "overview": lambda fits, _: exhibits.bands(fits),
        "speeds": exhibits.speeds,
        "inside": exhibits.inside,
        "costs": exhibits.costs,
        "parity": exhibits.parity,
        "ranking": exhibits.pairs,
        "unfitted": exhibits.unfitted,
    },
    "verdicts": {
        "FORMATS": exhibits.ROBUSTNESS_FORMATS,
        "headline": _headline,
        "robustness": opening.robustness,
        "answer": lambda fits, *_: text.answer(fits),
        "recorded": lambda fits, *_: conclusions.metrics(fits),
    },
}
