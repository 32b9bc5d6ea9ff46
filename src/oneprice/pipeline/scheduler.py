"""Running the stages that are out of date: notebooks side by side, and the rest meanwhile."""

import time
import traceback
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import psutil

from oneprice.core.errors import InputError, RunError
from oneprice.core.files import read_record
from oneprice.core.settings import configure
from oneprice.core.workers import local_jobs
from oneprice.pipeline import stages
from oneprice.pipeline.display import Display
from oneprice.pipeline.freshness import is_outdated
from oneprice.pipeline.graph import code_used
from oneprice.pipeline.layout import Layout, study_names
from oneprice.pipeline.ledger import Ledger, Stage, dvc_errors
from oneprice.pipeline.paper import build_paper
from oneprice.pipeline.settings import typed_values
from oneprice.studies.project import Project

_BYTES_A_NOTEBOOK = 2**30
# On Windows, Ctrl-C does not end a wait that has no limit.
_WAIT_SECONDS = 0.5


class Schedule:
    """One run of the stages that some studies need, or of all of dvc.yaml if these are all.

    Each notebook runs in a kernel of its own, which a thread attends. Everything else runs in this
    process, where the libraries are already imported, and only its main thread talks to DVC.

    Parameters
    ----------
    changes : mapping
        By study, the parameters that differ from params.yaml for this run.
    """

    def __init__(
        self,
        project: Project,
        ledger: Ledger,
        display: Display,
        names: list[str],
        changes: Mapping[str, Mapping[str, Any]],
    ) -> None:
        self._project, self._ledger, self._display = project, ledger, display
        self._changes = {name: changes[name] for name in names if changes.get(name)}
        for name in self._changes:
            for stage in (f"data-{name}", f"report-{name}"):
                if not any(ledger.our_step(ledger.stages[stage])):
                    raise InputError(
                        f"dvc.yaml has the stage {stage} frozen, or with a command of your own, so "
                        "--set and --paper cannot reach it. Change params.yaml instead."
                    )
        targets = list(ledger.stages.values())
        if set(names) != set(study_names(project)):
            targets = [ledger.stages[f"report-{name}"] for name in names]
        rank = {name: place for place, name in enumerate(longest_first(project, names))}
        self._waiting = sorted(
            ledger.leading_to(targets), key=lambda one: rank.get(ledger.our_step(one)[1], len(rank))
        )
        self._planned = set(self._waiting)
        self._running: dict[Future[float], Stage] = {}
        self._unfinished: set[Stage] = set()
        self._failures: dict[str, Exception] = {}
        self._index_is_written = False

    def run(self) -> dict[str, Exception]:
        """Run whatever can be, and return what went wrong, by study or stage."""
        self._jobs = configure().jobs
        memory = psutil.virtual_memory().available // _BYTES_A_NOTEBOOK
        with ThreadPoolExecutor(max(1, min(local_jobs(), memory))) as self._pool:
            try:
                while self._waiting or self._running:
                    self._advance()
            except BaseException:
                self._display.cancelled.set()
                self._pool.shutdown(cancel_futures=True)
                raise
        if not self._index_is_written and "index" not in self._failures:
            self._index_what_there_is(self._ledger.stages["index"])
        if (paper := self._ledger.stages.get("paper")) and paper not in self._planned:
            self._paper_if_all_is_there(paper)
        return self._failures

    def _paper_if_all_is_there(self, paper: Stage) -> None:
        """After a run of some studies, let the manuscript follow unless it needs others too."""
        with self._attempt(paper):
            if not (self._failures or any(one.changed() for one in self._ledger.needs(paper))):
                self._start(paper)
            elif any(self._ledger.our_step(paper)):
                self._display.say("The paper waits for other studies. Run `oneprice run`.")

    def _index_what_there_is(self, index: Stage) -> None:
        """Write the index though studies failed or were left out; record it if all are current."""
        with self._attempt(index):
            outdated = [
                name
                for name in study_names(self._project)
                if is_outdated(Layout(self._project, name), self._ledger)
            ]
            changed = any(stage.changed() for stage in self._ledger.needs(index))
            if self._failures or outdated or changed:
                _index().write_index(self._project, outdated)
            else:
                self._start(index)

    def _advance(self) -> None:
        ahead = {*self._waiting, *self._running.values()}
        ready = [stage for stage in self._waiting if ahead.isdisjoint(self._ledger.needs(stage))]
        if ready:
            self._waiting.remove(ready[0])
            with self._attempt(ready[0]):
                self._start(ready[0])
        for future in wait(self._running, 0 if ready else _WAIT_SECONDS, FIRST_COMPLETED).done:
            stage = self._running.pop(future)
            with self._attempt(stage):
                seconds = future.result()
                self._ledger.record(stage)
                self._display.say(f"{self._ledger.our_step(stage)[1]}: done in {seconds:.0f} s")

    def _start(self, stage: Stage) -> None:
        step, name = self._ledger.our_step(stage)
        if not self._unfinished.isdisjoint(self._ledger.needs(stage)):
            self._unfinished.add(stage)
        elif step == "data":
            self._prepare(stage, name)
        elif not stage.changed():
            self._index_is_written |= step == "index"
        elif step == "report":
            self._queue_notebook(stage, name)
        elif step == "index":
            self._display.log("Running stage 'index'")
            self._ledger.begin(stage, self._project.blocks)
            _index().write_index(self._project)
            self._ledger.record(stage)
            self._index_is_written = True
        elif step == "paper":
            self._display.log("Running stage 'paper'")
            self._ledger.begin(stage, {})
            self._display.say(build_paper(self._project))
            self._ledger.record(stage)
        else:
            with self._display.paused():
                if stage.cmd and not stage.frozen:
                    self._display.say(f"Running stage '{stage.addressing}'")
                self._ledger.reproduce(stage)

    def _prepare(self, stage: Stage, name: str) -> None:
        changes = self._changes.get(name)
        if not (changes or stage.changed()):
            return
        # dvc.lock gets the values that were used. They differ from params.yaml for as long as the
        # outputs do, so nothing has to be undone after the run, and a kill cannot skip that.
        saved = self._project.blocks[name]
        used = self._project.parameters(name, changes).plain() if changes else saved
        if changes and typed_values(self._project, name):
            # They may be those of params.yaml, and yet not those of the notebook.
            used = used | {"set_for_one_run": sorted(changes)}
        self._display.log(f"Running stage '{stage.name}'")
        with self._display.task(name, "Reading the data"):
            self._ledger.begin(stage, {name: used}, all_there=not changes)
            stages.prepare(self._project, name, changes)
            self._ledger.record(stage)

    def _queue_notebook(self, stage: Stage, name: str) -> None:
        was_current = Layout(self._project, name).is_current
        self._ledger.begin(stage, {})
        if was_current:
            _index().mark_index(self._project)
        # Here, since two threads that import the same libraries at once can block each other.
        import_module("oneprice.pipeline.execution")
        self._running[self._pool.submit(self._run_notebook, name)] = stage

    def _run_notebook(self, name: str) -> float:
        started, variables = time.perf_counter(), {}
        if self._jobs:
            # A number that the user gave is a limit for the whole run.
            coming = sum(self._ledger.our_step(one)[0] == "report" for one in [*self._waiting])
            sharing = max(1, min(self._jobs, coming + len(self._running)))
            variables["ONEPRICE_JOBS"] = str(self._jobs // sharing)
        self._display.log(f"Running stage 'report-{name}'")
        stages.report(self._project, name, self._display, variables)
        return time.perf_counter() - started

    @contextmanager
    def _attempt(self, stage: Stage) -> Iterator[None]:
        """Let a failure hold up only the stages that need this one."""
        try:
            with dvc_errors():
                yield
        except Exception as error:
            if not isinstance(error, InputError | RunError | OSError):
                traceback.print_exc()
            name = self._ledger.our_step(stage)[1] or stage.addressing
            self._unfinished.add(stage)
            self._failures[name] = error
            if self._waiting or self._running:
                self._display.say(f"{name}: failed; the cause is given at the end")


def longest_first(project: Project, names: list[str]) -> list[str]:
    """Order studies by their last run time, or before any by how much code they use."""
    layouts = [Layout(project, name) for name in names]
    with suppress(InputError, KeyError):
        seconds = {one.name: read_record(one.summary)["seconds"] for one in layouts}
        return sorted(names, key=seconds.__getitem__, reverse=True)
    sizes = {
        one.name: sum(file.stat().st_size for path in code_used(one) for file in path.rglob("*.py"))
        for one in layouts
    }
    return sorted(names, key=sizes.__getitem__, reverse=True)


def _index() -> Any:
    # It brings in the plotting libraries, which a run with nothing to do can go without.
    return import_module("oneprice.pipeline.index")
