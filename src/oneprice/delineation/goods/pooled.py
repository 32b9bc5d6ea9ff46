"""Each place's tie to the rest, over many goods."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
import pandas as pd

from oneprice.core.calls import estimator
from oneprice.core.checks import check_between, check_choice, check_count
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import number
from oneprice.core.multiple_tests import adjusted
from oneprice.core.results import Plottable, Result
from oneprice.core.simulation import DEFAULT_SEED, Seed, generator, resolve_seed
from oneprice.delineation.verdict.results import Delineation
from oneprice.delineation.verdict.ties import CUT_OFF, LEAST_PRICES, WEAK_TIE

WEAKLY_TIED, NOT_WEAKER = "weakly tied", "not shown weaker"
FIRM, FAIR = 0.6, 0.3

_SPLITS, _ROUNDS = 200, 30
_LEAST_RANKED = 5
_TIGHTEST = np.arctanh(0.99)
_LEAST_VARIANCE = 0.05**2


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PooledTies(Plottable, Result):
    """The places' ties over all goods. It draws ``"ties"``, and ``"map"`` given ``coordinates``.

    Attributes
    ----------
    ties : DataFrame
        A row a place, weakest first: its ``tie`` for a typical good, from ``tie_low`` to
        ``tie_high``; the ``goods`` behind it, and in how many it is ``cut_off``; the adjusted
        ``pvalue`` of its being no weaker than the median place; and its ``standing``. That is
        "weakly tied" if it is shown to be weaker, and "cut off" if besides it is shown under 0.4.
    by_good : DataFrame
        The ties that were pooled, with places down and goods across.
    agreement : float
        The rank correlation between the places' ties in two halves of the goods: the median over
        random splits. NaN without two unrelated goods that share five places.
    single_agreement : float
        The same between two single goods.
    level : float
    """

    ties: pd.DataFrame
    by_good: pd.DataFrame
    agreement: float
    single_agreement: float
    level: float

    _plots: ClassVar[Mapping[str, str]] = {
        "ties": "delineation.goods.ties",
        "map": "delineation.goods.on_a_map",
    }

    @property
    def cut_off(self) -> list[Hashable]:
        """The places that are cut off, weakest first."""
        return self.ties.index[self.ties["standing"] == CUT_OFF].tolist()

    @property
    def weak(self) -> list[Hashable]:
        """The places shown to be less tied than the median one, those cut off among them."""
        return self.ties.index[self.ties["standing"] != NOT_WEAKER].tolist()

    @property
    def firmness(self) -> str:
        """How far the ranking can be trusted, in a sentence."""
        if np.isnan(self.agreement):
            return "Too few goods share their places for the ranking of places to be checked."
        word = "firm" if self.agreement >= FIRM else "rough" if self.agreement >= FAIR else "unsure"
        single = f", against {number(self.single_agreement, 2)} for two single goods"
        return (
            f"The ranking of places is {word}: two halves of the goods agree on it with a rank "
            f"correlation of {number(self.agreement, 2)}"
            f"{'' if np.isnan(self.single_agreement) else single}."
        )

    @property
    def conclusion(self) -> str:
        """Who is cut off or weakly tied, and how firm the ranking is."""
        others = [place for place in self.weak if place not in self.cut_off]
        named = {"Cut off": self.cut_off, "Weakly tied": others}
        claims = [f"{what}: {listing(places, 5)}." for what, places in named.items() if places]
        return " ".join([*(claims or ["No place is shown to be less tied."]), self.firmness])

    def to_frame(self) -> pd.DataFrame:
        """Return `ties`."""
        return self.ties

    def _row(self) -> dict[str, Any]:
        return {
            "goods": self.by_good.shape[1],
            "places": len(self.ties),
            "median_tie": float(self.ties["tie"].median()),
            "cut_off": len(self.cut_off),
            "weakest": ", ".join(map(str, self.ties.index[:3])),
            "agreement": self.agreement,
        }

    def _formats(self) -> dict[str, int | str]:
        return {"median_tie": 2, "agreement": 2}

    def _terms(self) -> pd.DataFrame:
        ties = self.ties[["tie", "tie_low", "tie_high"]].to_numpy()
        labels = [f"Tie of {place}" for place in self.ties.index]
        return pd.DataFrame(ties, labels, ["estimate", "low", "high"])


@estimator
def pooled_ties(
    delineations: Mapping[Any, Delineation],
    *,
    goods: Sequence[Hashable] | None = None,
    least_prices: int = LEAST_PRICES,
    weights: Literal["precision", "equal"] = "precision",
    level: float = 0.05,
    seed: Seed = DEFAULT_SEED,
) -> PooledTies:
    r"""Rank places by their tie to the rest, over all the goods that were delineated.

    Prices of different goods are never mixed. The tie of place i in good g is, on Fisher's scale,

    .. math:: \operatorname{atanh} r_{ig} = a_g + u_i + e_{ig},

    with random effects of goods and of places (Henderson 1975), so that a place is not marked down
    for quoting goods whose ties are weak everywhere. The error has the tie's own sampling variance
    and a part common to all. Varieties, such as "Rice (local)" and "Rice (imported)", share one
    weight, and stay on one side when the goods are split in two.

    Parameters
    ----------
    delineations : Results or dict
        A `Delineation` for each good. One of two places cannot tell them apart, and is passed over
        if any has more.
    goods : list, optional
        Those to pool; by default all.
    least_prices : int
        The fewest prices behind a tie that is to count.
    weights : {"precision", "equal"}
        Whether a surer tie counts for more.
    level : float
        Of the intervals, and the expected share of false names among those weakly tied.
    seed : int, Generator or None
        Of the splits.

    Examples
    --------
    >>> import numpy as np
    >>> import oneprice as op
    >>> rng, goods = np.random.default_rng(0), {}
    >>> for good in ("Rice", "Beans", "Oil"):
    ...     walks = rng.normal(0, 0.05, (90, 2)).cumsum(axis=0)
    ...     goods[good] = walks[:, [0, 0, 0, 0, 1]] + rng.normal(0, 0.02, (90, 5))
    >>> found = op.each(op.delineate, goods, checks=False, replications=0)
    >>> op.pooled_ties(found).cut_off
    [4]
    """
    from scipy.special import ndtr, ndtri

    check_choice("weights", weights, ["precision", "equal"])
    level = check_between("level", level, 0.001, 0.5)
    tables = _tables(delineations, goods, check_count("least_prices", least_prices))
    by_good, raw, errors, cut_off = (
        pd.DataFrame({good: table[column] for good, table in tables.items()})
        for column in ("tie", "score", "score_error", "cut_off")
    )
    families = pd.factorize(pd.Index([family(good) for good in by_good]))[0]
    scores, noise = raw.to_numpy().clip(-_TIGHTEST, _TIGHTEST), errors.to_numpy() ** 2
    if weights == "equal":
        noise = np.where(np.isnan(noise), np.nan, np.nanmean(noise))
    model = _estimated(scores, noise, families)
    by_place, typical = _effects(model)

    # As for one good, the interval and the test use the place's own evidence, unshrunk.
    precision = model.weights.sum(axis=1)
    own, error = by_place * (1 + 1 / (precision * model.place_variance)), precision**-0.5
    margin = ndtri(1 - level / 2) * error
    bounds = by_place, np.minimum(own - margin, by_place), np.maximum(own + margin, by_place)
    values = np.tanh(typical.mean() + np.column_stack(bounds)).clip(0)
    ties = pd.DataFrame(values, by_good.index.rename("place"), ["tie", "tie_low", "tie_high"])
    ties["goods"], ties["cut_off"] = by_good.count(axis=1), cut_off.sum(axis=1).astype(int)
    ties["pvalue"] = adjusted(pd.Series(ndtr((own - np.median(by_place)) / error), ties.index))
    weaker = ties["pvalue"] <= level
    standings = [weaker & (ties["tie_high"] < WEAK_TIE), weaker]
    ties["standing"] = np.select(standings, [CUT_OFF, WEAKLY_TIED], NOT_WEAKER)
    ties = ties.iloc[np.argsort(by_place, kind="stable")]
    return PooledTies(
        method="Ties over all goods",
        names=tuple(map(str, by_good)),
        ties=ties,
        by_good=by_good.reindex(ties.index),
        agreement=_agreement(model, families, generator(resolve_seed(seed))),
        single_agreement=_single_agreement(raw, families),
        level=level,
    )


def _tables(
    delineations: Mapping[Any, Delineation], goods: Sequence[Hashable] | None, least_prices: int
) -> dict[Hashable, pd.DataFrame]:
    """Return each good's usable ties."""
    if not isinstance(delineations, Mapping) or not all(
        isinstance(one, Delineation) for one in delineations.values()
    ):
        raise InputError("Give a delineation for each good, as each(delineate, goods) returns.")
    chosen = list(delineations if goods is None else goods)
    if unknown := [good for good in chosen if good not in delineations]:
        raise InputError(f"No delineation of {listing(unknown)}: see {listing(delineations)}.")
    tables = {}
    for good in chosen:
        ties = delineations[good].ties.dropna(subset="tie")
        if len(ties := ties[ties["nobs"] >= least_prices]) < 2:
            continue
        tables[good] = ties.assign(cut_off=(ties["standing"] == CUT_OFF) * 1.0)
    if not tables:
        raise InputError(f"No good has two places that share {least_prices} prices that vary.")
    return {good: table for good, table in tables.items() if len(table) > 2} or tables


