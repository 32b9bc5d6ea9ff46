"""Compiles tables with pdfLaTeX, on A4 with one-inch margins, and lists what is wrong."""

import re
import shutil
import subprocess

import pytest

_PREAMBLE = r"""\documentclass[12pt,a4paper]{article}
\usepackage[margin=1in]{geometry}\usepackage{booktabs}
\begin{document}
"""
_PROBLEM = (
    r"^(! .*|Overfull.*\n.*|.*Float too large.*|.*Label .* multiply defined.*|Missing char.*)"
)


def problems_in(tables, folder):
    if not shutil.which("pdflatex"):
        pytest.skip("pdfLaTeX is not installed")
    body = "\n\\clearpage\n".join(tables)
    (folder / "all.tex").write_text(f"{_PREAMBLE}{body}\n\\end{{document}}\n", encoding="utf-8")
    command = ["pdflatex", "-interaction=batchmode", "-no-shell-escape", "all.tex"]
    subprocess.run(command, cwd=folder, capture_output=True, check=False)
    log = (folder / "all.log").read_text(encoding="utf-8", errors="replace")
    labels = re.findall(r"\\label\{(.*?)\}", body)
    twice = [f"{label} is a label twice" for label in set(labels) if labels.count(label) > 1]
    return re.findall(_PROBLEM, log, re.MULTILINE) + twice
