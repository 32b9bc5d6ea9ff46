"""The `oneprice` command. Each command imports what it needs, so that `--help` is instant."""

import atexit
import gc
import io
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from oneprice import __version__
from oneprice.cli_options import (
    Jobs,
    Offline,
    PriceFile,
    Scheduler,
    Sets,
    Studies,
    assignments,
    read_options,
    reads_prices,
)
from oneprice.core.errors import InputError, RunError
from oneprice.pipeline.display import printable

if TYPE_CHECKING:
    from oneprice.studies.project import Project

app = typer.Typer(
    help="Do these places form one market? Reproduce the studies, or run one on your own prices.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"oneprice {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    studies: Studies = None,
    sets: Sets = None,
    paper: Annotated[bool, Option("--paper", help="Use the papers' replication counts.")] = False,
    strict: Annotated[bool, Option("--strict", help="Refuse stand-in data.")] = False,
    offline: Offline = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Get missing data, redo whatever has changed, and say where the reports are."""
    from oneprice.pipeline.reproduce import reproduce

    project, changes = _project(), dict[str, dict[str, Any]]()
    for key, value in assignments(sets).items():
        study, _, name = key.partition(".")
        if not name:
            raise InputError(f"--set {key}: name the study too, as in breaks.break_at=1979.")
        changes.setdefault(study, {})[name] = value
    _use_workers(jobs, scheduler)
    reproduce(project, studies or [], changes, paper=paper, strict=strict, offline=offline)


@app.command()
def fetch(
    studies: Studies = None,
    folder: Annotated[Path | None, Option("--from", help="Take the files from here.")] = None,
    every: Annotated[bool, Option("--all", help="The whole catalogue, used or not.")] = False,
    offline: Offline = False,
) -> None:
    """Fill data/raw with the source files, checking each one's SHA-256."""
    from oneprice.data import fetch as fetching
    from oneprice.data.catalogue import sources, sources_of
    from oneprice.pipeline.layout import study_names
    from oneprice.pipeline.recovery import alone_in
    from oneprice.pipeline.settings import parameters_in_force

    project = _project()
    names = studies or study_names(project)
    wanted = sources_of(parameters_in_force(project, name).data for name in names)
    wanted = list(sources().values()) if every else wanted
    folder = fetching.given_folder(folder)
    with alone_in(project):
        failures = fetching.fetch(wanted, project.raw, folder=folder, offline=offline)
    if failures:
        raise InputError(f"These files could not be had:\n{fetching.where_to_get(failures)}")
    print(
        f"All {len(wanted)} files are in {os.path.relpath(project.raw)}, with the right checksums."
    )


@app.command()
@reads_prices
def inspect(file: PriceFile, **reading: Any) -> None:
    """Say what was understood of a price file, and which studies it can carry."""
    from oneprice.pipeline.suitability import inspect_file

    print(printable(inspect_file(file, read_options(reading))))


@app.command()
@reads_prices
def analyze(
    study_and_file: Annotated[
        list[str],
        Argument(
            help="A study, by default delineation, or overview if there are several goods; and a "
            "CSV, Excel, Parquet or Stata file.",
            metavar="[STUDY] FILE",
        ),
    ],
    output: Annotated[Path | None, Option("--output", "-o", help="The HTML report.")] = None,
    sets: Sets = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    **reading: Any,
) -> None:
    """Say which places in your own price file form one market, or run another study on it."""
    from oneprice.pipeline import analysis

    study, file = _study_and_file(study_and_file)
    prefixes = (f"{study}.",) if study else ("delineation.", "overview.")
    changes = {
        key.partition(".")[2] if key.startswith(prefixes) else key: value
        for key, value in assignments(sets).items()
    }
    changes |= {f"read.{name}": value for name, value in read_options(reading).items()}
    _use_workers(jobs, scheduler)
    print(printable(analysis.analyze(study, file, output, changes)))


@app.command()
def new(
    folder: Annotated[Path, Argument(help="A new or empty folder.", metavar="DIR")],
    study: Annotated[list[str] | None, Option(help="Include only this study; may repeat.")] = None,
    paper: Annotated[bool, Option("--paper", help="Add a LaTeX manuscript.")] = False,
) -> None:
    """Start a project of your own: notebooks, params.yaml and dvc.yaml."""
    from oneprice.pipeline.scaffold import create_project

    names = [name for names in study or [] for name in names.split(",")]
    create_project(folder, names, paper=paper)
    print(f"Made a project in {folder}. Go there and run `oneprice run`.")


@app.command()
def upgrade() -> None:
    """Replace the notebooks that you have not edited by this version's, keeping the old ones."""
    from oneprice.pipeline import upgrade as upgrading

    print(printable("\n".join(upgrading.upgrade(_project()))))


@app.command()
def bundle(
    output: Annotated[Path, Option("--output", "-o", help="The zip.")] = Path("replication.zip"),
    with_data: Annotated[bool, Option("--with-data", help="Include the raw data.")] = False,
) -> None:
    """Pack the reports, and all that is needed to redo them, in one zip for reviewers."""
    from oneprice.pipeline.bundle import write_bundle

    for note in write_bundle(_project(), output.absolute(), with_data=with_data):
        print(printable(note))
    print(f"Wrote {output} ({output.stat().st_size / 1e6:.1f} MB).")


@app.command()
def verify(
    bundle: Annotated[Path, Argument(help="A bundle, unzipped or not.")] = Path(),
) -> None:
    """Say which results of a bundle, if any, differ from those that it was sent with."""
    from oneprice.pipeline.verification import verify_bundle

    lines, same = verify_bundle(bundle)
    print(printable("\n".join(lines)))
    raise typer.Exit(0 if same else 1)


@app.command(hidden=True)
def stage(step: str, study: Annotated[str, Argument()] = "") -> None:
    """Run one stage of dvc.yaml."""
    from oneprice.pipeline import experiments, stages

    project = _project()
    if (status := experiments.run_with_own_code(project, ["stage", step, study])) is not None:
        raise typer.Exit(status)
    stages.run_stage(project, step, study)


def _project() -> "Project":
    from oneprice.studies.project import Project

    project = Project.around()
    if not (project.root / "params.yaml").is_file():
        raise InputError("No params.yaml here or above. Go to a project, or `oneprice new DIR`.")
    return project


def _study_and_file(words: list[str]) -> tuple[str | None, Path]:
    from oneprice.studies.project import Project

    *named, file = words
    if len(named) > 1:
        raise InputError("Name one study at most, and one file. Quote a name that has spaces.")
    if not named and not Path(file).exists() and file in Project.around().study_sources():
        raise InputError(f"Name a price file after the study: oneprice analyze {file} FILE.")
    return named[0] if named else None, Path(file)


def _use_workers(jobs: int | None, scheduler: str | None) -> None:
    """Pass the settings to the kernels, which are processes of their own."""
    from oneprice.core.settings import configure

    if jobs:
        os.environ["ONEPRICE_JOBS"] = str(configure(jobs=jobs).jobs)
    if scheduler:
        from oneprice.core.cluster import Cluster

        with Cluster(scheduler) as cluster:
            print(f"Simulating on {scheduler} ({cluster.threads} threads).")
        os.environ["ONEPRICE_SCHEDULER"] = scheduler


def _start_quickly() -> None:
    # jsonschema, which nbformat imports, would spend a second on this optional grammar of web
    # addresses, and no notebook is checked against it.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    # Importing makes many objects that last, and Python would search them for garbage very often.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def main() -> None:
    """Run the command, turning an expected failure into a message and an exit code."""
    _start_quickly()
    # A pipe on Windows has a code page, which lacks most of the letters that a path may hold.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.errors in ("strict", "surrogateescape"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app()
    except (InputError, RunError, OSError) as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