def family(good: Hashable) -> str:
    """Name a good without its variety, unit or currency."""
    return re.split(r" \(|,| per | in [A-Z]{3}\b", str(good))[0].casefold()


class _Model(NamedTuple):
    """Scores by place and good, with a weight of zero where there is none."""

    scores: np.ndarray
    weights: np.ndarray
    place_variance: float
    good_variance: float


def _effects(model: _Model) -> tuple[np.ndarray, np.ndarray]:
    """Solve Henderson's equations for the effects of the places and of the goods."""
    weights, weighted = model.weights, model.weights * model.scores
    size = weights.shape[1]
    by_place = weights.sum(axis=1) + 1 / model.place_variance
    normal = np.diag(weights.sum(axis=0)) - (weights.T / by_place) @ weights
    normal += (np.eye(size) - 1 / size) / model.good_variance
    sums = weighted.sum(axis=1)
    goods = np.linalg.solve(normal, weighted.sum(axis=0) - weights.T @ (sums / by_place))
    return (sums - weights @ goods) / by_place, goods


def _estimated(scores: np.ndarray, noise: np.ndarray, families: np.ndarray) -> _Model:
    """Estimate the variances of places, of goods and of what is left, by iterated moments."""
    seen, known = ~np.isnan(scores), np.nan_to_num(scores)
    varieties = (seen * 1.0) @ (families[:, None] == families)
    place_variance = good_variance = max(float(np.nanvar(scores)) / 2, _LEAST_VARIANCE)
    left = _LEAST_VARIANCE
    for _ in range(_ROUNDS):
        weights = np.where(seen, 1 / ((noise + left) * varieties.clip(1)), 0)
        model = _Model(known, weights, place_variance, good_variance)
        places, goods = _effects(model)
        doubt = 1 / (weights.sum(axis=1) + 1 / place_variance)
        excess = (known - places[:, None] - goods) ** 2 + doubt[:, None] - noise
        left = max(np.average(excess[seen], weights=weights[seen] ** 2), _LEAST_VARIANCE)
        place_variance = max(np.mean(places**2 + doubt), _LEAST_VARIANCE)
        good_variance = max(np.var(goods) + np.mean(1 / weights.sum(axis=0)), _LEAST_VARIANCE)
    return model


def _agreement(model: _Model, families: np.ndarray, rng: np.random.Generator) -> float:
    """Return the median rank correlation between the places' effects in two halves of the goods."""
    if (size := families.max() + 1) < 2:
        return np.nan
    found = []
    for _ in range(_SPLITS):
        first = (rng.permutation(size) < size // 2)[families]
        halves = [
            model._replace(scores=model.scores[:, half], weights=model.weights[:, half])
            for half in (first, ~first)
        ]
        both = np.all([half.weights.any(axis=1) for half in halves], axis=0)
        if both.sum() >= _LEAST_RANKED:
            effects = pd.DataFrame(np.column_stack([_effects(half)[0][both] for half in halves]))
            found.append(effects.corr("spearman").iat[0, 1])
    return _median(np.array(found))


def _single_agreement(by_good: pd.DataFrame, families: np.ndarray) -> float:
    correlations = by_good.corr("spearman", min_periods=_LEAST_RANKED).to_numpy()
    return _median(correlations[families[:, None] < families])


def _median(values: np.ndarray) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan
