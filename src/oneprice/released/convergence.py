"""What the released notebook of the convergence study calls."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from oneprice import convergence as library
from oneprice.convergence.placebo import Placebo
from oneprice.released.v0_2.convergence import analysis
from oneprice.report import Figure, plot_each
from oneprice.studies.convergence import conclusions, exhibits, published, text
from oneprice.studies.convergence.sample import Sample, prepare
from oneprice.studies.convergence.text import opening, sections


def _options(sample: Sample, params: Any) -> dict[str, Any]:
    names = ("level", "rule", "tolerance", "lags", "trend_statistic", "replications", "seed")
    seasons = "calendar" if params.seasons else None
    settled = {"break_window": sample.window, "seasons": seasons, "indices": sample.indices}
    return settled | {name: getattr(params, name) for name in names}


# The notebook's sentences need the placebo before the notebook asks for it.
@lru_cache(maxsize=1)
def _placebo(sample: Sample) -> Placebo:
    return analysis.placebo(sample.gaps, _options(sample, sample.params), walks=sample.params.walks)


def _with_headline(wording: Any) -> Any:
    return lambda result, sample: wording(
        result, conclusions.headline(result, _placebo(sample)), sample
    )


def _varied(data: Any, varied: Any, params: Any, reported: Any) -> dict[str, int]:
    if varied == params:
        return analysis.tally(reported, reported)
    sample = prepare(data, varied)
    result = library.classify_convergence(sample.gaps, **_options(sample, varied), states_only=True)
    return analysis.tally(result, reported)


def _spreads(sample: Sample, result: Any) -> Any:
    """Return the spread, that without the remote, and the sample; or None."""

    def of(gaps: pd.DataFrame) -> library.Dispersion:
        states = result.states.reindex(gaps.columns)
        return library.sigma_convergence(gaps, groups=states, seed=sample.params.seed)

    if sample.block.empty:
        return None
    rest = of(sample.block.drop(columns=sample.remote)) if sample.remote else None
    return of(sample.block), rest, sample


def _spread_text(spreads: Any, beta: Any, level: float) -> str:
    found: Any = spreads or (None, None, None)
    spread, rest, sample = found
    return f"{opening.spread_finding(spread)} {text.spread(spread, rest, beta, sample)}".strip()


def _clubs(sample: Sample, params: Any) -> Any:
    """Return the clubs by span, and the finding; or None."""

    def find(logs: pd.DataFrame) -> library.Clubs:
        return library.convergence_clubs(np.exp(logs), trim=params.trim, smoothing="calendar")

    if not (spans := {span: find(logs) for span, logs in sample.spans.items()}):
        return None
    placebos = analysis.club_placebos(find, sample.block, seed=params.seed)
    return spans, conclusions.clubs(spans, placebos, params.tolerance)


def _critical_values(tables: Any, printed: Any) -> list[Any]:
    if tables is None:
        return ["The paper's own tables are not simulated again for a file of your own."]
    return [
        text.critical_values(tables),
        *(exhibits.critical_values(tables, printed, with_break=flag) for flag in (False, True)),
        exhibits.sensitivity(tables),
        *(Figure.of(tables.plot(kind=kind), simulated=True) for kind in ("distributions", "tails")),
    ]


MODULES: dict[str, dict[str, Any]] = {
    "appendix": {
        "draw": lambda params: library.simulate_critical_values(
            replications=params.table_replications, seed=params.seed
        )
    },
    "appendix_exhibits": {"report": _critical_values},
    "comparison": {
        "our_values": published.our_values,
        "printed_shares": published.shares,
        "printed_tables": lambda data: published.critical_values(),
    },
    "estimates": {
        "options": _options,
        "dispersion": _spreads,
        "catching_up": lambda s: library.beta_convergence(s.block) if s.starts_differ else None,
        "transitions": _clubs,
        "headline": _varied,
    },
    "figures": {
        "gaps": lambda sample: None,
        "trajectories": lambda result, sample: [
            *(result.plot(kind="gaps"), *exhibits.trajectories(result)),
            exhibits.remarks(result, sample),
        ],
        "dispersion": lambda spreads, *_: (
            spreads and spreads[0].plot(beside=spreads[1], words="less the remote")
        ),
        "clubs": lambda found: found and plot_each(found[0], row_height=2.8),
    },
    "geography": {"pattern": exhibits.pattern},
    "prose": {
        "data": lambda s: f"{text.data(s)} {sections.allowance(s.window, s.indices)}",
        "dispersion": _spread_text,
        "clubs": lambda found, sample: text.clubs(*found or ({}, None)),
        "robustness": text.robustness,
    },
    "tables": {
        "shares": lambda result, sample, params, printed: exhibits.shares(result, sample, printed),
        "converging": exhibits.converging,
        "estimates": lambda result, sample, params: exhibits.estimates(result, sample),
        "routes": exhibits.routes,
        "dispersion": lambda spreads, sample: spreads and exhibits.dispersion(*spreads),
        "clubs": lambda found, sample: found and exhibits.clubs(found[0], found[1], sample),
    },
    "trial": {
        "run": lambda sample, params: _placebo(sample),
        "reading": lambda placebo, sample, params: text.chance(placebo),
        "table": lambda placebo, sample, params: exhibits.false_verdicts(placebo, sample),
    },
    "verdicts": {
        "answer": _with_headline(text.answer),
        "integrated": _with_headline(opening.integrated),
        "converging": _with_headline(opening.converging),
        "apart": _with_headline(opening.apart),
        "rules": lambda result, sample, params: opening.rules(result, _placebo(sample), sample),
        "skipped": sections.skipped,
        "breaks": lambda result, sample: text.breaks(
            conclusions.breaks(result, analysis.break_counts(result)), sample
        ),
        "recorded": lambda result, spreads: conclusions.metrics(result, spreads and spreads[0]),
    },
}
