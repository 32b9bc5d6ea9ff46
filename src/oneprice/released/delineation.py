"""What the released notebook of the delineation study calls."""

import warnings
from collections.abc import Callable
from functools import partial, wraps
from itertools import combinations
from types import SimpleNamespace
from typing import Any

from oneprice import delineation as library
from oneprice.core.errors import InputError
from oneprice.released.v0_2.delineation import analysis as wrapped
from oneprice.released.v0_2.delineation import exhibits as joint
from oneprice.released.v0_2.delineation.conclusions import with_a_mean
from oneprice.released.v0_2.delineation.text import robustness
from oneprice.report.exhibits import Figure
from oneprice.studies.delineation import analysis, conclusions, exhibits, published, sample, text
from oneprice.studies.delineation.text.opening import DOUBTS, stability

# That notebook words its answer from the verdict alone.
_NOT_ADJUSTED: Any = SimpleNamespace(
    inputs=None, deflated=False, dropped={}, incomparable="unknown"
)
_CANNOT_SHOW = (
    "Price tests show that prices move together, not why, nor what a monopolist could do."
)


def _section(show: Callable[..., Any]) -> Callable[..., list[Any]]:
    @wraps(show)
    def guarded(block: Any, *arguments: Any) -> list[Any]:
        shown: list[Any] = []
        with wrapped.attempt("this analysis", shown.append):
            shown += show(block, *arguments) if block else []
        return shown

    return guarded


def _grouped(prepared: Any, params: Any, checks: bool = True) -> Any:
    plain = {"lags", "level", "adjustment", "proportional", "gaps", "order", "windows", "seed"}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Only .* observations")
        return library.delineate(
            prepared.logs,
            seasons=prepared.seasons,
            exog=prepared.inputs,
            horizon=None if params.horizon == "auto" else params.horizon,
            max_lags=params.most_lags,
            spikes="keep",
            checks=checks,
            placebo=prepared.placebo if checks else None,
            replications=params.replications if checks else 0,
            **params.model_dump(include=plain),
        )


def _draws(params: Any) -> dict[str, Any]:
    return {"replications": params.replications, "seed": params.seed}


def _var(block: Any, params: Any, **changes: Any) -> Any:
    options = params.model_dump(include={"order", "deterministic", "level"}) | _draws(params)
    options |= {"impulses": block.impulses, "exog": block.controls(differenced=True)}
    return library.johansen(block.logs, **options | changes)


def _rank(block: Any, params: Any) -> list[Any]:
    fit = _var(block, params)
    residuals = text.residuals(fit.autocorrelation(seed=params.seed), params.level)
    checks = joint.var_checks(fit, fit.diagnostics(seed=params.seed))
    return [text.rank(fit, block), joint.rank(fit), residuals, *checks]


def _restrictions(block: Any, found: Any, _: Any, params: Any) -> dict[str, Any]:
    if block is None:
        return {}
    try:
        test = partial(_var(block, params, replications=0).test_markets, **_draws(params))
        return {
            name: test(markets, hypothesis=hypothesis, leaders=leaders, indices=False)
            for name, (markets, hypothesis, leaders) in analysis.hypotheses(block, found).items()
        }
    except InputError:
        return {}


def _dissent(tests: Any, level: float) -> str:
    objection = conclusions.objection(tests, level)
    return objection and f" A joint test finds that {DOUBTS[objection]}."


def _correlation(block: Any, _: Any, level: float) -> list[Any]:
    controls = block.controls(not block.stationary)
    found = library.correlations(block.movements, exog=controls, benchmark=block.benchmark)
    return [
        text.correlations(found, block, level),
        found.plot(),
        joint.correlations(found, block),
    ]


def _components(block: Any, level: float) -> list[Any]:
    net = block.net_movements
    found = library.principal_components(net)
    model = wrapped.fewest_factors(partial(library.factor_analysis, net), net.shape[1], level)
    restricted = analysis.zero_loadings(block, model)
    zeros = {name: library.loading_test(*given) for name, given in restricted.items()}
    tables = joint.loadings(found, model), joint.zero_loadings(zeros)
    return [found.conclusion, found.plot(), text.factors(model, zeros, level), *tables]


def _causality(block: Any, level: float) -> list[Any]:
    test = partial(library.granger, lags=analysis.lags_of(block, level))
    directions = wrapped.each_direction(test, block.net_movements)
    return [text.leads(conclusions.leads(directions, level)), joint.granger(directions, block)]


