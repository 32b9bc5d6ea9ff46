"""What a report says of where its data and its code came from."""

import os
import platform
import subprocess
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from oneprice import __version__
from oneprice.core.errors import listing
from oneprice.core.formats import count
from oneprice.data.dataset import StudyData
from oneprice.report.exhibits import Table

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "statsmodels", "matplotlib")


def stand_in_warning(data: StudyData) -> str:
    """Return the warning for the top of a report that ran on a stand-in, or nothing."""
    if data.kind != "stand-in":
        return ""
    kind = "simulated stand-in" if data.simulated else "stand-in"
    return (
        f"This report ran on {kind} data: {data.title}. The study's own data were not available "
        f"(missing: {listing(data.missing)}). The results only show the method at work. "
        "Run “oneprice fetch” to get the files."
    )


def sources_table(data: StudyData) -> Table:
    """Tabulate the sources of the data."""
    rows = [
        {"Source": origin.citation, "File": origin.name, "Licence": origin.licence or None}
        for origin in data.origins
    ]
    frame = pd.DataFrame(rows).dropna(axis="columns", how="all")
    if data.kind == "stand-in":
        frame = frame.rename(columns={"File": "Data"})
    return Table(name="sources", frame=frame, caption="Where the data come from", folded=True)


def versions() -> dict[str, str]:
    """Return the versions that the numbers depend on."""
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"oneprice": __version__, "Python": platform.python_version(), **libraries}


def machine() -> str:
    """Describe the kind of computer, to go with a run time."""
    return f"{platform.system()} {platform.machine()} with {count(os.cpu_count() or 1, 'core')}"


def commit(root: Path) -> str:
    """Return the project's commit, or nothing outside a git repository."""
    if not (root / ".git").exists():
        return ""
    try:
        head = _git(root, "rev-parse", "--short=12", "HEAD")
        written_by_a_run = [":!dvc.lock", ":!reports/metrics"]
        edited = _git(root, "status", "--porcelain", "-uno", "--", ".", *written_by_a_run)
    except (OSError, subprocess.CalledProcessError):
        return ""
    return f"{head}, with uncommitted changes" if edited else head


def _git(root: Path, *arguments: str) -> str:
    command = ["git", "--no-optional-locks", *arguments]
    return subprocess.run(
        command, cwd=root, capture_output=True, text=True, check=True
    ).stdout.strip()
