"""A progress bar that appears only once the wait is noticeable."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from oneprice.core.settings import configure

T = TypeVar("T")

_PATIENCE_SECONDS = 1.5


def with_progress(
    items: Iterable[T], total: int, label: str, names: Sequence[str] = ()
) -> Iterator[T]:
    """Yield `items`, drawing a bar on a terminal or in a notebook and nothing in a log."""
    if names and (marker := os.environ.get("ONEPRICE_UNDER_WAY")):
        items = _announced(items, names, Path(marker))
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
        for done, item in enumerate(items, 1):
            bar.set_postfix_str("".join(names[done : done + 1]), refresh=False)
            bar.update()
            yield item


def _announced(items: Iterable[T], names: Sequence[str], marker: Path) -> Iterator[T]:
    """Keep in `marker` the name of the item under way, for the bar of the command line."""

    def announce(done: int) -> None:
        text = f"{names[done]} ({done + 1} of {len(names)})" if done < len(names) else ""
        with suppress(OSError):
            marker.write_text(text, encoding="utf-8", errors="replace")

    announce(0)
    for done, item in enumerate(items, 1):
        announce(done)
        yield item
