"""A study's processed data on disk: a Parquet file a table, and their provenance as JSON."""

from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from oneprice.core.files import read_record, replacing, write_record
from oneprice.data.dataset import Origin, StudyData
from oneprice.data.faults.record import Fault


def save_data(data: StudyData, folder: Path) -> None:
    """Write the tables, then the record that lists them."""
    for name, table in data.tables.items():
        with replacing(folder / f"{name}.parquet") as partial:
            table.to_parquet(partial)
    record = asdict(replace(data, tables={})) | {"tables": list(data.tables)}
    write_record(folder / "data.json", record)


def load_data(folder: Path) -> StudyData:
    """Read what `save_data` wrote."""
    record = read_record(folder / "data.json")
    return StudyData(
        title=record["title"],
        kind=record["kind"],
        tables={name: pd.read_parquet(folder / f"{name}.parquet") for name in record["tables"]},
        origins=tuple(Origin(**origin) for origin in record["origins"]),
        simulated=record["simulated"],
        missing=tuple(record["missing"]),
        notes=tuple(record["notes"]),
        left_out=tuple(record.get("left_out", ())),
        faults=tuple(
            Fault(**fault | {name: tuple(fault[name]) for name in ("places", "others")})
            for fault in record.get("faults", ())
        ),
    )
