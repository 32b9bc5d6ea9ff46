"""The tables of the appendix: the long run, rival models, and other forms, periods and pairs."""

from typing import Any

from oneprice.core.formats import date_span
from oneprice.core.results import HypothesisTest
from oneprice.released.v0_2.band_tar.exhibits.layout import fit_columns, formats, units
from oneprice.released.v0_2.outcomes import Outcomes
from oneprice.report.exhibits import Table
from oneprice.studies.band_tar.analysis import Fits, Routes
from oneprice.studies.band_tar.exhibits.layout import frame_of
from oneprice.studies.band_tar.sample import Sample
from oneprice.studies.band_tar.text.phrases import noted
from oneprice.studies.frames import Rows
from oneprice.studies.sample import Spikes, screening_report
from oneprice.threshold.pairs import RankedPairs, numbers_of, route_name


def _table(rows: Rows, routes: Routes, name: str, *stubs: str, **fields: Any) -> Table | None:
    if not rows:
        return None
    fields.setdefault("formats", formats(routes))
    return Table(name=name, frame=frame_of(rows, *stubs), decimals=2, **fields)


def _test_columns(heading: str, test: HypothesisTest | None) -> dict:
    fields = {"Obs.": "nobs", "Lags": "lags", "τ": "statistic", "p": "pvalue"}
    return {(heading, name): getattr(test, field, None) for name, field in fields.items()}


def screening(sample: Sample, rule: Spikes) -> list[str | Table]:
    """Report the suspected errors, and the prices that were left out."""
    return screening_report(sample.spikes, rule, sample.left_out)


def unit_roots(levels: Outcomes, changes: Outcomes, routes: Routes) -> Table | None:
    """Tabulate the ADF tests of each price."""
    if not levels:
        return None
    rows = {
        name: _test_columns("Price", test) | _test_columns("Change in price", changes.get(name))
        for name, test in levels.items()
    }
    return Table(
        name="unit-roots",
        frame=frame_of(rows).rename_axis("Market"),
        caption="Tests of a unit root in each market",
        note=noted(f"{next(iter(levels.values())).method}.", levels, changes),
        formats=formats(routes) | {"τ": 2},
    )


def long_run(together: Outcomes, routes: Routes) -> Table | None:
    """Tabulate the tests of cointegration and of a stationary margin."""
    rows = {
        name: {"Slope": route.linear.slope}
        | _test_columns("Engle-Granger", together.get(name))
        | _test_columns("ADF of the margin", route.returns)
        for name, route in routes.items()
    }
    note = (
        "A small p-value means that they do. The slope is of the first price on the second, and a "
        "constant transfer cost implies one. Both tests use every stretch between gaps."
    )
    caption = "Do the two prices move together in the long run?"
    return _table(rows, routes, "long-run", caption=caption, note=noted(note, together))


def benchmark(routes: Routes) -> Table | None:
    """Tabulate the speeds as the paper's table 1 does."""
    rows = {
        name: {
            "Changes": route.fit.nobs,
            ("Band-TAR", "ρ"): route.fit.speed,
            ("Band-TAR", "s.e."): route.fit.speed_error,
            ("t test of ρ = −1", "p"): route.fit.full_adjustment_t.pvalue,
            ("Linearity", "LR"): route.fit.linearity.statistic,
            ("Benchmark", "ρ"): route.linear.speed,
            ("Benchmark", "s.e."): route.linear.speed_error,
            ("Benchmark", "Half-life"): route.linear.half_life,
        }
        for name, route in routes.items()
    }
    note = "The Band-TAR's s.e. and the t test take the threshold as known, and so claim too much."
    caption = "The speeds with the paper's standard errors, beside its benchmark"
    return _table(rows, routes, "benchmark", caption=caption, note=note)


