"""The notebooks, params.yaml and dvc.yaml as they are stored."""

import ast
import json
from importlib import import_module
from inspect import ismodule
from symtable import symtable

import nbformat
import pytest

import oneprice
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
def test_the_main_parameters_are_explained_shown_and_taken_from_params_yaml(study):
    (cell,) = (cell for cell in cells(study) if "parameters" in cell.metadata.get("tags", ()))
    assert cell.source.startswith("# Parameters")
    lines = cell.source.splitlines()
    statements = ast.parse(cell.source).body
    statements = [one for one in statements if ast.unparse(one) != "where = saved.where"]
    assert 3 <= len(statements) <= 9
    for statement in statements:
        name = statement.targets[0].id
        default = json.dumps(study.parameters.defaults()[name], ensure_ascii=False)
        assert lines[statement.lineno - 1] == f"{name} = saved.{name}  # {default}"
        assert lines[statement.lineno - 2] == f"# {study.parameters.model_fields[name].description}"


def code_of(study):
    return ast.parse("\n".join(cell.source for cell in cells(study) if cell.cell_type == "code"))


@each_study
def test_a_notebook_uses_public_names_only(study):
    nodes, modules, private = list(ast.walk(code_of(study))), {}, []
    for node in nodes:
        if isinstance(node, ast.Import):
            ours = [alias for alias in node.names if alias.name.startswith("oneprice")]
            assert all((alias.name, alias.asname) == ("oneprice", "op") for alias in ours)
            modules |= {"op": oneprice} if ours else {}
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("oneprice"):
            package = import_module(node.module)
            assert hasattr(package, "__path__"), f"{node.module} is not a package"
            for alias in node.names:
                private += [] if alias.name in package.__all__ else [alias.name]
                thing = getattr(package, alias.name, None)
                thing = thing or import_module(f"{node.module}.{alias.name}")
                modules |= {alias.asname or alias.name: thing} if ismodule(thing) else {}

    def module_at(node):
        if isinstance(node, ast.Attribute) and (parent := module_at(node.value)):
            return thing if ismodule(thing := getattr(parent, node.attr)) else None
        return modules.get(node.id) if isinstance(node, ast.Name) else None

    for node in nodes:
        if isinstance(node, ast.Attribute):
            module = module_at(node.value)
            if node.attr.startswith("_") or (module and node.attr not in module.__all__):
                private.append(ast.unparse(node))
    assert private == []


@each_study
def test_a_notebook_calls_its_estimators_in_sight(study):
    calls = [
        ast.unparse(node.func) for node in ast.walk(code_of(study)) if isinstance(node, ast.Call)
    ]
    assert len({call for call in calls if call.startswith("op.")}) >= 3
    assert any(call.endswith((".plot", "plot_each")) for call in calls)


@each_study
def test_a_notebook_leaves_the_names_of_parameters_alone(study):
    """A name assigned further down would be taken for a parameter when the run is begun again."""
    working = [c for c in cells(study) if "parameters" not in c.metadata.get("tags", ())]
    tree = ast.parse("\n".join(cell.source for cell in working if cell.cell_type == "code"))
    assigned = symtable(ast.unparse(tree), study.notebook, "exec").get_symbols()
    names = {name.get_name() for name in assigned if name.is_assigned() or name.is_imported()}
    assert names & study.parameters.model_fields.keys() == set()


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

    assert users("threshold") == {"report-band-tar", "report-delineation", "report-overview"}
    assert users("transmission") == {"report-transmission", "report-change", "report-overview"}
    assert users("convergence") == {"report-convergence"}
    assert users("unitroot") >= {"report-breaks", "report-delineation"}
    assert users("core") >= {f"report-{name}" for name in PROJECT.blocks}
