"""Import paths of earlier releases, which lead to where the modules are now."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

# A package takes its modules with it.
MOVED = {
    "borders.asymptotic": "unitroot.panel.asymptotic",
    "borders.bias": "unitroot.panel.bias",
    "borders.kernels": "unitroot.panel.kernels",
    "borders.panel": "unitroot.panel.procedure",
    "borders.panel_results": "unitroot.panel.results",
    "data.reader.coordinates": "data.reader.places",
    "delineation.distributions": "core.distributions",
    "delineation.seasons": "core.seasons",
    "delineation.stationarity": "cointegration.common_trends",
    "delineation.two_step": "cointegration.two_step",
    "delineation.var": "cointegration.var",
    "threshold.arranged": "threshold.sorted_margins",
    "threshold.cells": "threshold.general_search",
    "transmission.linear.responses": "cointegration.var.responses",
    "transmission.process": "cointegration.var.process",
    "transmission.sample": "cointegration.var.sample",
    "transmission.stacks": "cointegration.var.stacks",
}

_PACKAGE = Path(__file__).parent
# What only the notebooks of release 0.2.0 call, laid out as it was in `oneprice.studies`.
_RETIRED = "oneprice.released.v0_2"


def _exists(module: str) -> bool:
    stem = _PACKAGE.joinpath(*module.split(".")[1:])
    return (stem / "__init__.py").is_file() or stem.with_name(f"{stem.name}.py").is_file()


def retired_part(module: str) -> str | None:
    """Return the module of `oneprice.released` that holds what has left a study's module."""
    if not module.startswith("oneprice.studies."):
        return None
    retired = module.replace("oneprice.studies", _RETIRED, 1)
    return retired if _exists(retired) else None


def retired_names(module: str) -> Callable[[str], Any]:
    """Return a ``__getattr__`` for a study's module, some of whose names have left it."""

    def find(name: str) -> Any:
        retired = None if name.startswith("_") else retired_part(module)
        if retired and hasattr(holder := import_module(retired), name):
            return getattr(holder, name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


def current_name(module: str) -> str:
    """Return the name that a module has now."""
    if (retired := retired_part(module)) and not _exists(module):
        return retired
    for old, new in MOVED.items():
        if f"{module}.".startswith(f"oneprice.{old}."):
            return f"oneprice.{new}{module.removeprefix(f'oneprice.{old}')}"
    return module


class _Forwarder:
    """Finds a module under its old name, and gives the very module of the new one."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return None if current_name(name) == name else ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(current_name(module.__name__))


class _StudyForwarder:
    """Makes a module of a study, as a released notebook imports it, from `oneprice.released`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return None if self._contents(name) is None else ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update(self._contents(module.__name__) or {})

    @staticmethod
    def _contents(name: str) -> dict[str, object] | None:
        match name.split("."):
            case ["oneprice", "studies", study, module] if find_spec(f"oneprice.released.{study}"):
                return import_module(f"oneprice.released.{study}").MODULES.get(module)
        return None


def forward_old_paths() -> None:
    """Make the old paths importable."""
    # First, or a moved package's modules would be found in its folder and loaded a second time.
    sys.meta_path.insert(0, _Forwarder())
    sys.meta_path.append(_StudyForwarder())
