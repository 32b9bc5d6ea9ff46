"""The errors that a user is meant to read."""

import traceback
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class InputError(ValueError):
    """The data or an argument cannot be used; the message gives the cause and the remedy."""

    def _render_traceback_(self) -> list[str]:
        """Tell IPython to show the message and the user's own line, and none of the library's."""
        ours = str(Path(__file__).parents[1])
        frames = traceback.extract_tb(self.__traceback__)
        lines = [frame.line for frame in frames[1:] if not frame.filename.startswith(ours)]
        return [f"InputError: {self}", *(f"In the line: {line}" for line in lines[:1] if line)]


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
