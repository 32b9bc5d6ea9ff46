"""What the pipeline and the command line need to know of a study."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from oneprice.studies.parameters import StudyParameters


@dataclass(frozen=True, kw_only=True)
class Study:
    """A study: ``STUDY`` in ``oneprice.studies.<name>``, or in a project's ``studies/<name>.py``.

    Attributes
    ----------
    name : str
        As used in commands, params.yaml and paths.
    title, question : str
        For the report and the index.
    notebook : str
        File name in ``notebooks/``.
    parameters : type
        Its typed parameters.
    paper : str
        The paper that it reproduces, by author and year.
    references : tuple of str
        Full citations of that paper, for the index and the bundle.
    published : Path or None
        The paper's numbers; see `oneprice.report.scorecard.score`.
    departures : tuple of str
        Where the study departs from the paper and why, a sentence or two each.
    paper_counts : mapping
        The parameters that ``--paper`` sets.
    paper_calls : mapping
        By the name of an estimator, the paper's arguments where they are not its defaults: ``...``
        for one that may be anything, and ``"sample"`` for the first and last period. A result
        given to `Run.rests_on` that was computed otherwise departs from the paper.
    in_a_paper : str
        A sentence in LaTeX that quotes its metrics, for the manuscript of ``oneprice new --paper``.
    own_file_defaults : mapping
        The parameters that ``oneprice analyze`` changes for a user's file.
    companion_files : mapping
        Parameters that may name a further file, read as dated "series" or as a plain "table" and
        found in the data under the parameter's name. A "series or name" may name a column.
    wants_other_goods : bool
        Whether a user's file also yields the table "other_goods": the goods that were not chosen.
    every_good : bool
        It takes every good of a user's file, unscreened; see `oneprice.data.goods_tables`.
    works_in_levels : bool
        It takes no logs, so a user's prices of zero or less are not turned into gaps.
    least_periods, least_markets, also_needs
        What a price file must hold to carry the study.
    method : str
        Whose method it is, by author and year, if not the paper's.
    rehearsal : str
        A "module:function" that calls the estimators of the notebook's later sections on made-up
        prices. When they have yet to be compiled, ``oneprice analyze`` runs it on a spare core.
    """

    name: str
    title: str
    question: str
    notebook: str
    parameters: type[StudyParameters]
    paper: str = ""
    references: tuple[str, ...] = ()
    published: Path | None = None
    departures: tuple[str, ...] = ()
    paper_counts: Mapping[str, Any] = field(default_factory=dict)
    own_file_defaults: Mapping[str, Any] = field(default_factory=dict)
    companion_files: Mapping[str, Literal["series", "series or name", "table"]] = field(
        default_factory=dict
    )
    wants_other_goods: bool = False
    works_in_levels: bool = False
    least_periods: int = 20
    least_markets: int = 1
    also_needs: str = ""
    method: str = ""
    rehearsal: str = ""
    every_good: bool = False
    in_a_paper: str = ""
    paper_calls: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
