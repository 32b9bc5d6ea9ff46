"""The one way to compile a kernel."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba

# The first and the last release on whose internals `kernel_compiler` is known to work.
TESTED_NUMBA = ((0, 61), (0, 68))

# All stated, or a kernel would inherit them from whichever caller came first.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": False,
    "forceinline": False,
}


def compiled(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile with numba: cached on disk, free of the GIL, and with NumPy's division by zero.

    Use as ``@compiled`` or ``@compiled(fastmath=...)``; options are those of `numba.njit`. Give
    ``_nrt=False`` to a kernel that neither makes nor returns an array: it skips reference counts.
    An untested numba gets plain `numba.njit`, which compiles more slowly and keeps nothing.
    """
    if function is None:
        return partial(compiled, **options)
    tested = TESTED_NUMBA[0] <= numba.version_info.short <= TESTED_NUMBA[1]
    if not tested or numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        options.pop("_nrt", None)
        return numba.njit(**_OPTIONS | options)(function)
    from oneprice.core.kernel_compiler import Kernel

    return Kernel(function, _OPTIONS | options)
