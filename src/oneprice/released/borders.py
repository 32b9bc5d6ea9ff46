"""The released notebook of the borders study, whose every call takes a panel."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import pandas as pd

from oneprice import borders
from oneprice.released.v0_2.borders.analysis.headline import headline
from oneprice.released.v0_2.borders.analysis.readings import readings
from oneprice.released.v0_2.borders.exhibits import referee
from oneprice.studies.borders import analysis, conclusions, exhibits, published, sample, text
from oneprice.studies.borders.exhibits.common import about
from oneprice.studies.borders.sample.panel import Panel
from oneprice.studies.borders.text import opening, sections


def _settings(panel: Panel) -> dict[str, Any]:
    return {"measure": panel.params.measure, "horizon": panel.horizon, "least": panel.least}


def _dispersion(panel: Panel) -> pd.DataFrame:
    options = {"log_rates": panel.log_rates, **_settings(panel)}
    return borders.pair_dispersion(panel.logs, panel.locations, **options)


def _union_effect(panel: Panel) -> borders.UnionEffect:
    before, after = (panel.part(span).logs for span in panel.around_union)
    return borders.union_effect(before, after, panel.locations, panel.members, **_settings(panel))


def _panel_tests(params: Any) -> Callable:
    def tests(gaps: pd.DataFrame, bootstrap: Any, demean: bool = params.demean) -> tuple:
        options = {name: getattr(params, name) for name in ("lags", "replications", "seed")}
        options["max_lags"] = min(params.max_lags, len(gaps) // 10)
        return borders.panel_tests(gaps, bootstrap=bootstrap, demean=demean, **options)

    return tests


@lru_cache(maxsize=4)
def _fits(panel: Panel) -> analysis.Fits:
    def regress(pairs: pd.DataFrame, distance: Any, **terms: Any) -> borders.BorderRegression:
        return borders.border_regression(pairs, distance=distance, **terms)

    return analysis.Fits(panel, _dispersion, regress)


@lru_cache(maxsize=4)
def _union(panel: Panel) -> tuple[Any, Any]:
    """Return the union's effect and its timing, where those are wanted."""
    if (union := analysis.union(panel, _union_effect)) is None or panel.simulated:
        return union, None
    given = panel.logs, panel.locations, panel.members, panel.union_start
    return union, borders.union_timing(*given, log_rates=panel.log_rates, **_settings(panel))


@lru_cache(maxsize=4)
def _roots(panel: Panel) -> pd.DataFrame:
    options = {"lags": panel.pair_lags, "replications": panel.pair_draws, "seed": panel.params.seed}
    roots = borders.pair_roots(panel.logs, panel.locations, step=panel.step, **options)
    return analysis.tested_pairs(roots, _fits(panel))


@lru_cache(maxsize=4)
def _groups(panel: Panel) -> Any:
    return analysis.groups_tested(panel, _panel_tests(panel.params))


@lru_cache(maxsize=4)
def _gaps(panel: Panel) -> conclusions.Gaps:
    return conclusions.of_gaps(_roots(panel), _groups(panel), panel.params.level)


@lru_cache(maxsize=4)
def _borders(panel: Panel) -> conclusions.Borders:
    effects = partial(borders.border_effects, distance=panel.params.distance)
    return conclusions.of_borders(readings(_fits(panel), effects))


def _effects(panel: Panel) -> str:
    if panel.simulated:
        return ""
    found = _borders(panel)
    parts = opening.border(found), opening.distance(found), text.regressions(_fits(panel))
    return " ".join(filter(None, parts))


def _cities(panel: Panel | None) -> str:
    if panel is None:
        return "These data have no separate set of prices by city and good."
    found = analysis.readings_by_good(fits := _fits(panel), borders.border_effects)
    return opening.goods(conclusions.of_goods(found, fits.local.sides(analysis.POOLED)))


def _answer(panel: Panel, national: Panel, *, simulated: bool = False) -> str:
    union = conclusions.of_union(*_union(national))
    return text.answer(
        conclusions.Conclusions(_borders(panel), union, _gaps(panel), None, simulated)
    )