def _adjustment(block: Any, level: float) -> list[Any]:
    if not block.shared_markets:
        return []
    prices, lags = block.adjusted(max(block.markets, key=len)), analysis.lags_of(block, level)
    fit = library.error_correction(
        prices, lags=lags, exog=block.inputs if block.inputs.size else None
    )
    return [text.responses(fit, level), joint.responses(fit)]


def _two_step(block: Any, params: Any) -> list[Any]:
    options = {"lags": params.adf_lags, "max_lags": params.most_lags, **_draws(params)}
    pairs = combinations(block.logs, 2)
    tests = {pair: library.engle_granger(block.logs[list(pair)], **options) for pair in pairs}
    found = conclusions.cointegrated(tests, params.level)
    return [text.cointegration(found, block), joint.engle_granger(tests)]


def _stationarity(block: Any, _: Any, params: Any) -> list[Any]:
    gaps = block.market_gaps()
    tests = {name: library.nyblom_harvey(gaps[name], **_draws(params)) for name in gaps}
    steady = with_a_mean(tests, block, params.level)
    means = {name: library.zero_mean_test(gaps[name]) for name in steady}
    return [text.stationarity(tests, means, params.level), joint.stationarity(tests, means)]


def _convergence(block: Any, found: Any, _: Any, level: float) -> list[Any]:
    gaps = block.followed_gaps(found)
    closing = partial(library.convergence_model, horizon=len(gaps) // 5)
    fits = {n: (library.trend_cycle(g), closing(g, order=1), closing(g)) for n, g in gaps.items()}
    reading = text.convergence(fits, library.trend_cycle(gaps), block, level)
    return [reading, exhibits.paths(fits, block.dates), joint.convergence(fits, block)]


def _products(data: Any, params: Any) -> list[Any]:
    if "products" not in data:
        return ["These data have no second product to group with the first."]
    prepared = sample.prepare(data, params.changed(markets=[], benchmark=[]), "products")
    found = _grouped(prepared, params, checks=False)
    return [text.products(found), _matrix(found, "products"), exhibits.pairs(found, "products")]


def _matrix(found: Any, name: str = "evidence") -> Figure:
    return Figure.of(found.plot(kind="matrix"), name=name)


MODULES: dict[str, dict[str, Any]] = {
    "block": {"common_block": sample.common_block, "block_reading": text.joint_sample},
    "comovement": {"correlation": _section(_correlation), "components": _section(_components)},
    "comparison": {"our_values": lambda *_: published.our_values()},
    "dynamics": {"causality": _section(_causality), "adjustment": _section(_adjustment)},
    "figures": {
        "prices": exhibits.prices,
        "evidence": _matrix,
        "stability": lambda found: found.plot(kind="stability") if len(found.stability) else None,
    },
    "gap_models": {"stationarity": _section(_stationarity), "convergence": _section(_convergence)},
    "hypotheses": {
        "restrictions": _restrictions,
        "reading": lambda tests, level: text.restrictions(tests, level) if tests else "",
        "table": lambda tests, _: joint.restrictions(tests) if tests else None,
        "dissent": _dissent,
    },
    "products": {"jointly": _products},
    "prose": {
        "data": lambda prepared, params: text.data(prepared, params.gaps),
        "evidence": lambda found, _: text.pairs(found),
        "orders": lambda found, _: text.orders(found),
        "stability": stability,
        "subsystems": text.subsystems,
        "cannot_show": lambda _: _CANNOT_SHOW,
    },
    "system": {"two_step": _section(_two_step), "rank": _section(_rank)},
    "tables": {name: getattr(part, name) for part in (exhibits, joint) for name in part.__all__}
    | {"pairs": lambda found, _: exhibits.pairs(found)},
    "verdicts": {
        "grouped": _grouped,
        "answer": lambda found: text.answer(found, conclusions.support(found, _NOT_ADJUSTED)),
        "pairs_finding": partial(text.verdicts, figure="evidence"),
        "strict_finding": lambda _: "",
        "leaders_finding": lambda found, _: text.leaders(found),
        "headline": partial(wrapped.regrouped, _grouped),
        "robustness": robustness,
        "recorded": conclusions.metrics,
    },
}
