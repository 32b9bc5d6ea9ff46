"""From a study's parameters to its data: a data set, its stand-in, or the user's own files."""

import inspect
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError, listing, nearest
from oneprice.core.files import sha256
from oneprice.data import PriceFile, read_price_file, read_prices, read_table
from oneprice.data.catalogue import dataset_names, load_dataset
from oneprice.data.dataset import Origin, StudyData, Tables
from oneprice.data.faults.record import Fault
from oneprice.data.fetch import given_folder
from oneprice.data.goods_tables import as_tables
from oneprice.data.reader.goods import Goods, read_goods
from oneprice.data.reader.names import fold
from oneprice.data.usable import averaged, usable_prices
from oneprice.studies.definition import Study
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.project import located
from oneprice.studies.screening import in_one_unit, screen_companions, screen_for


def own_files(study: Study, parameters: StudyParameters, base: Path) -> dict[str, Path]:
    """Return the user's files by the parameter that names them, relative to `base`."""
    names = [
        name
        for name, kind in study.companion_files.items()
        if (value := getattr(parameters, name))
        and (kind != "series or name" or _is_a_file(base, value))
    ]
    if parameters.data not in dataset_names():
        names.insert(0, "data")
    files = {name: located(base, getattr(parameters, name)) for name in names}
    for name, path in files.items():
        if not path.is_file():
            value = getattr(parameters, name)
            hint = f" The nearest data set is '{nearest(value, dataset_names())}'."
            hint = hint if name == "data" and not path.suffix else " Check the path."
            raise InputError(f"{study.name}.{name}: there is no file '{value}'.{hint}")
    return files


def _is_a_file(base: Path, value: str) -> bool:
    """Tell a file from a series' name. A mistyped path still ends like a file's."""
    path = located(base, value)
    return bool(re.fullmatch(r"\.[a-z]{2,7}", path.suffix)) or path.is_file()


def study_data(study: Study, parameters: StudyParameters, base: Path) -> StudyData:
    """Load everything that a study runs on. Nothing is downloaded here."""
    files = own_files(study, parameters, base)
    if study.every_good and "data" in files:
        _check_read_options(study.name, parameters)
        data = every_good(parameters, files.pop("data"))
    elif path := files.pop("data", None):
        _check_read_options(study.name, parameters)
        file = read_own_file(path, parameters.read, other_goods=study.wants_other_goods)
        companions = {name: _companion(study, name, other) for name, other in files.items()}
        data = own_data(study, parameters, file, companions)
        data = replace(data, origins=(_origin(path, "Your own price file"),))
    else:
        folder = given_folder()
        data = load_dataset(parameters.data, base / "data" / "raw", [folder] if folder else [])
        if study.every_good:
            return data
        companions = {name: _companion(study, name, other) for name, other in files.items()}
        tables = data.tables | companions
        prices, faults = screen_for(study, parameters, data["prices"], tables, units_known=True)
        companions, further = screen_companions(study, parameters, companions, faults)
        tables = data.tables | companions | {"prices": prices}
        data = replace(data, tables=tables, faults=(*faults, *further))
    origins = [
        _origin(other, f"Your own file of {name.replace('_', ' ')}")
        for name, other in files.items()
    ]
    return replace(data, origins=(*data.origins, *origins))


def read_own_goods(path: Path, options: Mapping[str, Any]) -> Goods:
    """Read every good of a user's file, without totals unless they are asked for."""
    return read_goods(path, **{"totals": "drop", **options})


def every_good(parameters: StudyParameters, path: Path, goods: Goods | None = None) -> StudyData:
    """Return what a study of every good runs on. The file is read unless its `goods` are given."""
    goods = read_own_goods(path, parameters.read) if goods is None else goods
    return StudyData(
        title=_title(goods.name, parameters),
        kind="own",
        tables=as_tables(goods),
        origins=(_origin(path, "Your own price file"),),
        notes=goods.notes,
    )


def read_own_file(
    path: Path, options: Mapping[str, Any], *, other_goods: bool = False
) -> PriceFile:
    """Read a user's prices for a study, which does not want totals unless it is told to."""
    return read_price_file(path, other_goods=other_goods, **{"totals": "drop", **options})


def own_data(
    study: Study, parameters: StudyParameters, file: PriceFile, companions: Tables | None = None
) -> StudyData:
    """Return what a study runs on, given a user's prices; `inspect` judges by the same."""
    file, faults = _screened(study, parameters, file, companions or {})
    companions, further = screen_companions(study, parameters, companions or {}, faults)
    usable = usable_prices(
        file,
        keep=parameters.texts(),
        levels=study.works_in_levels,
        coarsen=not parameters.read.get("frequency"),
    )
    gone = {fold(name) for name in (*file.excluded, *usable.totals)}

    def in_step(series: pd.DataFrame) -> pd.DataFrame:
        return series if usable.frequency == file.frequency else averaged(series, usable.frequency)

    extras = {
        "coordinates": file.coordinates,
        "totals": usable.totals,
        "national_total": usable.national,
    }
    if file.other_goods is not None:
        extras["other_goods"] = in_step(file.other_goods)
    tables = {"prices": usable.prices} | {
        name: one for name, one in extras.items() if not one.empty
    }
    for name, table in companions.items():
        if study.companion_files[name] != "table":
            # One series alone, such as a national deflator, may serve every place.
            wanted = [column for column in table if fold(column) not in gone] or list(table)
            table = in_step(table[wanted])
        tables[name] = table
    return StudyData(
        title=_title(file.name, parameters),
        kind="own",
        tables=tables,
        origins=(),
        notes=file.notes,
        left_out=usable.left_out,
        faults=(*faults, *further),
    )


def _screened(
    study: Study, parameters: StudyParameters, file: PriceFile, companions: Tables
) -> tuple[PriceFile, list[Fault]]:
    """Screen a file's prices before any are averaged; its totals and other goods follow them."""
    prices, faults = screen_for(
        study, parameters, file.prices, companions, local_currencies=file.local_currencies
    )
    file = replace(file, prices=prices)
    if any(fault.action == "converted" for fault in faults):
        others = file.other_goods
        file = replace(
            file,
            totals=file.totals
            if file.totals.empty
            else in_one_unit(file.totals, parameters, faults)[0],
            other_goods=None if others is None else in_one_unit(others, parameters, faults)[0],
        )
    return file, faults


def _companion(study: Study, name: str, path: Path) -> pd.DataFrame:
    return read_table(path) if study.companion_files[name] == "table" else read_prices(path)


def _title(name: str, parameters: StudyParameters) -> str:
    """Name the file, and which of its prices were chosen."""
    where = parameters.read.get("where") or {}
    chosen = [
        f"{column}: {listing(values if isinstance(values, list) else [values])}"
        for column, values in where.items()
    ]
    return f"{name} ({'; '.join(chosen)})" if chosen else name


def _origin(path: Path, citation: str) -> Origin:
    return Origin(name=path.name, citation=citation, sha256=sha256(path))


def _check_read_options(study: str, parameters: StudyParameters) -> None:
    options = list(inspect.signature(read_prices).parameters)[1:]
    for name in parameters.read.keys() - options:
        raise InputError(
            f"{study}.read.{name} is not a parameter. "
            f"Did you mean {study}.read.{nearest(name, options)}?"
        )