def inside(models: Outcomes, routes: Routes) -> Table | None:
    """Tabulate the model with an autoregression inside the band, and the test of it."""
    rows = {
        name: {
            "Threshold": fit.threshold,
            "ρ outside": fit.speed,
            "Half-life": fit.half_life,
            "λ inside": fit.inner_rho,
            "t": test.statistic,
            "5% point": test.critical_values.get("5%"),
            "p": test.pvalue,
            "Set aside": fit.doubt or None,
        }
        for name, (fit, test) in models.items()
    }
    note = f"{units(routes)} A small p-value means a pull towards zero inside the band."
    caption = "The model with adjustment inside the band"
    return _table(rows, routes, "inside", caption=caption, note=noted(note, models))


def parity(fits: Outcomes, routes: Routes) -> Table | None:
    """Set the parity bounds model beside the Band-TAR."""
    rows = {
        name: {
            ("Transfer cost", "Band-TAR"): routes[name].fit.threshold,
            ("Transfer cost", "Parity"): fit.cost,
            **{("Parity regimes", key.capitalize()): share for key, share in fit.shares.items()},
            ("Outside, other maxima", "From"): fit.outside_range[0],
            ("Outside, other maxima", "To"): fit.outside_range[1],
            ("Band-TAR", "Outside"): 1 - routes[name].fit.shares["inside"],
        }
        for name, fit in fits.items()
    }
    note = (
        f"Costs in {routes.money}; the rest are shares of periods. Other maxima are those within "
        "1.92 of the best log likelihood, which the data cannot tell from it."
    )
    shares = dict.fromkeys(["Inside", "At", "Outside", "From", "To"], "%")
    caption, note = "The parity bounds model beside the Band-TAR", noted(note, fits)
    return _table(
        rows, routes, "parity", caption=caption, note=note, formats=formats(routes) | shares
    )


def variants(fits: Fits, routes: Routes) -> Table | None:
    """Tabulate the other forms."""
    rows = {
        case: {
            ("Threshold", "Above"): fit.threshold,
            ("Threshold", "Below"): fit.lower_threshold,
            ("Speed ρ", "Above"): fit.rho,
            ("Speed ρ", "Below"): fit.lower_rho,
            ("Half-life", "Above"): fit.half_life,
            "Changes": fit.nobs,
            "Log likelihood": fit.loglikelihood,
            "Set aside": fit.doubt or None,
        }
        for case, fit in fits.items()
    }
    caption, note = "Other forms of the model", noted(units(routes), fits)
    return _table(rows, routes, "variants", "Model", caption=caption, note=note)


def periods(fits: Fits, routes: Routes) -> Table | None:
    """Tabulate the fits on other periods."""
    rows = {
        (name, date_span(fit.margin.index)): fit_columns(numbers_of(fit))
        for (name, _), fit in fits.items()
    }
    caption, note = "The band in other periods", noted(units(routes), fits)
    return _table(rows, routes, "periods", "Periods", caption=caption, note=note)


def spikes(fits: Fits, routes: Routes) -> Table | None:
    """Tabulate the routes that a spike touches."""
    rows = {case: fit_columns(numbers_of(fit)) for case, fit in fits.items()}
    caption, note = "The routes that a spike touches", noted(units(routes), fits)
    return _table(rows, routes, "spike-effect", "Spikes", caption=caption, note=note)


def pairs(ranked: RankedPairs, routes: Routes) -> Table | None:
    """Tabulate every pair, fastest first; those with no rank come last."""
    if len(ranked.ranking) < 2:
        return None
    rows = {
        route_name(pair): {"Rank": row["rank"], **fit_columns(row)}
        for pair, row in ranked.ranking.to_dict("index").items()
    }
    note = (
        f"{units(routes)} Each pair has {ranked.replications:,} bootstrap draws, and is ranked by "
        "the longest half-life in its interval, or by the estimate if it has none. A straight "
        "line's half-life orders the pairs that have no rank."
    )
    caption = "All pairs of markets, ranked where the fit allows"
    return _table(rows, routes, "pairs", caption=caption, note=note)


def unfitted(ranked: RankedPairs) -> Table | None:
    """List the pairs that could not be fitted."""
    if not ranked.failures:
        return None
    frame = frame_of({route_name(pair): {"Why": why} for pair, why in ranked.failures.items()})
    return Table(name="unfitted", frame=frame, caption="Pairs that could not be fitted")
