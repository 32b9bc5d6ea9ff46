"""DVC's account of what is current, kept through its Python interface.

`dvc repro` runs one stage at a time, each in a new process. To do better, `oneprice run` asks DVC
which stages have changed, runs them itself, and enters them in dvc.lock as DVC would.
That rests on DVC's insides, so with an untested version `plain_dvc` takes over.
"""

import logging
import shutil
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

from oneprice.core.errors import RunError
from oneprice.core.files import replacing
from oneprice.pipeline import plain_dvc
from oneprice.pipeline.dvc_file import is_ours

Stage = Any


@contextmanager
def open_ledger(root: Path) -> Iterator["Ledger"]:
    """Hold DVC's lock on a project, with its root as the working directory."""
    if not plain_dvc.is_tested():
        raise RunError(
            f"{plain_dvc.untested()}, so it cannot be asked which reports are current. "
            f"Install one that is: {plain_dvc.INSTALL}"
        )
    from dvc.repo import Repo, lock_repo

    # This leaves out its advice to `git add`, and its own bars. What stops it is raised.
    for name in ("dvc", "dvc_data", "dvc_objects"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with (
        chdir(root),
        dvc_errors(),
        Repo(str(root)) as repo,
        lock_repo(repo),
        repo.scm_context(quiet=True),
    ):
        yield Ledger(repo)


@contextmanager
def dvc_errors() -> Iterator[None]:
    """Turn DVC's refusals into messages."""
    from dvc.exceptions import DvcException

    try:
        yield
    except DvcException as error:
        causes = [str(one) for one in (error, error.__cause__) if one]
        raise RunError(f"DVC: {': '.join(causes)}") from None


def is_made_by_a_stage(root: Path, path: Path) -> bool:
    """Say whether `path` is, or lies in, an output that DVC knows of."""
    if not (root / ".dvc").is_dir():
        return False
    outputs = _outputs(root) if plain_dvc.is_tested() else plain_dvc.declared_outputs(root)
    return any(path.resolve().is_relative_to(output.resolve()) for output in outputs)


def _outputs(root: Path) -> list[Path]:
    from dvc.exceptions import DvcException
    from dvc.repo import Repo

    try:
        with Repo(str(root), config={"core": {"no_scm": True}}) as repo:
            return [Path(output.fs_path) for output in repo.index.outs]
    except DvcException:
        return []


class Ledger:
    """A project's stages, and what dvc.lock says of them.

    Attributes
    ----------
    stages : dict
        Those of the project's dvc.yaml, by name.
    """

    def __init__(self, repo: Any) -> None:
        from dvc.repo.reproduce import get_active_graph

        self._repo = repo
        self._graph = get_active_graph(repo.index.graph)
        self.stages = {one.name: one for one in self._graph if one.path_in_repo == "dvc.yaml"}

    def needs(self, stage: Stage) -> list[Stage]:
        """Return the stages that make what this one reads."""
        return list(self._graph.successors(stage))

    def leading_to(self, targets: list[Stage]) -> list[Stage]:
        """Return some stages and all that they need, each after those that it needs."""
        from dvc.repo.reproduce import plan_repro

        return plan_repro(self._graph, targets) if targets else []

    def our_step(self, stage: Stage) -> tuple[str, str]:
        """Return a stage's step and study; nothing if it is the user's, or altered or frozen."""
        if stage.path_in_repo != "dvc.yaml" or stage.frozen or not is_ours(stage.name, stage.cmd):
            return "", ""
        step, _, study = stage.name.partition("-")
        return step, study

    def changed_paths(self, stage: Stage) -> set[Path]:
        """Return the dependencies and outputs that are not as dvc.lock has them."""
        entries = stage.outs if stage.frozen else [*stage.deps, *stage.outs]
        return {Path(entry.fs_path) for entry in entries if entry.workspace_status()}

    def inputs(self) -> set[Path]:
        """Return what the stages of dvc.yaml read, less what any of them makes."""
        stages = self.stages.values()
        made = [Path(output.fs_path) for stage in stages for output in stage.outs]
        read = {Path(dep.fs_path) for stage in stages for dep in stage.deps if dep.is_in_repo}
        return {path for path in read if not any(map(path.is_relative_to, made))}

    def begin(self, stage: Stage, blocks: Mapping[str, Any], *, all_there: bool = True) -> None:
        """Take note of a stage's inputs, with `blocks` in place of those of params.yaml.

        This is done before the stage runs, so that an edit made meanwhile counts as a change.
        """
        stage.remove_outs()
        stage.save_deps(allow_missing=not all_there)
        for dependency in stage.params:
            if dependency.def_path == "params.yaml":
                dependency.fill_values({**dependency.hash_info.value, **blocks})

    def record(self, stage: Stage) -> None:
        """Enter a finished stage in dvc.lock, and copy its outputs to DVC's cache."""
        stage.save_outs()
        stage.commit(relink=False)
        self._write_lock(stage)

    def reproduce(self, stage: Stage) -> None:
        """Have DVC itself run a stage."""
        from dvc.stage.exceptions import StageCmdFailedError

        try:
            done = stage.reproduce(run_cache=False, run_env={"PATH": plain_dvc.search_path()})
        except StageCmdFailedError as error:
            # DVC leaves Ctrl-C to the stage's command.
            if str(error).endswith(tuple(f" {code}" for code in plain_dvc.INTERRUPTED)):
                raise KeyboardInterrupt from None
            raise
        if done and stage.path_in_repo == "dvc.yaml":
            self._write_lock(stage)
        elif done:
            stage.dump(update_pipeline=False)

    def _write_lock(self, stage: Stage) -> None:
        """Do as DVC does, but on a copy, so that a kill cannot leave half a file."""
        from dvc.stage.serialize import to_lockfile
        from dvc.utils.serialize import modify_yaml

        lock = Path(self._repo.root_dir) / "dvc.lock"
        with replacing(lock) as partial:
            if lock.exists():
                shutil.copyfile(lock, partial)
            with modify_yaml(str(partial)) as contents:
                contents.setdefault("schema", "2.0")
                contents.setdefault("stages", {}).update(to_lockfile(stage))
        self._repo.scm_context.track_file(lock.name)
