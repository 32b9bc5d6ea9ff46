"""What a person sees while waiting: a bar for each task on a terminal, and plain lines in a log."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from oneprice.core import formats

_COMPILING = "Compiling the estimators for this computer. This happens only the first time."


def printable(text: str) -> str:
    """Keep a file's control characters from the terminal, and spell out what it cannot show."""
    return formats.printable("".join(c if c.isprintable() or c == "\n" else " " for c in text))


class Display:
    """The tasks under way, which may be on several threads.

    Attributes
    ----------
    cancelled : threading.Event
        Once set, each task's kernel is stopped.
    """

    def __init__(self) -> None:
        self.cancelled = threading.Event()
        self.bars = _bars() if sys.stderr.isatty() else None
        self._compiling_unsaid = threading.Lock()

    def __enter__(self) -> Self:
        self._show()
        return self

    def __exit__(self, *exception: object) -> None:
        self._hide()

    @contextmanager
    def task(self, name: str, step: str = "Starting") -> Iterator["Task"]:
        """Show a bar for as long as the block lasts."""
        row = self.bars.add_task(name, total=1, step=step) if self.bars else None
        try:
            yield Task(self, row, step)
        finally:
            if self.bars:
                self.bars.remove_task(row)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the terminal to another program."""
        self._hide()
        try:
            yield
        finally:
            self._show()

    def say(self, text: str) -> None:
        """Print a line that stays, above the bars."""
        print(f"{printable(text)}\n", end="", flush=True)

    def log(self, text: str) -> None:
        """Print a line that the bars would have made needless."""
        if not self.bars:
            self.say(text)

    def say_compiling(self) -> None:
        """Explain the wait, once."""
        if self._compiling_unsaid.acquire(blocking=False):
            print(_COMPILING, file=sys.stderr, flush=True)

    def _show(self) -> None:
        if self.bars:
            self.bars.start()
            # A killed process could not bring it back.
            self.bars.console.show_cursor(True)

    def _hide(self) -> None:
        if self.bars:
            self.bars.stop()


class Task:
    """One bar."""

    def __init__(self, display: Display, row: int | None, step: str) -> None:
        self.display = display
        self._row, self.step, self._share, self._compiling = row, step, 0.0, False
        self._part = ""

    def reach(self, step: str, share: float) -> None:
        """Name the step that begins, and the share of the task that is done."""
        self.step, self._share = printable(step), share
        self._draw()

    def working_on(self, part: str) -> None:
        """Name the part of the step that is under way, such as a good; empty for none."""
        self._part = printable(part)
        self._draw()

    def compiling(self, now: bool) -> None:
        """Take note that kernels have had to be compiled, and whether one is just now."""
        self.display.say_compiling()
        self._compiling = now
        self._draw()

    def _draw(self) -> None:
        if self.display.bars:
            step = f"{self.step}: {self._part}" if self._part else self.step
            step = f"{step} (compiling)" if self._compiling else step
            self.display.bars.update(self._row, completed=self._share, step=step)


def _bars() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
    from rich.table import Column

    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=20),
        TimeElapsedColumn(),
        TextColumn("{task.fields[step]}", markup=False, table_column=Column(overflow="ellipsis")),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=sys.stdout.isatty(),
    )
