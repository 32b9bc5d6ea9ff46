"""A project that `oneprice new` made at a release runs with its files as they were."""

import json
import shutil
from pathlib import Path

import pytest

from oneprice.studies.project import Project
from tests.projects import command

PROJECTS = sorted(Path(__file__).parent.glob("*/project"))
FEW = {
    "convergence": {"replications": 99, "table_replications": 1000, "walks": 20},
    "breaks": {"replications": 99, "search_replications": 99},
    "borders": {"replications": 99},
    "band-tar": {"replications": 99},
    "delineation": {"replications": 99},
    "transmission": {"replications": 99},
}
RUNS = [
    pytest.param(frozen, study, id=f"{frozen.parent.name}-{study}")
    for frozen in PROJECTS
    for study in Project(frozen).blocks
]


@pytest.mark.pipeline
@pytest.mark.parametrize(("frozen", "study"), RUNS)
def test_a_released_project_runs_unchanged(frozen, study, tmp_path):
    root = shutil.copytree(frozen, tmp_path / "project")
    fewer = [f"--set={study}.{name}={count}" for name, count in FEW[study].items()]
    command(root, "oneprice", "run", study, "--offline", *fewer)

    summary = json.loads((root / "reports" / "results" / study / "summary.json").read_text())
    assert summary["answer"]
    assert f"figure-{summary['figure']}" in summary["exhibits"]
    assert "table-robustness" in summary["exhibits"]
    assert "<h1" in (root / "reports" / f"{study}.html").read_text()
    for path in [frozen / "params.yaml", *frozen.glob("notebooks/*")]:
        assert (root / path.relative_to(frozen)).read_bytes() == path.read_bytes()
