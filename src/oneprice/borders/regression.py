"""Regressions of a pair's dispersion on distance and borders."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from oneprice.borders.dyadic import PairFit, either_end, fit_pairs, indicators
from oneprice.borders.pairs import LEAST_PAIRS
from oneprice.borders.regression_results import BORDER, LN_DISTANCE, BorderRegression
from oneprice.core.calls import estimator
from oneprice.core.checks import check_choice
from oneprice.core.errors import InputError, listing

Distance = Literal["log", "quadratic"]
Borders = Literal["none", "one", "each"]


@estimator
def border_regression(
    pairs: pd.DataFrame,
    *,
    response: str = "dispersion",
    distance: Distance = "log",
    borders: Borders = "one",
    controls: Sequence[str] = (),
    effects: str | None = None,
) -> BorderRegression:
    r"""Regress dispersion on distance and borders (Engel and Rogers 1996; Beck 2003, equation 3).

    .. math:: V_{ij} = \beta \ln d_{ij} + \gamma B_{ij} + x_{ij}'\delta + a_i + a_j + e_{ij}

    Every place has a dummy. A coefficient that the data cannot tell from others is NaN: such as
    the border of a country with one place, or exchange-rate volatility with a dummy per border.

    Parameters
    ----------
    pairs : DataFrame
        From `pair_dispersion` or `pair_roots`, with locations. Rows with NaN are left out.
    response : str
        The column to explain.
    distance : {"log", "quadratic"}
        The log of kilometres, or thousands of kilometres and their square.
    borders : {"none", "one", "each"}
        No border dummy, one for all borders, or one for each pair of countries.
    controls : sequence of str
        Further columns, such as "volatility".
    effects : str, optional
        A column whose values get a dummy each, such as the good in a table that stacks several.

    Examples
    --------
    Ten towns in two countries, each of which has shocks of its own:

    >>> import numpy as np
    >>> import pandas as pd
    >>> import oneprice as op
    >>> rng = np.random.default_rng(0)
    >>> shocks = rng.normal(0, 0.01, (120, 10)) + rng.normal(0, 0.02, (120, 2)).repeat(5, axis=1)
    >>> places = pd.DataFrame(rng.uniform(0, 9, (10, 2)), columns=["latitude", "longitude"])
    >>> places["country"] = ["West"] * 5 + ["East"] * 5
    >>> fit = op.border_regression(op.pair_dispersion(shocks.cumsum(axis=0), places))
    >>> fit.nobs, bool(fit.estimates.loc["border", "pvalue"] < 0.05)
    (45, True)
    """
    check_choice("borders", borders, ("none", "one", "each"))
    controls = [controls] if isinstance(controls, str) else list(controls)
    used = _complete(pairs, [response, *controls], effects)
    columns = _distance_terms(used, distance)
    added = [BORDER, *controls] if borders == "one" else controls
    columns |= {name: used[name].to_numpy(float) for name in added}
    blocs, each = _each_border(used, used[BORDER].to_numpy(bool) & (borders == "each"))
    first, second, places = _ends(used)
    fit = _fit(used, response, columns, [each, either_end(first, second)], effects, (first, second))
    variance = used[response].var()
    return BorderRegression(
        method=f"Regression of {response} on distance and borders, with a dummy for each place",
        names=tuple(map(str, places.tolist())),
        notes=tuple(pairs.attrs.get("notes", ())) if response == "dispersion" else (),
        terms=(*columns, *blocs.index.tolist()),
        blocs=blocs,
        fit=fit,
        pairs=used,
        response=response,
        nobs=len(used),
        places=len(places),
        adjusted_r2=1 - fit.ssr / fit.df / variance if fit.df and variance else np.nan,
        mean_distance=float(used["distance"].where(used[BORDER]).mean()),
    )


def _each_border(pairs: pd.DataFrame, crosses: np.ndarray) -> tuple[pd.Series, sparse.csr_array]:
    """Return the blocs on the two sides of each border that is crossed, and its dummy."""
    countries, rows = pairs["countries"].array, np.flatnonzero(crosses)
    _, firsts, inverse = np.unique(countries.codes[rows], return_index=True, return_inverse=True)
    codes = np.full(len(pairs), -1)
    codes[rows] = inverse
    names, blocs = (
        list(map(str, c[rows[firsts]].tolist())) for c in (countries, pairs["blocs"].array)
    )
    labels = pd.Index(names, dtype=str, name="countries")
    return pd.Series(blocs, labels, str, "blocs"), indicators(codes, len(firsts))


def border_sides(pairs: pd.DataFrame, *, effects: str | None = None) -> pd.DataFrame:
    """Measure each border against each of its two countries (Gorodnichenko and Tesar 2009).

    The usual coefficient compares pairs across a border with the average of the two countries'
    own pairs. If those differ, that average is arbitrary, and a gap between them looks like a
    border. Here each country and each border has its own level, after log distance.

    Returns
    -------
    DataFrame
        A row for each border whose countries both have pairs of their own: the countries
        ``first`` and ``second``, the effect seen ``from_first`` and ``from_second``, and their
        ``difference``, each with its dyadic ``_error``.
    """
    used = _complete(pairs, ["dispersion"], effects)
    codes, cells = pd.factorize(used["countries"], sort=True)
    terms = _distance_terms(used, "log")
    fit = _fit(used, "dispersion", terms, [indicators(codes, len(cells))], effects, _ends(used)[:2])
    unit = dict(zip(cells, np.eye(len(cells) + 1)[1:], strict=True))
    ends = used[used[BORDER]].groupby("countries", observed=True).first()
    names = ["from_first", "from_second", "difference"]
    rows = {}
    for border, a, b in ends[["first_country", "second_country"]].itertuples():
        if a in unit and b in unit:
            weights = [unit[border] - unit[a], unit[border] - unit[b], unit[b] - unit[a]]
            estimates, covariance = fit.combined(np.array(weights), "dyadic")
            variances = np.diag(covariance)
            rows[border] = [a, b, *estimates, *np.sqrt(np.where(variances > 0, variances, np.nan))]
    headings = ["first", "second", *names, *(f"{name}_error" for name in names)]
    return pd.DataFrame(rows.values(), pd.Index(rows, name=BORDER), headings)


def _complete(pairs: pd.DataFrame, numbers: list[str], effects: str | None) -> pd.DataFrame:
    if "distance" not in pairs:
        raise InputError("The pairs have no distances or borders. Make them with locations.")
    wanted = numbers if effects is None else [*numbers, effects]
    if absent := [name for name in wanted if name not in pairs]:
        raise InputError(f"The pairs have no column {listing(absent)}.")
    lacking = np.any([pairs[name].isna().to_numpy() for name in [*wanted, "distance"]], axis=0)
    used = pairs[~lacking] if lacking.any() else pairs.copy()
    if not isinstance(used["countries"].dtype, pd.CategoricalDtype):
        used = used.astype({"countries": "category"})
    if len(used) < LEAST_PAIRS:
        raise InputError(
            f"The regression needs {LEAST_PAIRS} pairs (four places) with enough dates in "
            f"common, and there are {len(used)}. Add places or lengthen the sample."
        )
    return used


def _distance_terms(pairs: pd.DataFrame, form: str) -> dict[str, np.ndarray]:
    check_choice("distance", form, ("log", "quadratic"))
    kilometres = pairs["distance"].to_numpy()
    if form == "quadratic":
        return {"distance": kilometres / 1000, "distance squared": (kilometres / 1000) ** 2}
    if (same := kilometres <= 0).any():
        names = (f"{a} and {b}" for a, b in pairs.loc[same, ["first", "second"]].to_numpy())
        raise InputError(
            f"Places with the same coordinates have no log distance: {listing(names)}. "
            "Correct the locations or leave one of each out."
        )
    return {LN_DISTANCE: np.log(kilometres)}


def _ends(pairs: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, pd.Index]:
    codes, places = pd.factorize(pd.concat([pairs["first"], pairs["second"]]))
    return codes[: len(pairs)], codes[len(pairs) :], places


def _fit(
    pairs: pd.DataFrame,
    response: str,
    columns: dict[str, np.ndarray],
    dummies: list[sparse.csr_array],
    effects: str | None,
    ends: tuple[np.ndarray, np.ndarray],
) -> PairFit:
    """Fit, reporting `columns` and the first block of `dummies`."""
    if effects is not None:
        codes, levels = pd.factorize(pairs[effects])
        dummies = [*dummies, indicators(codes, len(levels))]
    regressors = np.column_stack(list(columns.values()))
    design = sparse.hstack(dummies, format="csr")
    values = pairs[response].to_numpy(float)
    return fit_pairs(values, regressors, design, dummies[0].shape[1], ends)
