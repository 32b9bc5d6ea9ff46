"""The studies, and what a notebook or a study of one's own needs to run as one."""

from typing import TYPE_CHECKING, Any

from oneprice.studies.definition import Study
from oneprice.studies.parameters import Period, StudyParameters
from oneprice.studies.project import Project

if TYPE_CHECKING:
    from oneprice.studies.run import Run

__all__ = ["Period", "Study", "StudyParameters", "begin", "saved_parameters"]


def saved_parameters(study: str) -> Any:
    """Return a study's parameters as params.yaml has them: a notebook's only defaults."""
    return Project.around().parameters(study)


def begin(study: str, namespace: dict[str, Any]) -> "Run":
    """Check the parameters in a notebook's ``globals()``, load the data and begin a run."""
    # Imported here, so that the command line can check parameters without the plotting stack.
    from oneprice.studies.run import Run

    return Run.from_notebook(Project.around(), study, namespace)
