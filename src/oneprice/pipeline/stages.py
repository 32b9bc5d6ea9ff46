"""What DVC's stages do. Each finishes out of sight and only then replaces its earlier output."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock

from oneprice.core.errors import InputError, RunError
from oneprice.core.files import read_record, write_record, write_text
from oneprice.pipeline import experiments
from oneprice.pipeline.display import Display, printable
from oneprice.pipeline.layout import Layout
from oneprice.pipeline.publishing import publish
from oneprice.studies.project import Project


def run_stage(project: Project, step: str, name: str) -> None:
    """Run the stage that dvc.yaml calls ``oneprice stage STEP NAME``, for DVC itself."""
    from oneprice.core.checks import check_choice
    from oneprice.pipeline.index import mark_index, write_index

    check_choice("step", step, ["data", "report", "index", "paper"])
    if step == "index":
        write_index(project)
    elif step == "paper":
        from oneprice.pipeline.paper import build_paper

        print(build_paper(project))
    elif step == "data":
        _prepare_for_dvc(project, name)
    else:
        Layout(project, name).finished.unlink(missing_ok=True)
        mark_index(project)
        with Display() as display:
            report(project, name, display)


def _prepare_for_dvc(project: Project, name: str) -> None:
    from oneprice.pipeline.graph import write_pipeline
    from oneprice.pipeline.settings import what_applies
    from oneprice.pipeline.version_control import let_git_see_metrics

    if workspace := experiments.workspace_of(project):
        experiments.borrow_source_files(project, workspace)
    else:
        # So that a file newly named in params.yaml is tracked under plain `dvc repro` too.
        write_pipeline(project)
        if change := let_git_see_metrics(project.root):
            print(change)
    for line in what_applies(project, name, {}):
        print(printable(line))
    if stand_in := prepare(project, name):
        print(f"{name}: running on STAND-IN data ({stand_in}). `oneprice fetch` gets its own.")


def prepare(project: Project, name: str, changes: Mapping[str, Any] | None = None) -> str:
    """Check a study's parameters and write its tidy data. Return a stand-in's title, if any."""
    from oneprice.data.store import save_data
    from oneprice.pipeline.settings import parameters_in_force
    from oneprice.pipeline.suitability import check_suitable
    from oneprice.studies.inputs import study_data

    layout = Layout(project, name)
    with _working_on(layout) as staging:
        # Written last, so that DVC redoes a stage that failed even if its inputs are put back.
        layout.parameters.unlink(missing_ok=True)
        parameters = parameters_in_force(project, name, changes)
        data = study_data(project.study(name), parameters, project.root)
        if data.kind == "own" and project.study_sources()[name].is_dir():
            check_suitable(project.study(name), data)
        save_data(data, staging)
        publish({layout.processed: staging})
        insisted = {"insisted": sorted(changes)} if changes else {}
        write_record(layout.parameters, {"parameters": parameters.plain(), **insisted})
    return data.title if data.kind == "stand-in" else ""


def report(
    project: Project, name: str, display: Display, variables: Mapping[str, str] = {}
) -> None:
    """Run a study's notebook with some environment `variables`, and publish what it made."""
    from oneprice.pipeline.execution import build_report
    from oneprice.pipeline.kernel import Kernel

    layout, study = Layout(project, name), project.study(name)
    home = experiments.workspace_of(project) or project
    cache = os.environ.get("ONEPRICE_CACHE", str(home.work / "simulations"))
    with display.task(name) as task, _working_on(layout) as staging:
        record = read_record(layout.parameters)
        parameters = study.parameters.checked(record["parameters"], name)
        with Kernel(
            project.root / "notebooks" / study.notebook,
            task,
            root=project.root,
            data=layout.processed,
            output=(results := staging / "results"),
            variables={"ONEPRICE_CACHE": cache, **variables},
        ) as kernel:
            for folder in ("figures", "tables"):
                (results / folder).mkdir(parents=True, exist_ok=True)
            build_report(
                kernel,
                parameters,
                record.get("insisted", ()),
                kept=layout.failed_notebook,
                index="index.html",
            )
        summary = read_record(results / "summary.json")
        for sentence in summary.get("typed_in_calls", ()):
            display.say(f"{name}: {sentence}")
        metrics = {"data": summary["data"]["kind"], **summary["metrics"]}
        places = {
            layout.figures: "figures",
            layout.tables: "tables",
            layout.notebook: "notebook.ipynb",
            layout.report: "report.html",
        }
        made = {place: (results / one).rename(staging / one) for place, one in places.items()}
        publish({**made, layout.results: results, layout.metrics: _as_json(metrics)})
        layout.failed_notebook.unlink(missing_ok=True)
        write_text(layout.finished, "finished\n")


def _as_json(metrics: dict[str, Any]) -> str:
    return json.dumps(metrics, indent=2) + "\n"


@contextmanager
def _working_on(layout: Layout) -> Iterator[Path]:
    """Yield an empty folder to work in, and leave word of a failure for the index."""
    home = layout.project.work / "staging" / layout.name
    home.parent.mkdir(parents=True, exist_ok=True)
    # A stage can outlive a killed DVC; the next one waits for it.
    with FileLock(home.with_suffix(".lock")):
        layout.failure.unlink(missing_ok=True)
        shutil.rmtree(home, ignore_errors=True)
        home.mkdir(exist_ok=True)
        try:
            # A new name each time: a killed run's kernel lives for another second, and may write.
            yield Path(tempfile.mkdtemp(dir=home))
        except (InputError, RunError) as error:
            record = {"message": str(error), "bad_input": isinstance(error, InputError)}
            write_record(layout.failure, record)
            raise
        finally:
            shutil.rmtree(home, ignore_errors=True)
