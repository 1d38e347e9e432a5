"""How the twin's functions are compiled."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit

from engine.twin.kernel_cache import with_cache

# No reassociation, so that a lane's result does not depend on its neighbours or on the threads.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "nnan", "nsz"}, "nogil": True}
_INLINED_FROM = ("compiling.py", "equations.py", "fast_math.py", "lanes.py")

inlined = njit(forceinline=True, **_OPTIONS)


def kernel(function: Callable[..., None]) -> Any:
    """Compile and cache. numba checks only the kernel's own file for changes, so a checksum of the
    inlined files goes into its name.
    """
    sources = b"".join((Path(__file__).parent / name).read_bytes() for name in _INLINED_FROM)
    function.__qualname__ += f"_{zlib.crc32(sources):08x}"
    return with_cache(njit(**_OPTIONS)(function))


def cached(function: Callable[..., Any]) -> Any:
    """For a compiled function that is no part of the twin, with numba's usual arithmetic."""
    return with_cache(njit(nogil=True)(function))
