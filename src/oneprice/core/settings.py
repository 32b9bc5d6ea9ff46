"""Where and how simulations run. None of these settings changes a number."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from oneprice.core.errors import InputError, nearest


@dataclass(frozen=True)
class Settings:
    """The current settings; see `configure`."""

    jobs: int | None = None
    scheduler: str | None = None
    cache: str | Path | None = None
    progress: bool = True


_current = Settings(
    jobs=int(os.environ.get("ONEPRICE_JOBS") or 0) or None,
    scheduler=os.environ.get("ONEPRICE_SCHEDULER") or None,
    cache=os.environ.get("ONEPRICE_CACHE") or None,
)


def configure(**changes: Any) -> Settings:
    """Change how simulations run, and return the settings now in force.

    Parameters
    ----------
    jobs : int or None
        Worker threads. None, the default, uses every core. Also ``ONEPRICE_JOBS``.
    scheduler : str or None
        Address of a Dask scheduler to run on instead. Also ``ONEPRICE_SCHEDULER``.
    cache : path or None
        Folder that keeps costly simulations between runs. Also ``ONEPRICE_CACHE``.
    progress : bool
        Show a bar for long simulations, in a terminal or a notebook.
    """
    global _current
    for name in changes.keys() - vars(_current).keys():
        raise InputError(f"No setting '{name}'. Did you mean '{nearest(name, vars(_current))}'?")
    jobs = changes.get("jobs")
    if jobs is not None and not (isinstance(jobs, int) and jobs >= 1):
        raise InputError(f"jobs must be a whole number, 1 or more; got {jobs!r}.")
    _current = replace(_current, **changes)
    return _current
