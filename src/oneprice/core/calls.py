"""The call that made a result, kept so that it can be read and made again with a change."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, wraps
from typing import Any, ParamSpec, Self, TypeVar

import numpy as np
import pandas as pd

from oneprice.core.arguments import order_of, trend_of
from oneprice.core.errors import InputError, nearest
from oneprice.core.spans import within

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

# Each name that is the same in every estimator, with the name that some were released with.
_SYNONYMS = {"deterministic": "trend", "lags": "order", "exog": "factors"}


@dataclass(frozen=True, eq=False, repr=False)
class Call:
    """A function, its data (the first argument), and its other arguments with their defaults."""

    function: Callable[..., Any]
    data: Any
    arguments: Mapping[str, Any]

    @classmethod
    def of(cls, function: Callable[..., Any], *given: Any, **named: Any) -> Self:
        """Describe ``function(*given, **named)``, with copies of whatever could change later."""
        signature = _signature(function)
        bound = signature.bind(*given, **named)
        bound.apply_defaults()
        values: dict[str, Any] = {}
        for name, value in bound.arguments.items():
            kind = signature.parameters[name].kind
            if kind is inspect.Parameter.VAR_POSITIONAL:
                values |= {} if values else {name: value[0]}
            else:
                values |= value if kind is inspect.Parameter.VAR_KEYWORD else {name: value}
        first, *others = values
        return cls(function, _copy(values[first]), {name: _copy(values[name]) for name in others})

    @property
    def name(self) -> str:
        """The function's name."""
        return getattr(self.function, "__name__", "the function")

    @property
    def in_force(self) -> dict[str, Any]:
        """The arguments, where two names for one thing say the same."""
        values = {name: _copy(value) for name, value in self.arguments.items()}
        given = [name for name in self.synonyms if values[name] is not None]
        if "deterministic" in given:
            values["trend"] = trend_of(values["deterministic"], None, None)  # type: ignore[arg-type]
        if "lags" in given:
            values["order"] = order_of(values["lags"], None, None)
        return values

    @property
    def defaults(self) -> dict[str, Any]:
        """The function's own defaults."""
        parameters = _signature(self.function).parameters.values()
        return {one.name: one.default for one in parameters if one.default is not one.empty}

    @property
    def synonyms(self) -> dict[str, str]:
        """The pairs of arguments that say the same thing here. The first of a pair prevails."""
        defaults = self.defaults
        return {
            name: other
            for name, other in _SYNONYMS.items()
            if other in defaults and defaults.get(name, "") is None
        }

    @property
    def idle(self) -> set[str]:
        """The arguments without effect: a limit on lags that are fixed, and see `idle_when`."""
        idle = {"max_lags"} if type(self.arguments.get("lags")) is int else set()
        for name, value, others in getattr(self.function, "idle_when", ()):
            idle |= set(others) if same(self.arguments.get(name), value) else set()
        return idle & self.arguments.keys()

    def takes(self, name: str) -> bool:
        """Say whether `changed` accepts a name."""
        parameters = _signature(self.function).parameters
        takes_any = any(one.kind is one.VAR_KEYWORD for one in parameters.values())
        return takes_any or name in ("data", "sample", *parameters)

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """Return the call with some arguments changed; see `Result.update`."""
        for name in changes:
            if not self.takes(name):
                raise unknown_argument(name, [self])
        new = dict(changes)
        first = next(iter(_signature(self.function).parameters))
        data = new.pop(first, new.pop("data", self.data))
        if "sample" not in self.arguments and (span := new.pop("sample", None)) is not None:
            data = within(data, span)
        silenced = {
            one: self.defaults[one]
            for pair in self.synonyms.items()
            if new.keys() & set(pair)
            for one in pair
        }
        return replace(self, data=data, arguments={**self.arguments, **silenced, **new})

    def __call__(self) -> Any:
        """Make the call."""
        return self.function(self.data, **self.arguments)

    def __repr__(self) -> str:
        defaults = self.defaults
        given = [
            f"{name}={value!r}" if _is_short(value) else f"{name}=..."
            for name, value in self.arguments.items()
            if name not in defaults or not same(value, defaults[name])
        ]
        return f"{self.name}({', '.join(['...', *given])})"


def estimator(function: Callable[P, R]) -> Callable[P, R]:
    """Make the result of a function, whose first argument is the data, remember its call."""

    @wraps(function)
    def remembering(*given: P.args, **named: P.kwargs) -> R:
        result = function(*given, **named)
        return replace(result, call=Call.of(remembering, *given, **named))  # type: ignore[type-var]

    return remembering


def idle_when(name: str, value: Any, *others: str) -> Callable[[F], F]:
    """Mark the arguments of an estimator that have no effect when another has some value."""

    def mark(function: F) -> F:
        vars(function).setdefault("idle_when", []).append((name, value, others))
        return function

    return mark


def unknown_argument(name: str, calls: list[Call]) -> InputError:
    """Return the error for an argument that none of `calls` takes."""
    functions = " or ".join(dict.fromkeys(call.name for call in calls))
    choices = {"sample", *(argument for call in calls for argument in call.arguments)}
    return InputError(
        f"'{name}' is not an argument of {functions}. Did you mean '{nearest(name, choices)}'?"
    )


def same(one: Any, other: Any) -> bool:
    """Say whether two arguments, which may be tables, are equal. The year 1973 is "1973"."""
    if isinstance(one, pd.Series | pd.DataFrame) or isinstance(other, pd.Series | pd.DataFrame):
        return type(one) is type(other) and one.equals(other)
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(same(one[key], other[key]) for key in one)
    sequences = (list, tuple, np.ndarray, pd.Index)
    if isinstance(one, sequences) or isinstance(other, sequences):
        both = isinstance(one, sequences) and isinstance(other, sequences)
        return both and len(one) == len(other) and all(map(same, one, other))
    return one is other or bool(one == other) or str(one) == str(other)


@cache
def _signature(function: Callable[..., Any]) -> inspect.Signature:
    return inspect.signature(function)


def _copy(value: Any) -> Any:
    if isinstance(value, pd.Series | pd.DataFrame | np.ndarray):
        return value.copy()
    if type(value) is dict:
        return {key: _copy(one) for key, one in value.items()}
    return [_copy(one) for one in value] if type(value) is list else value


def _is_short(value: Any) -> bool:
    return not hasattr(value, "shape") and len(repr(value)) <= 80
