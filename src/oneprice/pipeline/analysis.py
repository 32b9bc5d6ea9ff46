"""`oneprice inspect` and `oneprice analyze`: the user's own file, from any folder."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.files import read_record, replacing
from oneprice.core.formats import count
from oneprice.data.inspection import describe_choices, describe_prices
from oneprice.data.reader.kinds import SeveralKindsError
from oneprice.data.reader.prices import read_price_file
from oneprice.data.store import save_data
from oneprice.pipeline.scaffold import all_studies, shipped
from oneprice.studies.definition import Study
from oneprice.studies.inputs import own_files, study_data
from oneprice.studies.project import Project, merged


def analyze(name: str, file: Path, output: Path, changes: Mapping[str, Any]) -> str:
    """Write the report of study `name` on `file` to `output`, and return its answer."""
    project = Project.around()
    study = project.study(name)
    values = merged(study.parameters.defaults(), study.own_file_defaults)
    parameters = study.parameters.checked(
        merged(values, {**changes, "data": str(file.absolute())}), name
    )
    files = own_files(study, parameters, Path.cwd())
    _check_output(output, list(files.values()))
    data = study_data(study, parameters, Path.cwd())
    if reason := why_not(study, data["prices"]):
        raise InputError(f"{file.name} cannot carry the {name} study: it {reason}.")

    from oneprice.pipeline.execution import build_report

    # The report travels, so it names the files and not the folders that they were in.
    parameters = parameters.changed(**{key: path.name for key, path in files.items()})
    is_own_study = project.study_sources()[name].is_file()
    with tempfile.TemporaryDirectory(prefix="oneprice-") as scratch:
        folder = Path(scratch)
        save_data(data, folder / "data")
        build_report(
            (project.root / "notebooks" if is_own_study else shipped("notebooks")) / study.notebook,
            parameters,
            root=project.root if is_own_study else folder,
            data=folder / "data",
            output=folder,
            kept=output.absolute().with_suffix(".failed.ipynb"),
        )
        with replacing(output) as partial:
            partial.write_bytes((folder / "report.html").read_bytes())
        return read_record(folder / "summary.json")["answer"]


def inspect_file(file: Path, options: Mapping[str, Any]) -> str:
    """Describe a price file, and say which studies it can carry."""
    try:
        read = read_price_file(file, **options)
    except SeveralKindsError as error:
        return describe_choices(file.name, error)
    lines = []
    for study in all_studies(Project.around()):
        reason = why_not(study, read.prices)
        extra = f" ({study.also_needs})" if study.also_needs else ""
        lines.append(f"  {study.name:<12} {f'no: it {reason}' if reason else f'yes{extra}'}")
    return "\n".join([describe_prices(read), "", "Studies that these prices can carry", *lines])


def why_not(study: Study, prices: pd.DataFrame) -> str:
    """Say why a panel is too small for a study; nothing if it is not."""
    long_enough = int((prices.count() >= study.least_periods).sum())
    if long_enough >= study.least_markets:
        return ""
    return (
        f"needs {count(study.least_markets, 'market')} with {study.least_periods} prices or more, "
        f"and has {long_enough}"
    )


def _check_output(output: Path, inputs: list[Path]) -> None:
    if output.exists() and any(output.samefile(path) for path in inputs):
        raise InputError(f"The report would overwrite your file '{output}'. Choose another -o.")
    if output.is_dir() or output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"-o must name an .html file; got '{output}'.")
    output.parent.mkdir(parents=True, exist_ok=True)
