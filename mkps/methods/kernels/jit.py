"""How kernels are compiled.

``_nrt`` and a dispatcher's ``_cache`` are private to Numba. That is why pyproject.toml allows only the versions
of Numba that were tested.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from mkps.methods.kernel_cache import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])

# Without the runtime (_nrt) arrays are not reference-counted, which makes calls and compiling much faster.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}

# Numba compiles a callee once more for each literal number passed to it, unless the number is wrapped in this.
whole = cast(Callable[[int | np.integer], int], np.int64)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk. It releases the GIL, so that it can be halted."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = cache_for(function)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """As ``inner``, for a function with one caller and large callees, which are then compiled one time less."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def hot(function: Function) -> Function:
    """As ``inner``, for a step of an innermost loop, where passing its arrays would cost more than its work."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def vectorised(function: Function) -> Function:
    """As ``inner``, for a loop over finite floats that may run in any order."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, fastmath=True, **_OPTIONS)(function))
