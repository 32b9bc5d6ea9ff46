"""`oneprice analyze`: a study's report on the user's own file, from any folder."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from oneprice.core.errors import InputError
from oneprice.core.files import read_record
from oneprice.pipeline.display import Display
from oneprice.pipeline.kernel import Kernel
from oneprice.pipeline.publishing import check_writable, publish
from oneprice.pipeline.shipped import shipped
from oneprice.studies.definition import Study
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.project import Project


def analyze(name: str, file: Path, output: Path, changes: Mapping[str, Any]) -> str:
    """Write a study's report on `file` to `output`; return its answer, and any faults found."""
    project = Project.around()
    study = project.study(name)
    is_own_study = project.study_sources()[name].is_file()
    notebooks = project.root / "notebooks" if is_own_study else shipped("notebooks")
    with (
        tempfile.TemporaryDirectory(prefix="oneprice-", ignore_cleanup_errors=True) as scratch,
        Display() as display,
        display.task(name, "Reading the file") as task,
    ):
        folder = Path(scratch)
        # It starts before this process has imported pandas, and does its own importing meanwhile.
        with Kernel(
            notebooks / study.notebook,
            task,
            root=project.root if is_own_study else folder,
            data=folder / "data",
            output=folder,
            variables={"ONEPRICE_REPORT_ONLY": "1"},
            rehearsal=study.rehearsal,
        ) as kernel:
            parameters = _prepare(study, file, changes, output, folder / "data")

            from oneprice.pipeline.execution import build_report

            # Only the author of a study has any use for its cells.
            kept = output.absolute().with_suffix(".failed.ipynb") if is_own_study else None
            build_report(kernel, parameters, changes, kept=kept)
        publish({output.absolute(): folder / "report.html"})
        summary = read_record(folder / "summary.json")
        return "\n".join(filter(None, [summary["answer"], summary["screen"]]))


def _prepare(
    study: Study, file: Path, changes: Mapping[str, Any], output: Path, folder: Path
) -> StudyParameters:
    """Check everything, save the tidy data in `folder`, and return the notebook's parameters."""
    from oneprice.data.store import save_data
    from oneprice.pipeline.suitability import check_suitable, own_parameters, take_sample
    from oneprice.studies.inputs import own_files, study_data

    parameters = own_parameters(study, file, changes)
    files = own_files(study, parameters, Path.cwd())
    _check_output(output, list(files.values()))
    data = study_data(study, parameters, Path.cwd())
    check_suitable(study, data)
    take_sample(study, data, parameters)
    save_data(data, folder)
    # The report travels, so it names the files and not the folders that they were in.
    return parameters.changed(**{key: path.name for key, path in files.items()})


def _check_output(output: Path, inputs: list[Path]) -> None:
    if output.exists() and any(output.samefile(path) for path in inputs):
        raise InputError(f"The report would overwrite your file '{output}'. Choose another -o.")
    if output.is_dir() or output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"-o must name an .html file; got '{output}'.")
    check_writable(output.parent)
