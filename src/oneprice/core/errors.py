"""The errors that a user is meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The data or an argument cannot be used; the message gives the cause and the remedy."""


class RunError(RuntimeError):
    """Valid input, but the work could not be finished; the message says where it stopped."""


def nearest(word: object, choices: Iterable[object]) -> str:
    """Return the choice that is spelt most like `word`."""
    names = {str(choice).lower(): str(choice) for choice in choices}
    matches = get_close_matches(str(word).lower(), list(names), n=1, cutoff=0)
    return names[matches[0]] if matches else ""


def listing(items: Iterable[object], most: int = 5) -> str:
    """Join items as prose ("a, b and c"), cutting a long list short."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
