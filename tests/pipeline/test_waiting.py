"""What a person sees on a terminal."""

import os
import subprocess
import sys
from contextlib import suppress

import nbformat
import pytest

from tests.projects import add_documented_study, environment

pty = pytest.importorskip("pty")

COMPILE = """
import numba, time

def kernel(x):
    return x + 1

kernel.__module__ = "oneprice.example"
numba.njit(kernel)(1), numba.njit(kernel)(1.0)
time.sleep(0.6)
"""


def on_a_terminal(folder, *arguments):
    screen, terminal = pty.openpty()
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], terminal)
    variables = environment(TERM="xterm", COLUMNS="100")
    run = [sys.executable, "-m", "oneprice", *arguments]
    with subprocess.Popen(run, cwd=folder, env=variables, **streams) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while block := os.read(screen, 4096):
                shown += block
    os.close(screen)
    assert process.returncode == 0, shown
    return shown.decode()


@pytest.mark.pipeline
def test_analyze_shows_the_section_under_way_and_says_once_that_it_compiles(tmp_path):
    add_documented_study(tmp_path)
    notebook = nbformat.read(path := tmp_path / "notebooks" / "06_spread.ipynb", as_version=4)
    notebook.cells[-1:-1] = [
        nbformat.v4.new_markdown_cell("## Results\n\n### The [bold] *tests*"),
        nbformat.v4.new_code_cell("import numba"),
        nbformat.v4.new_code_cell(COMPILE),
    ]
    nbformat.write(notebook, path)
    shown = on_a_terminal(tmp_path, "analyze", "spread", "prices.csv")
    steps = ["Reading the file", "━", "The [bold] tests", "Report: prices-spread.html"]
    assert [step for step in steps if step not in shown] == []
    assert shown.count("Compiling the estimators") == 1
    assert "The spread went from" in (tmp_path / "prices-spread.html").read_text()
