"""A progress bar that appears only once the wait is noticeable."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from oneprice.core.settings import configure

T = TypeVar("T")

_PATIENCE_SECONDS = 1.5


def with_progress(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    """Yield `items`, drawing a bar on a terminal or in a notebook and nothing in a log."""
    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    if not (watched and configure().progress):
        yield from items
        return
    from tqdm import tqdm

    # A notebook shows whatever goes to standard error, even a bar that was erased, as a red strip.
    stream = sys.stderr if sys.stderr.isatty() else sys.stdout
    with tqdm(
        total=total, desc=label, leave=False, delay=_PATIENCE_SECONDS, unit="", file=stream
    ) as bar:
        for item in items:
            bar.update()
            yield item
