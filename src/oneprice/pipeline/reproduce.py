"""`oneprice run`: check everything that can be checked, get the data, and run the stages."""

import os
from collections.abc import Sequence
from typing import Any

from oneprice.core.errors import InputError, RunError, listing
from oneprice.core.files import read_record
from oneprice.data.catalogue import sources_of
from oneprice.data.fetch import fetch, given_folder, in_brief, where_to_get
from oneprice.pipeline import plain_dvc
from oneprice.pipeline.display import Display, printable
from oneprice.pipeline.graph import named_files, write_pipeline
from oneprice.pipeline.layout import Layout, study_names
from oneprice.pipeline.ledger import is_made_by_a_stage, open_ledger
from oneprice.pipeline.publishing import check_writable
from oneprice.pipeline.recovery import alone_in
from oneprice.pipeline.scheduler import Schedule
from oneprice.pipeline.settings import parameters_in_force, what_applies
from oneprice.pipeline.upgrade import mention_upgrade
from oneprice.pipeline.version_control import fit_dvc_to_folder, let_git_see_metrics
from oneprice.studies.inputs import own_files
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.project import Project

Changes = dict[str, dict[str, Any]]


def reproduce(
    project: Project,
    names: Sequence[str],
    changes: Changes,
    *,
    paper: bool = False,
    strict: bool = False,
    offline: bool = False,
) -> None:
    """Bring the reports of some studies (by default all) up to date.

    `changes` hold for this run alone: params.yaml is not edited.
    """
    for name in [*names, *changes]:
        if project.study(name).name not in project.blocks:
            raise InputError(f"This project has no block '{name}' in params.yaml. Add one.")
    everything = study_names(project)
    names = list(dict.fromkeys(names or everything))
    for name in names if paper else ():
        changes = changes | {name: {**project.study(name).paper_counts, **changes.get(name, {})}}
    parameters = {name: project.parameters(name, changes.get(name)) for name in everything}
    parameters |= {name: parameters_in_force(project, name, changes.get(name)) for name in names}
    for name in names:
        for line in what_applies(project, name, changes.get(name, {})):
            print(printable(line))
    if folder := given_folder():
        # The stages run in the project's root, where a relative path would mean another folder.
        os.environ["ONEPRICE_DATA_DIR"] = str(folder)

    if not plain_dvc.is_tested() and any(changes.get(name) for name in names):
        raise InputError(
            f"{plain_dvc.untested()}, and plain `dvc repro` knows no --set or --paper. Change "
            f"params.yaml instead, or install a tested one: {plain_dvc.INSTALL}"
        )

    with alone_in(project):
        for name in names:
            layout = Layout(project, name)
            for folder in (project.reports, layout.tables, layout.figures, layout.processed):
                check_writable(folder)
        fit_dvc_to_folder(project.root)
        for name in names:
            _check_own_files(project, name, parameters[name])
        _get_data(project, {name: parameters[name].data for name in names}, strict, offline)
        write_pipeline(project)
        if change := let_git_see_metrics(project.root):
            print(change)
        failures = _run_stages(project, names, changes)
        _announce(project, [name for name in names if name not in failures])
        if advice := mention_upgrade(project):
            print(f"\n{advice}")
    if failures:
        raise _failure(failures)


def _run_stages(project: Project, names: list[str], changes: Changes) -> dict[str, Exception]:
    if plain_dvc.is_tested():
        with open_ledger(project.root) as ledger, Display() as display:
            return Schedule(project, ledger, display, names, changes).run()
    from oneprice.pipeline.index import write_index

    print(f"{plain_dvc.untested()}, so plain `dvc repro` runs the stages, one by one.", flush=True)
    whole = set(names) == set(study_names(project))
    try:
        plain_dvc.repro(project.root, [] if whole else [f"report-{name}" for name in names])
    finally:
        write_index(project)
    return {}


def _check_own_files(project: Project, name: str, parameters: StudyParameters) -> None:
    study = project.study(name)
    absent = [path for path in named_files(project, study, parameters) if not path.exists()]
    if not (absent and all(is_made_by_a_stage(project.root, path) for path in absent)):
        own_files(study, parameters, project.root)


def _get_data(project: Project, datasets: dict[str, str], strict: bool, offline: bool) -> None:
    wanted = sources_of(datasets.values())
    failures = fetch(wanted, project.raw, folder=given_folder(), offline=offline)
    needed = {
        s: failures[s] for s in sources_of(datasets.values(), optional=False) if s in failures
    }
    if strict and needed:
        raise InputError(
            f"--strict allows no stand-in, and these files are missing:\n{where_to_get(needed)}"
        )
    lacking = [
        name
        for name, data in datasets.items()
        if needed.keys() & sources_of([data], optional=False)
    ]
    if failures:
        print(in_brief(failures))
        if lacking:
            print(f"So {listing(lacking, len(lacking))} will run on stand-in data.")
        print(
            "`oneprice fetch` tries again and lists the addresses;\n"
            "`oneprice fetch --from FOLDER` takes files that you have."
        )


def _failure(failures: dict[str, Exception]) -> Exception:
    lines = [f"{name} failed: {error}" for name, error in failures.items()]
    message = "\n".join([*lines, "Earlier reports are kept. The next run picks up from here."])
    bad_input = all(isinstance(error, InputError) for error in failures.values())
    return InputError(message) if bad_input else RunError(message)


def _announce(project: Project, names: list[str]) -> None:
    layouts = [one for name in names if (one := Layout(project, name)).is_current]
    if not layouts:
        return
    print("\nReports:")
    for layout in layouts:
        data = read_record(layout.summary)["data"]
        label = f"  (STAND-IN data: {data['title']})" if data["kind"] == "stand-in" else ""
        print(f"  {os.path.relpath(layout.report)}{label}")
    print(f"  {os.path.relpath(project.reports / 'index.html')}  (start here)")
