"""What DVC's stages do. Each finishes out of sight and only then replaces its earlier output."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from oneprice.core.checks import check_choice
from oneprice.core.errors import InputError, RunError
from oneprice.core.files import read_record, write_record, write_text
from oneprice.data.store import save_data
from oneprice.pipeline.graph import write_pipeline
from oneprice.pipeline.index import write_index
from oneprice.pipeline.layout import Layout
from oneprice.studies.inputs import study_data
from oneprice.studies.project import Project


def run_stage(project: Project, step: str, name: str) -> None:
    """Run the stage that dvc.yaml calls ``oneprice stage STEP NAME``."""
    check_choice("step", step, ["data", "report", "index"])
    if step == "index":
        write_index(project)
    else:
        (prepare if step == "data" else report)(project, name)


def prepare(project: Project, name: str) -> None:
    """Check a study's parameters and write its tidy data."""
    layout = Layout(project, name)
    with _working_on(layout) as staging:
        changes = json.loads(os.environ.get("ONEPRICE_CHANGES", "{}")).get(name)
        parameters = project.parameters(name, changes)
        data = study_data(project.study(name), parameters, project.root)
        save_data(data, staging / "data")
        _publish(staging / "data", layout.processed)
        write_record(layout.parameters, {"parameters": parameters.plain()})
    # So that a file newly named in params.yaml is tracked under plain `dvc repro` too.
    write_pipeline(project)
    if data.kind == "stand-in":
        print(f"{name}: running on STAND-IN data ({data.title}).")


def report(project: Project, name: str) -> None:
    """Run a study's notebook, and publish its report and exhibits."""
    from oneprice.pipeline.execution import build_report

    layout, study = Layout(project, name), project.study(name)
    with _working_on(layout) as staging:
        layout.finished.unlink(missing_ok=True)
        # If this process is killed, the index already says that the report is out of date.
        write_index(project)
        os.environ.setdefault("ONEPRICE_CACHE", str(project.work / "simulations"))
        build_report(
            project.root / "notebooks" / study.notebook,
            study.parameters.checked(read_record(layout.parameters)["parameters"], name),
            root=project.root,
            data=layout.processed,
            output=staging,
            kept=layout.failed_notebook,
        )
        summary = read_record(staging / "summary.json")
        metrics = {"data": summary["data"]["kind"], **summary["metrics"]}
        write_text(layout.metrics, json.dumps(metrics, indent=2) + "\n")
        for folder, target in {"figures": layout.figures, "tables": layout.tables}.items():
            (staging / folder).mkdir(exist_ok=True)
            _publish(staging / folder, target)
        _publish(staging / "notebook.ipynb", layout.notebook)
        _publish(staging / "report.html", layout.report)
        _publish(staging, layout.results)
        layout.failed_notebook.unlink(missing_ok=True)
        write_text(layout.finished, "finished\n")


@contextmanager
def _working_on(layout: Layout) -> Iterator[Path]:
    """Yield an empty folder to work in, and leave word of a failure for `oneprice run`."""
    staging = layout.project.work / "staging" / layout.name
    staging.parent.mkdir(parents=True, exist_ok=True)
    # A stage can outlive a killed run; the next one waits for it.
    with FileLock(staging.with_suffix(".lock")):
        layout.failure.unlink(missing_ok=True)
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir()
        try:
            yield staging
        except (InputError, RunError) as error:
            record = {"message": str(error), "bad_input": isinstance(error, InputError)}
            write_record(layout.failure, record)
            raise
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def _publish(new: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if not target.is_dir():
        shutil.move(new, target)
        return
    # A folder cannot be renamed over another, so the old one steps aside first.
    retired = target.with_name(f".{target.name}.retired")
    shutil.rmtree(retired, ignore_errors=True)
    target.rename(retired)
    shutil.move(new, target)
    shutil.rmtree(retired)
