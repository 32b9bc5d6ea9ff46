"""Arguments that have one name in every estimator, and another that some were released with."""

from typing import Any

from oneprice.core.errors import InputError, listing

_TRENDS = {"none": "n", "constant": "c", "trend": "ct"}


def either(name: str, value: Any, other_name: str, other: Any, default: Any = None) -> Any:
    """Return `value` if it was given, else `other`, whose default is `default`."""
    if value is None:
        return other
    if other is not default and not (isinstance(other, str | int) and other in (default, value)):
        raise InputError(f"{name} and {other_name} say the same thing. Give only {name}.")
    return value


def trend_of(deterministic: str | None, trend: Any, default: str) -> Any:
    """Return the code ("n", "c" or "ct") for ``deterministic=``, or else `trend` as given."""
    if deterministic is not None and deterministic not in _TRENDS:
        raise InputError(f"deterministic={deterministic!r}: choose from {listing(_TRENDS)}.")
    return either("deterministic", _TRENDS.get(deterministic or ""), "trend", trend, default)


def order_of(lags: int | str | None, order: Any, default: Any) -> Any:
    """Return a VAR's order for ``lags=``, its lagged changes, or else `order` as given."""
    if lags is not None and not isinstance(lags, str):
        if lags < 0:
            raise InputError(f"lags={lags!r}: the number of lagged changes cannot be negative.")
        lags += 1
    return either("lags", lags, "order", order, default)
