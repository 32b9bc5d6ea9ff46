"""Builds small projects and runs the command in them, as a user would."""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd

REPOSITORY = Path(__file__).parents[1]
STUDIES = [
    "convergence",
    "breaks",
    "borders",
    "band-tar",
    "delineation",
    "transmission",
    "change",
    "overview",
]


def environment(**extra):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    return os.environ | {"PATH": path, "DVC_NO_ANALYTICS": "1"} | extra


def command(folder, *arguments, expect=0, **variables):
    """Run ``python -m ARGUMENTS``, check the exit code, and return all that it printed."""
    done = subprocess.run(
        [sys.executable, "-m", *map(str, arguments)],
        cwd=folder,
        env=environment(**variables),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == expect, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


def stages_run(output):
    return set(re.findall(r"Running stage '(.+)'", output))


def one_market(names, periods=96, seed=0):
    """Simulated monthly prices that share a random walk and differ by stationary gaps."""
    rng = np.random.default_rng(seed)
    logs = 3 + 0.03 * rng.standard_normal((periods, 1)).cumsum(axis=0)
    gaps = 0.02 * rng.standard_normal((periods, len(names)))
    for period in range(1, periods):
        gaps[period] += 0.6 * gaps[period - 1]
    index = pd.period_range("2010-01", periods=periods, freq="M", name="date")
    return pd.DataFrame(np.exp(logs + gaps), index=index, columns=names).round(3)


def add_documented_study(root, name="spread"):
    """Follow docs/own-study.md in the project `root`."""
    page = (REPOSITORY / "docs" / "own-study.md").read_text().replace("spread", name)
    notebook = nbformat.v4.new_notebook(
        metadata={"kernelspec": {"name": "python3", "display_name": "", "language": "python"}}
    )
    for kind, what, text in re.findall(
        r"<!-- (file|cell): (.+?) -->\n```\w+\n(.+?)```", page, re.S
    ):
        if kind == "file":
            (root / what).parent.mkdir(exist_ok=True)
            with (root / what).open("a") as file:
                file.write(text)
        else:
            cell_type, *tags = what.split()
            new_cell = getattr(nbformat.v4, f"new_{cell_type}_cell")
            notebook.cells.append(new_cell(text.rstrip(), metadata={"tags": tags}))
    (root / "notebooks").mkdir(exist_ok=True)
    nbformat.write(notebook, root / "notebooks" / f"06_{name}.ipynb")
    one_market(["North", "South", "East"]).to_csv(root / "prices.csv")


def add_cell(path, source):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.insert(-1, nbformat.v4.new_code_cell(source))
    nbformat.write(notebook, path)
