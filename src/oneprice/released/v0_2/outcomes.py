"""One call repeated on many inputs, of which some may be refused."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from oneprice.core.errors import InputError

K = TypeVar("K")
T = TypeVar("T")


class Outcomes(dict[K, T]):
    """Results by key, and why the others were `refused`."""

    refused: Mapping[K, str] = {}


def each(function: Callable[[Any], T], inputs: Mapping[K, Any]) -> Outcomes[K, T]:
    """Apply a function to each input. One that is refused does not sink the rest."""
    outcomes: Outcomes[K, T] = Outcomes()
    outcomes.refused = refused = {}
    for key, value in inputs.items():
        try:
            outcomes[key] = function(value)
        except InputError as error:
            refused[key] = str(error)
    return outcomes
