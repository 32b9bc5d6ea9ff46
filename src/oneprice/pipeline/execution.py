"""Execute a study's notebook and render its report, in one process."""

import logging
import os
import sys
import time
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode, write

from oneprice.core.errors import InputError, RunError
from oneprice.core.files import read_record, write_record, write_text
from oneprice.report.render import render_report
from oneprice.studies import provenance
from oneprice.studies.parameters import StudyParameters

_QUOTED_LINES = 4


class _ThisInterpreter(AsyncKernelManager):
    """Starts the running Python as the kernel, whatever kernels are registered."""

    @property
    def kernel_spec(self) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        quiet = ["--HistoryManager.enabled=False", "--log-level=CRITICAL"]
        return KernelSpec(argv=command + quiet, language="python", display_name="Python 3")


def build_report(
    notebook: Path, parameters: StudyParameters, *, root: Path, data: Path, output: Path, kept: Path
) -> None:
    """Fill `output` with report.html, notebook.ipynb, summary.json and the exhibits.

    Parameters
    ----------
    root : Path
        The project, or any folder outside one.
    data : Path
        The study's processed data.
    kept : Path
        Where the partly executed notebook stays if a cell fails.
    """
    if not notebook.is_file():
        raise InputError(f"The notebook {notebook} is missing.")
    started = time.perf_counter()
    os.environ.update(
        ONEPRICE_PROJECT=str(root), ONEPRICE_PREPARED=str(data), ONEPRICE_OUTPUT=str(output)
    )
    executed = _execute(notebook, parameters.plain(), root, output / "notebook.ipynb", kept)
    if not (output / "summary.json").is_file():
        raise RunError(f"{notebook.name} ran to its end without calling run.conclude(...).")
    summary = read_record(output / "summary.json") | {
        "versions": provenance.versions(),
        "machine": provenance.machine(),
        "commit": provenance.commit(root),
        "seconds": round(time.perf_counter() - started, 1),
    }
    write_record(output / "summary.json", summary)
    write_text(output / "report.html", render_report(executed, summary))


def _execute(
    notebook: Path, parameters: dict[str, Any], root: Path, target: Path, kept: Path
) -> NotebookNode:
    # Its only warning is of parameters that the notebook leaves to params.yaml, as it may.
    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        executed = papermill.execute_notebook(
            # papermill fills in {braces} in its paths.
            *(str(path).replace("{", "{{").replace("}", "}}") for path in (notebook, target)),
            parameters=parameters,
            kernel_name="python3",
            kernel_manager_class=_ThisInterpreter,
            cwd=root,
            progress_bar=sys.stderr.isatty() and {"desc": notebook.stem, "leave": False},
            request_save_on_cell_execute=False,
            autosave_cell_every=0,
        )
    except (papermill.PapermillExecutionError, DeadKernelError) as error:
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(target.read_bytes())
        raise _failure(notebook, error, kept) from None
    # papermill takes Ctrl-C as a request to stop early, and returns as if it had finished.
    if any(cell.metadata.papermill.get("status") != "completed" for cell in executed.cells):
        raise KeyboardInterrupt
    # The executed notebook is sent to reviewers, who have no use for this machine's paths.
    executed.metadata.papermill.update(input_path=notebook.name, output_path=notebook.name)
    write(executed, target)
    return executed


def _failure(notebook: Path, error: Exception, kept: Path) -> Exception:
    where = f"The notebook as far as it ran: {kept}"
    if not isinstance(error, papermill.PapermillExecutionError):
        return RunError(f"{notebook.name}: the kernel died, perhaps for lack of memory.\n{where}")
    lines = error.source.splitlines()
    quoted = lines[:_QUOTED_LINES] + ["..."] * (len(lines) > _QUOTED_LINES)
    cell = "\n".join(f"    {line}" for line in quoted)
    bad_input = error.ename == InputError.__name__
    cause = error.evalue if bad_input else f"{error.ename}: {error.evalue}"
    message = f"{cause}\nIn {notebook.name}, cell [{error.exec_count}]:\n{cell}\n{where}"
    return InputError(message) if bad_input else RunError(message)
