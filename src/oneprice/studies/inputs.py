"""From a study's parameters to its data: a data set, its stand-in, or the user's own files."""

import inspect
from dataclasses import replace
from pathlib import Path

from oneprice.core.errors import InputError, listing, nearest
from oneprice.core.files import sha256
from oneprice.data import read_price_file, read_prices, read_table
from oneprice.data.catalogue import dataset_names, load_dataset
from oneprice.data.dataset import Origin, StudyData
from oneprice.data.fetch import given_folder
from oneprice.studies.definition import Study
from oneprice.studies.parameters import StudyParameters


def own_files(study: Study, parameters: StudyParameters, base: Path) -> dict[str, Path]:
    """Return the user's files by the parameter that names them, relative to `base`."""
    names = [name for name in study.companion_files if getattr(parameters, name)]
    if parameters.data not in dataset_names():
        names.insert(0, "data")
    files = {name: base / Path(getattr(parameters, name)).expanduser() for name in names}
    for name, path in files.items():
        if not path.is_file():
            value = getattr(parameters, name)
            hint = f" The nearest data set is '{nearest(value, dataset_names())}'."
            hint = hint if name == "data" and not path.suffix else " Check the path."
            raise InputError(f"{study.name}.{name}: there is no file '{value}'.{hint}")
    return files


def study_data(study: Study, parameters: StudyParameters, base: Path) -> StudyData:
    """Load everything that a study runs on. Nothing is downloaded here."""
    files = own_files(study, parameters, base)
    if path := files.pop("data", None):
        _check_read_options(study.name, parameters)
        file = read_price_file(path, other_goods=study.wants_other_goods, **parameters.read)
        extras = {"coordinates": file.coordinates, "other_goods": file.other_goods}
        found = {name: one for name, one in extras.items() if one is not None and not one.empty}
        data = StudyData(
            title=_title(path, parameters),
            kind="own",
            tables={"prices": file.prices} | found,
            origins=(_origin(path, "Your own price file"),),
            notes=tuple(file.notes),
        )
    else:
        folder = given_folder()
        data = load_dataset(parameters.data, base / "data" / "raw", [folder] if folder else [])
    for name, path in files.items():
        read = read_prices if study.companion_files[name] == "series" else read_table
        origin = _origin(path, f"Your own file of {name.replace('_', ' ')}")
        data = replace(
            data, tables=data.tables | {name: read(path)}, origins=(*data.origins, origin)
        )
    return data


def _title(path: Path, parameters: StudyParameters) -> str:
    """Name the file, and which of its prices were chosen."""
    where = parameters.read.get("where") or {}
    chosen = [
        f"{column}: {listing(values if isinstance(values, list) else [values])}"
        for column, values in where.items()
    ]
    return f"{path.name} ({'; '.join(chosen)})" if chosen else path.name


def _origin(path: Path, citation: str) -> Origin:
    return Origin(name=path.name, citation=citation, sha256=sha256(path))


def _check_read_options(study: str, parameters: StudyParameters) -> None:
    options = list(inspect.signature(read_prices).parameters)[1:]
    for name in parameters.read.keys() - options:
        raise InputError(
            f"{study}.read.{name} is not a parameter. "
            f"Did you mean {study}.read.{nearest(name, options)}?"
        )
