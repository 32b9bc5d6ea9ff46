"""A project's LaTeX manuscript: its numbers as macros, and the stage that builds its PDF."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from oneprice.core import formats
from oneprice.core.errors import InputError, RunError
from oneprice.core.files import read_record, write_text
from oneprice.core.latex import latex_text
from oneprice.core.words import value_in_words
from oneprice.pipeline.layout import Layout, study_names
from oneprice.pipeline.publishing import publish
from oneprice.studies.definition import Study
from oneprice.studies.project import Project

MANUSCRIPT = "paper/paper.tex"
# What a manuscript is made of, as opposed to data, and to what TeX leaves beside it.
SOURCES = {".tex", ".bib", ".bst", ".cls", ".sty", ".pdf", ".png", ".jpg", ".eps"}

_TEMPLATES = Path(__file__).with_name("manuscript")
_MOST_SECONDS = 300


def output_of(project: Project) -> Path:
    """Return the folder of the manuscript's macros and its PDF."""
    return project.reports / "paper"


def sources_in(folder: Path) -> list[Path]:
    """Return the files that a folder's manuscript is made from."""
    return [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path.suffix.lower() in SOURCES
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.suffix == ".tex" or not path.with_suffix(".tex").exists() or path.suffix != ".pdf"
    ]


def studies_in_paper(project: Project) -> list[Layout]:
    """Return the studies that the manuscript names in a macro or a path."""
    texts = (
        re.sub(r"(?<!\\)%.*", "", path.read_text(encoding="utf-8", errors="replace"))
        for path in sources_in(project.root / "paper")
        if path.suffix == ".tex"
    )
    named = set(re.findall(r"(?<=[{/])[\w-]+(?=[}/])", " ".join(texts)))
    return [Layout(project, name) for name in study_names(project) if name in named]


def first_draft(studies: Sequence[Study]) -> str:
    """Return a short manuscript with a section for each study."""
    section = (_TEMPLATES / "section.tex").read_text(encoding="utf-8")
    sections = (
        section.replace("TITLE", latex_text(study.title))
        .replace("QUESTION", latex_text(study.question))
        .replace("SENTENCE\n", f"{study.in_a_paper}\n" if study.in_a_paper else "")
        .replace("STUDY", study.name)
        for study in studies
    )
    whole = (_TEMPLATES / "paper.tex").read_text(encoding="utf-8")
    return whole.replace("SECTIONS\n", "\n".join(sections))


def build_paper(project: Project) -> str:
    """Write the manuscript's macros and, where TeX is installed, its PDF. Say what was made."""
    folder = output_of(project)
    summaries = {one.name: read_record(one.summary) for one in studies_in_paper(project)}
    macros = (_TEMPLATES / "macros.tex").read_text(encoding="utf-8")
    lines = (line for name in summaries for line in _definitions(name, summaries[name]))
    write_text(folder / "results.tex", "\n".join([macros, *lines, ""]))
    # An earlier PDF must not stand beside numbers that it does not have.
    (folder / "paper.pdf").unlink(missing_ok=True)
    if not shutil.which("pdflatex"):
        return (
            "pdflatex is not installed, so the paper has its numbers but no PDF. Once it is, "
            "delete reports/paper and run again."
        )
    with tempfile.TemporaryDirectory(prefix="oneprice-") as scratch:
        publish({folder / "paper.pdf": _typeset(project.root / MANUSCRIPT, Path(scratch))})
    return "The paper: reports/paper/paper.pdf"


def _definitions(study: str, summary: Mapping[str, Any]) -> Iterator[str]:
    def define(kind: str, name: str, text: str) -> str:
        return rf"\opdefine{{{kind}}}{{{study}}}{{{name}}}{{{text}}}"

    warning = "(Stand-in data.) " if summary["data"]["kind"] == "stand-in" else ""
    yield define("text", "answer", latex_text(warning + summary["answer"]))
    yield define("text", "scope", latex_text(summary.get("scope") or summary["data"]["title"]))
    yield define("text", "opening", summary["figure"])
    for kind, values in (("result", summary["metrics"]), ("setting", _settings(summary))):
        for name, value in values.items():
            if re.fullmatch(r"[\w. -]+", name, re.ASCII):
                yield define(kind, name, latex_text(_in_prose(value, name)))
                if isinstance(value, float | int) and kind == "result":
                    yield define("percent", name, latex_text(formats.percent(value)))
    for exhibit in summary["exhibits"].values():
        yield define(exhibit["kind"].lower(), exhibit["name"], latex_text(exhibit["caption"]))


def _settings(summary: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameters, with the value of a call that was given another."""
    return {**summary["parameters"], **summary.get("arguments", {})}


def _in_prose(value: Any, name: str) -> str:
    if value is None:
        return formats.MISSING
    if not isinstance(value, float):
        return value_in_words(value)
    if re.search(r"^p_|pvalue", name):
        return formats.pvalue(value)
    digits = len(f"{abs(value):.0f}".lstrip("0"))
    return formats.number(value, max(3 - digits, 0)) if abs(value) >= 0.01 else f"{value:.2g}"


def _typeset(manuscript: Path, scratch: Path) -> Path:
    """Run pdfLaTeX, and BibTeX if the manuscript has a bibliography, out of the project's way."""
    options = ["-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error"]
    latex = ["pdflatex", *options, f"-output-directory={scratch}", manuscript.name]
    for folder in {path.parent for path in sources_in(manuscript.parent)}:
        (scratch / folder.relative_to(manuscript.parent)).mkdir(parents=True, exist_ok=True)
    # Or TeX would read the one that compiling by hand has left beside the manuscript.
    (references := scratch / f"{manuscript.stem}.aux").touch()
    _run(latex, manuscript.parent)
    if rb"\bibdata" in references.read_bytes():
        beside = f"{manuscript.parent}{os.pathsep}"
        _run(["bibtex", manuscript.stem], scratch, BIBINPUTS=beside, BSTINPUTS=beside)
        _run(latex, manuscript.parent)
    _run(latex, manuscript.parent)
    return scratch / f"{manuscript.stem}.pdf"


def _run(command: list[str], folder: Path, **variables: str) -> None:
    # A fixed date in the file makes the same text the same PDF. Long lines keep a message whole.
    fixed = {"SOURCE_DATE_EPOCH": "0", "max_print_line": "1000"}
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, **fixed, **variables},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_MOST_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise RunError(f"{command[0]} could not finish {MANUSCRIPT}: {error}") from None
    if done.returncode:
        log = done.stdout.decode(errors="replace")
        causes = re.findall(r"^(?:! |l\.\d+ ).*", log, re.MULTILINE)[:2] or log.splitlines()[-3:]
        raise InputError(f"{MANUSCRIPT} does not compile:\n" + "\n".join(causes))
