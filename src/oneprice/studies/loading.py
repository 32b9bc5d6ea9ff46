"""The studies' prices, for use with the library."""

import warnings
from contextlib import suppress
from pathlib import Path

import pandas as pd
from platformdirs import user_cache_path

from oneprice.core.errors import InputError, listing, nearest
from oneprice.data.catalogue import dataset_names, load_dataset, sources_of
from oneprice.data.fetch import fetch, given_folder
from oneprice.studies.project import Project


def load(name: str, table: str = "prices", *, offline: bool = False) -> pd.DataFrame:
    """Return a study's prices, in levels, with periods down and markets across.

    The source files are taken from the project's ``data/raw`` or from ``ONEPRICE_DATA_DIR``, or
    else downloaded, once. If they cannot be had, the study's stand-in comes with a warning.

    Parameters
    ----------
    name : str
        A study, such as "band-tar", or a data set, such as "philippine-rice".
    table : str
        Another of its tables, such as "deflator".
    offline : bool
        Never download.

    Returns
    -------
    DataFrame
        Whole and unscreened: a study may use fewer periods. Its ``attrs`` give the ``title``, the
        ``kind`` ("real" or "stand-in"), whether it is ``simulated``, and the ``sources`` to cite.
    """
    project = Project.around()
    chosen = _dataset_of(name, project)
    in_project = (project.root / "params.yaml").is_file()
    raw = project.raw if in_project else user_cache_path("oneprice", appauthor=False) / "raw"
    elsewhere = [folder] if (folder := given_folder()) else []
    _download_missing(chosen, raw, elsewhere, offline)
    data = load_dataset(chosen, raw, elsewhere)
    if table not in data:
        raise InputError(f"'{name}' has no table '{table}'. It has {listing(data.tables, 20)}.")
    if data.kind == "stand-in":
        kind = "simulated stand-in" if data.simulated else "stand-in"
        warnings.warn(
            f"These are {kind} data: {data.title}. The study's own could not be had (missing: "
            f"{listing(data.missing)}); `oneprice fetch` says where to get them.",
            stacklevel=2,
        )
    frame = data[table].copy()
    frame.attrs = {
        "title": data.title,
        "kind": data.kind,
        "simulated": data.simulated,
        "sources": [origin.citation for origin in data.origins],
    }
    return frame


def _dataset_of(name: str, project: Project) -> str:
    studies = [study for study, source in project.study_sources().items() if source.is_dir()]
    if name in studies:
        return project.study(name).parameters.defaults()["data"]
    if name not in dataset_names():
        meant = nearest(name, [*studies, *dataset_names()])
        raise InputError(
            f"There is no study or data set '{name}'. Did you mean '{meant}'? "
            f"The studies are {listing(studies, 9)}."
        )
    return name


def _download_missing(name: str, raw: Path, elsewhere: list[Path], offline: bool) -> None:
    wanted = [
        source
        for source in sources_of([name])
        if not any((folder / source.name).is_file() for folder in [raw, *elsewhere])
    ]
    if wanted and not offline:
        # With nowhere to keep the files, there is still the stand-in.
        with suppress(OSError):
            fetch(wanted, raw, say=lambda _: None)
