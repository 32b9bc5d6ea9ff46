"""The one way to compile a kernel."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba

from oneprice.core.kernel_cache import cache_for


def compiled(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile with numba: cached on disk, free of the GIL, and with NumPy's division by zero.

    Use as ``@compiled`` or ``@compiled(fastmath=...)``; options go to `numba.njit`.
    """
    if function is None:
        return partial(compiled, **options)
    kernel: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    kernel._cache = cache_for(function)
    return kernel
