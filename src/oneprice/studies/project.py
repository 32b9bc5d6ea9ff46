"""A project folder: its studies, their parameters, and where each thing lives."""

import importlib.util
import os
import pkgutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, Self

from ruamel.yaml import YAML, YAMLError

from oneprice.core.errors import InputError, nearest
from oneprice.studies.definition import Study
from oneprice.studies.parameters import StudyParameters

_HERE = Path(__file__).parent


def parse_yaml(text: str, origin: str) -> Any:
    """Read YAML by the rules that DVC reads it by."""
    try:
        return YAML(typ="safe").load(text)
    except (YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", error)
        raise InputError(f"{origin} is not valid YAML{where}: {problem}.") from None


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Apply changes, whose keys may reach into a block (``read.sheet``), to a copy of `base`."""
    result = dict(base)
    for key, value in changes.items():
        name, _, rest = key.partition(".")
        inner = result.get(name)
        result[name] = (
            merged(inner if isinstance(inner, dict) else {}, {rest: value}) if rest else value
        )
    return result


def located(root: Path, name: str) -> Path:
    """Return the file that a parameter names: from the project's root, or beside the notebooks."""
    path = Path(name).expanduser()
    # JupyterLab puts an uploaded file beside the notebook.
    beside = root / "notebooks" / path
    return beside if beside.is_file() and not (root / path).exists() else root / path


@dataclass(frozen=True)
class Project:
    """The folder that holds params.yaml. Without that file, studies have their own defaults."""

    root: Path

    @classmethod
    def around(cls) -> Self:
        """Return the project that the working directory lies in, or else that directory."""
        if given := os.environ.get("ONEPRICE_PROJECT"):
            return cls(Path(given))
        here = Path.cwd()
        roots = (folder for folder in (here, *here.parents) if (folder / "params.yaml").is_file())
        return cls(next(roots, here))

    @property
    def raw(self) -> Path:
        """The source files, as downloaded."""
        return self.root / "data" / "raw"

    @property
    def reports(self) -> Path:
        """Everything that a run produces but the figures."""
        return self.root / "reports"

    @property
    def work(self) -> Path:
        """The pipeline's own state, all of which can be deleted."""
        return self.root / ".oneprice"

    @cached_property
    def blocks(self) -> dict[str, Any]:
        """The contents of params.yaml, a block for each study."""
        path = self.root / "params.yaml"
        if not path.is_file():
            return {}
        blocks = parse_yaml(path.read_text(encoding="utf-8-sig"), "params.yaml") or {}
        if not isinstance(blocks, dict):
            raise InputError("params.yaml must hold a block of parameters for each study.")
        return {str(name): block for name, block in blocks.items()}

    def study_sources(self) -> dict[str, Path]:
        """Return where each available study is defined; the project's own come last."""
        packages = (module.name for module in pkgutil.iter_modules([str(_HERE)]) if module.ispkg)
        paths = [_HERE / package for package in packages]
        paths += sorted((self.root / "studies").glob("[!_]*.py"))
        return {path.stem.replace("_", "-"): path for path in paths}

    def study(self, name: str) -> Study:
        """Return a study's definition."""
        sources = self.study_sources()
        if name not in sources:
            raise InputError(
                f"There is no study '{name}'. Did you mean '{nearest(name, sources)}'? "
                f"The studies are: {', '.join(sources)}."
            )
        path = sources[name]
        if path.is_dir():
            return import_module(f"{__package__}.{path.name}").STUDY
        study = getattr(_import_own_module(path), "STUDY", None)
        if not isinstance(study, Study) or study.name != name:
            raise InputError(f'studies/{path.name} must define STUDY = Study(name="{name}", ...).')
        return study

    def parameters(self, name: str, changes: Mapping[str, Any] | None = None) -> StudyParameters:
        """Return a study's checked parameters: its defaults, then params.yaml, then `changes`."""
        model = self.study(name).parameters
        block = self.blocks.get(name) or {}
        if not isinstance(block, dict):
            raise InputError(f"In params.yaml, '{name}' must be a block of `key: value` lines.")
        return model.checked(merged(model.defaults() | block, changes or {}), name)


def _import_own_module(path: Path) -> Any:
    """Import a project's ``studies/<name>.py`` so that its notebook can too, from any folder."""
    if (root := str(path.parents[1])) not in sys.path:
        sys.path.append(root)
    name = f"studies.{path.stem}"
    if getattr(sys.modules.get(name), "__file__", None) != str(path):
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec and spec.loader
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(module)
        except Exception as error:
            del sys.modules[name]
            raise InputError(f"studies/{path.name} cannot be imported: {error!r}") from error
    return sys.modules[name]
