"""Execute a study's notebook and render its report, in one process."""

import logging
import re
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import papermill
from nbformat import NotebookNode, write

from oneprice.core.errors import InputError, RunError
from oneprice.core.files import read_record, write_record, write_text
from oneprice.pipeline.display import Task
from oneprice.pipeline.imports import code_cells
from oneprice.pipeline.kernel import Kernel
from oneprice.pipeline.settings import names_to_inject
from oneprice.report.render import as_numbered_in_the_report, render_report
from oneprice.studies import provenance
from oneprice.studies.beginning import ORDERS
from oneprice.studies.parameters import StudyParameters

_QUOTED_LINES = 4
# A first import on a slow disk, with matplotlib's list of fonts to build, can take minutes.
_START_SECONDS = 600
_HEADING = re.compile(r"^#{2,} +(.+)", re.MULTILINE)


def build_report(
    kernel: Kernel,
    parameters: StudyParameters,
    insisted: Iterable[str] = (),
    *,
    kept: Path | None,
    index: str = "",
) -> None:
    """Fill the kernel's output folder with report.html, notebook.ipynb, summary.json and exhibits.

    If a cell fails, the partly executed notebook stays at `kept`; without that, the failure is
    told with no word of cells. The notebook may not overrule the parameters that are `insisted`
    on. The report links to the page `index`, if there is one.
    """
    started, output = time.perf_counter(), kernel.output
    values, injected = parameters.plain(), names_to_inject(kernel.notebook, parameters)
    orders = {"parameters": values, "injected": injected, "insisted": list(insisted)}
    write_record(output / ORDERS, orders)
    executed = _execute(
        kernel, {name: values.get(name, getattr(parameters, name)) for name in injected}, kept
    )
    (output / ORDERS).unlink()
    kernel.release()
    kernel.task.reach("Writing the report", 0.98)
    if not (output / "summary.json").is_file():
        raise RunError(f"{kernel.notebook.name} ran to its end without calling run.conclude(...).")
    summary = read_record(output / "summary.json") | {
        "versions": provenance.versions(),
        "machine": provenance.machine(),
        "commit": provenance.commit(kernel.root),
        "seconds": round(time.perf_counter() - started, 1),
    }
    write_record(output / "summary.json", summary)
    write_text(output / "report.html", render_report(executed, summary | {"index": index}))
    write(as_numbered_in_the_report(executed, summary), output / "notebook.ipynb")


def _execute(kernel: Kernel, parameters: dict[str, Any], kept: Path | None) -> NotebookNode:
    notebook, target = kernel.notebook, kernel.output / "notebook.ipynb"
    # It warns of parameters that the notebook leaves to params.yaml, and logs what it then raises.
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        executed = papermill.execute_notebook(
            # papermill fills in {braces} in its paths.
            *(str(path).replace("{", "{{").replace("}", "}}") for path in (notebook, target)),
            parameters=parameters,
            kernel_name="python3",
            km=kernel.manager,
            start_timeout=_START_SECONDS,
            on_cell_start=_following(kernel.task, len(code_cells(notebook))),
            progress_bar=False,
            request_save_on_cell_execute=False,
            autosave_cell_every=0,
        )
    except (papermill.PapermillExecutionError, RuntimeError) as error:
        if kernel.task.display.cancelled.is_set():
            raise KeyboardInterrupt from None
        if not isinstance(error, papermill.PapermillExecutionError):
            if kernel.manager.has_kernel and kernel.manager.is_alive():
                raise
            message = f"{notebook.name}: the kernel died, perhaps for lack of memory."
            raise RunError(f"{message} It had got as far as “{kernel.task.step}”.") from None
        if kept is None:
            raise _failure_in_words(error, kernel.task.step) from None
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(target.read_bytes())
        raise _failure(notebook, error, kept) from None
    # papermill takes Ctrl-C as a request to stop early, and returns as if it had finished.
    if any(cell.metadata.papermill.get("status") != "completed" for cell in executed.cells):
        raise KeyboardInterrupt
    # The executed notebook is sent to reviewers, who have no use for this machine's paths.
    executed.metadata.papermill.update(input_path=notebook.name, output_path=notebook.name)
    return executed


def _following(task: Task, cells: int) -> Callable[..., None]:
    """Return a hook that names each code cell after the heading of its section."""
    section, done = "Starting", 0

    def begin(cell: NotebookNode, cell_index: int) -> None:
        nonlocal section, done
        if cell.cell_type == "markdown" and (headings := _HEADING.findall(cell.source)):
            section = re.sub(r"[`*$\\]", "", headings[-1]).strip()
        elif cell.cell_type == "code":
            concluding = "findings" in cell.metadata.get("tags", ())
            # papermill adds a cell of parameters, and the report is still to be written.
            task.reach("Findings" if concluding else section, done / (cells + 2))
            done += 1

    return begin


def _failure_in_words(error: papermill.PapermillExecutionError, section: str) -> Exception:
    if error.ename != InputError.__name__:
        return RunError(
            f"The study stopped at “{section}” with an error that is no fault of your file "
            f"({error.ename}: {error.evalue}). To see where, run it in a project: `oneprice new`."
        )
    if "collinear" in error.evalue.lower():
        return InputError(
            f"These prices cannot carry the step “{section}”: some of them move in lockstep, or "
            "change too seldom, for a model to tell their effects apart. Leave such places out "
            "with --exclude, or choose other years."
        )
    return InputError(f"The study stopped at “{section}”. {error.evalue}")


def _failure(notebook: Path, error: papermill.PapermillExecutionError, kept: Path) -> Exception:
    where = f"The notebook as far as it ran: {kept}"
    lines = error.source.splitlines()
    quoted = [*lines[:_QUOTED_LINES], "..."] if len(lines) > _QUOTED_LINES else lines
    cell = "\n".join(f"    {line}" for line in quoted)
    bad_input = error.ename == InputError.__name__
    cause = error.evalue if bad_input else f"{error.ename}: {error.evalue}"
    message = f"{cause}\nIn {notebook.name}, cell [{error.exec_count}]:\n{cell}\n{where}"
    return InputError(message) if bad_input else RunError(message)
