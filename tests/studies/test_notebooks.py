"""The notebooks, params.yaml and dvc.yaml as they are stored."""

import ast

import nbformat
import pytest

from oneprice.core.sources import PACKAGE
from oneprice.pipeline.graph import stages
from oneprice.pipeline.scaffold import all_studies
from oneprice.studies.project import Project, parse_yaml
from tests.projects import REPOSITORY

PROJECT = Project(REPOSITORY)
each_study = pytest.mark.parametrize("study", all_studies(PROJECT), ids=lambda study: study.name)


def cells(study):
    return nbformat.read(REPOSITORY / "notebooks" / study.notebook, as_version=4).cells


@each_study
def test_a_notebook_is_stored_without_outputs_and_has_short_cells(study):
    code = [cell for cell in cells(study) if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    working = [cell for cell in code if not cell.metadata.get("tags")]
    assert max(len(cell.source.splitlines()) for cell in working) <= 20
    assert "Specifications worth trying" in cells(study)[-1].source


@each_study
def test_every_parameter_is_explained_and_takes_its_default_from_params_yaml(study):
    (cell,) = (cell for cell in cells(study) if "parameters" in cell.metadata.get("tags", ()))
    names = study.parameters.in_reading_order()
    assert cell.source.startswith("# Parameters")
    assert [ast.unparse(line) for line in ast.parse(cell.source).body] == [
        f"{name} = saved.{name}" for name in names
    ]
    comments = " ".join(line[2:] for line in cell.source.splitlines() if line.startswith("# "))
    for name in names:
        assert study.parameters.model_fields[name].description in comments


@each_study
def test_params_yaml_holds_the_defaults_that_a_new_project_gets(study):
    assert PROJECT.blocks[study.name] == study.parameters.defaults()
    assert PROJECT.parameters(study.name).robustness
    for changes in (study.paper_counts, study.own_file_defaults):
        assert PROJECT.parameters(study.name, changes).plain().keys() >= changes.keys()


@pytest.mark.skipif(not PACKAGE.is_relative_to(REPOSITORY), reason="installed elsewhere")
def test_dvc_yaml_is_current_and_ties_each_estimator_to_the_studies_that_use_it():
    stored = parse_yaml((REPOSITORY / "dvc.yaml").read_text(), "dvc.yaml")["stages"]
    assert stored == stages(PROJECT)

    def users(package):
        return {
            name for name, stage in stored.items() if f"src/oneprice/{package}" in stage["deps"]
        }

    assert users("threshold") == {"report-band-tar", "report-delineation"}
    assert users("convergence") == {"report-convergence"}
    assert users("unitroot") >= {"report-breaks", "report-delineation"}
    assert users("core") >= {f"report-{name}" for name in PROJECT.blocks}