def _figures(panel: Panel, national: Panel) -> dict[str, float]:
    return headline(_fits(panel), analysis.union(national, _union_effect), _roots(panel))


def _headline(data: Any, params: Any) -> dict[str, float]:
    return _figures(panel := sample.prepare(data, params), sample.national_panel(data, panel))


def _our_values(data: Any, panel: Panel, cities: Panel | None) -> Any:
    by_city = _fits(cities) if cities else None
    return published.our_values(data, _fits(panel), by_city, _roots(panel), _groups(panel))


def _nothing(*_: Any) -> str:
    return ""


MODULES: dict[str, dict[str, Any]] = {
    **{name: {} for name in ("locations", "long_run", "recovery", "shown", "spans")},
    "comparison": {"our_values": _our_values},
    "estimates": {"POOLED": analysis.POOLED},
    "figures": {
        "distance": lambda panel: exhibits.picture(_fits(panel)),
        "markets": _nothing,
        "before_and_after": lambda p: (
            _union(p)[0] and exhibits.before_after(_union(p)[0], _fits(p))
        ),
        "rolling": lambda panel: exhibits.over_time(_fits(panel)),
        "leading": lambda _: "distance",
    },
    "prose": {
        **dict.fromkeys(["dispersion", "by_bloc", "marked"], _nothing),
        "data": text.data,
        "regressions": _effects,
        "cities": _cities,
        "width": lambda panel, good="": text.width(_fits(panel), good),
        "sides": lambda panel, good="": text.sides(_fits(panel), good),
    },
    "readings": {
        "simulation": _nothing,
        "pair_roots": lambda panel: text.pair_roots(_gaps(panel)),
        "panel_tests": lambda panel: opening.panel_tests(_gaps(panel)),
        "panel_sample": lambda panel: text.panel_sample(_groups(panel)),
        "planted": lambda panel: panel and text.planted(analysis.recovery(panel.params.seed)),
        "false_alarms": lambda panel: text.false_alarms(_groups(panel), panel.params.level),
    },
    "regressions": {
        "aggregate": lambda p, others=False: (referee.measures if others else exhibits.regressions)(
            _fits(p)
        ),
        "by_bloc": lambda panel, others=False: None if others else referee.blocs(_fits(panel)),
        "by_good": lambda panel, others=False: None if others else referee.goods(_fits(panel)),
        "each_border": lambda panel: referee.borders(_fits(panel)),
        "cities": lambda panel: referee.pooled(_fits(panel)),
        "widths": lambda p, good="": referee.widths(_fits(p), "" if p.simulated else good),
        "sides": lambda panel, good="": referee.sides(_fits(panel), good),
    },
    "tables": {
        "coverage": exhibits.coverage,
        "dispersion": lambda panel: exhibits.dispersion(_fits(panel)),
        "dispersion_by_good": lambda panel: referee.dispersion_by_good(_fits(panel)),
        "union": lambda panel: (found := _union(panel)[0]) and exhibits.union(found),
        "planted": lambda panel: exhibits.planted(analysis.recovery(panel.params.seed)),
    },
    "union_prose": {
        "national": lambda panel, used: "" if used is panel else sections.NATIONAL,
        "union": lambda panel: text.union(*_union(panel), panel),
        "rolling": lambda panel: opening.timing(conclusions.of_union(*_union(panel))),
        "has_union": lambda panel: _union(panel)[0] is not None,
    },
    "unit_roots": {
        "roots": lambda panel: exhibits.roots(_roots(panel), _fits(panel)),
        "each_pair": lambda panel: exhibits.each_pair(_roots(panel), _fits(panel)),
        "root_regressions": lambda panel: exhibits.root_regressions(_roots(panel), _fits(panel)),
        "panels": lambda panel: exhibits.panels(_groups(panel), **about(panel, "panels")),
        "parity": lambda data, params: [
            exhibits.parity(analysis.parity(data, _panel_tests(params)))
        ],
    },
    "verdicts": {
        "FORMATS": analysis.FORMATS,
        "answer": _answer,
        "headline": _headline,
        "recorded": lambda panel, national: analysis.metrics(_figures(panel, national)),
        "robustness": _nothing,
    },
}
