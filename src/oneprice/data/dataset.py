"""What a study's data are: tidy tables, and where they came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import pandas as pd

from oneprice.data.faults.record import Fault

Tables = dict[str, pd.DataFrame]
Kind = Literal["real", "stand-in", "own"]


@dataclass(frozen=True, kw_only=True)
class StandIn:
    """Data that come with the install, used when a data set's files cannot be had."""

    title: str
    citation: str
    load: Callable[[], Tables]
    simulated: bool = False


@dataclass(frozen=True, kw_only=True)
class Dataset:
    """A study's data: ``oneprice.data.datasets.<name>.DATASET``.

    Attributes
    ----------
    files, optional_files : tuple of str
        Names in the catalogue. The data set loads without the optional ones.
    load : callable
        From the paths of the files that were found, by name, to tidy tables. The table "prices"
        has periods down and markets across. Column names are strings.
    """

    title: str
    files: tuple[str, ...]
    optional_files: tuple[str, ...] = ()
    load: Callable[[Mapping[str, Path]], Tables]
    stand_in: StandIn


@dataclass(frozen=True, kw_only=True)
class Origin:
    """One source of a study's tables, as the report cites it."""

    name: str
    citation: str
    licence: str = ""
    sha256: str = ""


@dataclass(frozen=True, kw_only=True)
class StudyData:
    """The tables that a study runs on; ``data["prices"]`` is one of them.

    Attributes
    ----------
    kind : {"real", "stand-in", "own"}
        The catalogue's files, their stand-in, or the user's own file.
    missing : tuple of str
        The files whose absence brought in the stand-in.
    notes : tuple of str
        What the reader did with a user's file, in words.
    left_out : tuple of str
        Which of that file's prices no study sees, and how many; these stand under the findings.
    faults : tuple of Fault
        What the screen found, and has dealt with in `tables`; they are the first finding.
    """

    title: str
    kind: Kind
    tables: Tables
    origins: tuple[Origin, ...]
    simulated: bool = False
    missing: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    faults: tuple[Fault, ...] = ()

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def __contains__(self, name: str) -> bool:
        return name in self.tables
