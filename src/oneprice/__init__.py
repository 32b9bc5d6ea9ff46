"""Do these places form one market? Estimators for price data, imported on first use."""

from importlib import import_module
from typing import Any

from oneprice.moved import forward_old_paths

__version__ = "0.1.0"

forward_old_paths()

# The public names, by the package that defines them.
_EXPORTS = {
    "core.errors": ("InputError",),
    "core.settings": ("configure",),
    "data": ("deflate", "log_prices", "read_prices"),
    "borders": ("border_regression", "pair_dispersion"),
    "convergence": ("classify_convergence", "convergence_clubs"),
    "cointegration": ("engle_granger", "johansen", "nyblom_harvey"),
    "delineation": ("delineate", "granger"),
    "threshold": ("band_tar", "band_tar_pairs", "parity_bounds"),
    "unitroot": (
        "adf",
        "break_search",
        "im_pesaran_shin",
        "kpss",
        "levin_lin",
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
