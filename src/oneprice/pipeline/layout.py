"""Which studies a project has, and where each one's files lie."""

import re

from oneprice.studies.project import Project


def study_names(project: Project) -> list[str]:
    """Return the keys of params.yaml, less those that serve stages of the user's own.

    A key that dvc.yaml does not use stays, to be refused as a misspelt study.
    """
    available, path = project.study_sources(), project.root / "dvc.yaml"
    pipeline = path.read_text(encoding="utf-8-sig") if path.is_file() else ""

    def serves_another_stage(key: str) -> bool:
        used = re.search(rf"(- |[\[,{{] *)[\"']?{re.escape(key)}(?![\w/-])", pipeline)
        return bool(used) and f"oneprice stage data {key}\n" not in pipeline

    return [key for key in project.blocks if key in available or not serves_another_stage(key)]


class Layout:
    """The paths that a study's stages read and write."""

    def __init__(self, project: Project, name: str) -> None:
        self.project, self.name = project, name
        reports, work = project.reports, project.work
        self.processed = project.root / "data" / "processed" / name
        self.parameters = work / "parameters" / f"{name}.json"
        self.report = reports / f"{name}.html"
        self.notebook = reports / "notebooks" / f"{name}.ipynb"
        self.figures = project.root / "figures" / name
        self.tables = reports / "tables" / name
        self.results = reports / "results" / name
        self.summary = self.results / "summary.json"
        self.metrics = reports / "metrics" / f"{name}.json"
        # The one output that DVC deletes before a run, so its absence marks the others as old.
        self.finished = work / "finished" / name
        self.failure = work / "failures" / f"{name}.json"
        self.failed_notebook = reports / "failed" / f"{name}.ipynb"

    @property
    def is_current(self) -> bool:
        """Whether the last attempt at this study ran to its end."""
        return self.finished.exists() and not self.failure.exists()
