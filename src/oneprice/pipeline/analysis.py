"""`oneprice analyze`: a study's report on the user's own file, from any folder."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oneprice.core.errors import InputError, listing
from oneprice.core.files import read_record, write_text
from oneprice.pipeline.display import Display
from oneprice.pipeline.kernel import Kernel
from oneprice.pipeline.publishing import check_writable, publish
from oneprice.pipeline.shipped import as_shipped, shipped
from oneprice.studies.definition import Study
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.project import Project

if TYPE_CHECKING:
    from oneprice.data.dataset import StudyData
    from oneprice.data.reader.goods import Goods

    Prepared = tuple[Study, StudyParameters, StudyData]

_ONE_GOOD, _EVERY_GOOD = "delineation", "overview"


def analyze(name: str | None, file: Path, output: Path | None, changes: Mapping[str, Any]) -> str:
    """Write a study's report on `file`; return its answer, any faults found, and where it is.

    With no `name` the study is the delineation, or the overview if the file holds several goods
    and none is chosen. With no `output` the report is named after the file and the study.
    """
    project = Project.around()
    study = project.study(name or _ONE_GOOD)
    is_own_study = project.study_sources()[study.name].is_file()
    notebooks = project.root / "notebooks" if is_own_study else shipped("notebooks")
    with (
        tempfile.TemporaryDirectory(prefix="oneprice-", ignore_cleanup_errors=True) as scratch,
        Display() as display,
        display.task(name or "analyze", "Reading the file") as task,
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
            from oneprice.data.store import save_data
            from oneprice.pipeline.execution import build_report

            study, parameters, data = (
                _prepare(study, file, changes, output)
                if name
                else _choose_and_prepare(project, file, changes, output)
            )
            save_data(data, folder / "data")
            del data
            kernel.notebook, edited = notebooks / study.notebook, ""
            if not is_own_study:
                text, edited = as_shipped(kernel.notebook)
                kernel.notebook = folder / "shipped" / study.notebook
                write_text(kernel.notebook, text)
            if edited:
                display.say(edited)
            output = output or _usual_output(study, file)
            # Only the author of a study has any use for its cells.
            kept = output.absolute().with_suffix(".failed.ipynb") if is_own_study else None
            build_report(kernel, parameters, changes, kept=kept)
        publish({output.absolute(): folder / "report.html"})
        summary = read_record(folder / "summary.json")
        lines = [summary["answer"], summary["screen"], _if_together(study, parameters)]
        return "\n".join(filter(None, [*lines, f"Report: {output}"]))


def _choose_and_prepare(
    project: Project, file: Path, changes: Mapping[str, Any], output: Path | None
) -> "Prepared":
    """Prepare the delineation; if it is refused in a file of several goods, the overview."""
    from oneprice.data.reader.limits import TooLargeError
    from oneprice.pipeline.suitability import unchosen_goods, why_not

    one, every = project.study(_ONE_GOOD), project.study(_EVERY_GOOD)
    try:
        return _prepare(one, file, changes, output)
    except InputError as error:
        options = {
            key.removeprefix("read."): value
            for key, value in changes.items()
            if key.startswith("read.")
        }
        too_large = isinstance(error, TooLargeError)
        if too_large or not file.is_file() or (goods := unchosen_goods(file, options)) is None:
            raise
    usable = [label for label, prices in goods.items() if not why_not(every, prices)]
    if len(usable) != 1:
        return _prepare(every, file, changes, output, goods)
    chosen = {f"read.{name}": value for name, value in goods.kinds[usable[0]].options.items()}
    return _prepare(one, file, {**changes, **chosen}, output)


def _prepare(
    study: Study,
    file: Path,
    changes: Mapping[str, Any],
    output: Path | None,
    goods: "Goods | None" = None,
) -> "Prepared":
    """Check everything, and return the study with its notebook's parameters and its data."""
    from oneprice.pipeline.suitability import check_suitable, own_parameters, take_sample
    from oneprice.studies.inputs import every_good, own_files, study_data

    parameters = own_parameters(study, file, changes)
    files = own_files(study, parameters, Path.cwd())
    _check_output(output or _usual_output(study, file), list(files.values()))
    if goods is None:
        data = study_data(study, parameters, Path.cwd())
    else:
        data = every_good(parameters, file, goods)
    check_suitable(study, data)
    take_sample(study, data, parameters)
    # The report travels, so it names the files and not the folders that they were in.
    return study, parameters.changed(**{key: path.name for key, path in files.items()}), data


def _usual_output(study: Study, file: Path) -> Path:
    return Path(f"{file.stem}-{study.name}.html")


def _if_together(study: Study, parameters: StudyParameters) -> str:
    """Say so if several goods were listed, since a report on each may have been meant."""
    from oneprice.pipeline.suitability import listed_goods

    if study.name != _ONE_GOOD or len(goods := listed_goods(parameters.read)) < 2:
        return ""
    return (
        f"{listing(goods)} were delineated together, to see whether they form one market. To "
        "study each alone, write `oneprice analyze overview` with the same file and options."
    )


def _check_output(output: Path, inputs: list[Path]) -> None:
    if output.exists() and any(output.samefile(path) for path in inputs):
        raise InputError(f"The report would overwrite your file '{output}'. Choose another -o.")
    if output.is_dir() or output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"-o must name an .html file; got '{output}'.")
    check_writable(output.parent)
