"""The catalogue: every source file, and the data sets that are built from them."""

import pkgutil
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path

from oneprice.core.errors import InputError
from oneprice.core.files import sha256
from oneprice.data import datasets
from oneprice.data.dataset import Dataset, Origin, StudyData


@dataclass(frozen=True, kw_only=True)
class Source:
    """One file as it is downloaded."""

    name: str
    publisher: str
    citation: str
    licence: str
    size: int
    sha256: str
    address: str

    def matches(self, path: Path) -> bool:
        """Say whether `path` is this very file."""
        return path.is_file() and path.stat().st_size == self.size and sha256(path) == self.sha256


@cache
def sources() -> dict[str, Source]:
    """Return the catalogue by file name."""
    entries = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {name: Source(name=name, **entry) for name, entry in entries.items()}


def dataset_names() -> list[str]:
    """Return the names that a study's ``data`` parameter may take, besides a file's path."""
    modules = pkgutil.iter_modules(datasets.__path__)
    return [module.name.replace("_", "-") for module in modules if module.name[0] != "_"]


def dataset(name: str) -> Dataset:
    """Return a data set's definition."""
    return import_module(f"{datasets.__name__}.{name.replace('-', '_')}").DATASET


def sources_of(names: Iterable[str], *, optional: bool = True) -> list[Source]:
    """Return the files of some data sets, each once. Any other name is a user's own file."""
    chosen = [dataset(name) for name in names if name in dataset_names()]
    files = (file for one in chosen for file in one.files + one.optional_files * optional)
    return [sources()[file] for file in dict.fromkeys(files)]


def check_raw(source: Source, path: Path) -> bool:
    """Say whether a source is at `path`, refusing another file under its name."""
    if path.exists() and not source.matches(path):
        raise InputError(
            f"{path} is not the catalogue's file: its SHA-256 checksum differs. Move it away and "
            "run `oneprice fetch`. To use another vintage, name it as `data` in params.yaml."
        )
    return path.exists()


def load_dataset(name: str, raw: Path, elsewhere: Sequence[Path] = ()) -> StudyData:
    """Load a data set from `raw` or the folders `elsewhere`; if files are missing, its stand-in."""
    chosen = dataset(name)
    found: dict[str, Path] = {}
    for source in sources_of([name]):
        if check_raw(source, raw / source.name):
            found[source.name] = raw / source.name
        elif copies := [f / source.name for f in elsewhere if source.matches(f / source.name)]:
            found[source.name] = copies[0]
    if missing := tuple(file for file in chosen.files if file not in found):
        stand_in = chosen.stand_in
        return StudyData(
            title=stand_in.title,
            kind="stand-in",
            tables=stand_in.load(),
            origins=(Origin(name=stand_in.title, citation=stand_in.citation),),
            simulated=stand_in.simulated,
            missing=missing,
        )
    origins = tuple(
        Origin(name=used.name, citation=used.citation, licence=used.licence, sha256=used.sha256)
        for used in map(sources().__getitem__, found)
    )
    return StudyData(title=chosen.title, kind="real", tables=chosen.load(found), origins=origins)
