"""Do these places form one market? Estimators for price data, imported on first use."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# The public names, by the package that defines them.
_EXPORTS = {
    "core.errors": ("InputError",),
    "core.settings": ("configure",),
    "data": ("deflate", "log_prices", "read_prices"),
    "borders": ("border_regression", "im_pesaran_shin", "levin_lin", "pair_dispersion"),
    "convergence": ("classify_convergence", "convergence_clubs"),
    "delineation": ("delineate", "engle_granger", "granger", "johansen", "nyblom_harvey"),
    "threshold": ("band_tar", "band_tar_pairs", "parity_bounds"),
    "unitroot": (
        "adf",
        "break_search",
        "kpss",
        "lumsdaine_papell",
        "perron",
        "phillips_perron",
        "zivot_andrews",
    ),
}
_HOME = {name: package for package, names in _EXPORTS.items() for name in names}

__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name in _HOME:
        return getattr(import_module(f"{__name__}.{_HOME[name]}"), name)
    if name in _EXPORTS:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
