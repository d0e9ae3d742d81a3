"""Compile kernels with Numba, and cache them safely."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

# The file is read for its hash below; importing it shows the dependence to the workflow too.
from dcinverse.base import simd


def kernel(function: Callable[..., Any]) -> Any:
    """A compiled function, cached on disk. Call it with one set of argument types only.

    Numba's cache watches just the kernel's own file, and processors of two kinds that fill it at
    once can overwrite each other's entry. A tag in the name keeps the entries apart.
    """
    function.__qualname__ += f"_{_cache_tag()}"
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # No folder is writable: compile in every process.
        return numba.njit(nogil=True, error_model="numpy")(function)


def inline(function: Callable[..., Any]) -> Any:
    """A helper that is compiled into the kernels of its own file."""
    return numba.njit(forceinline=True, error_model="numpy")(function)


@cache
def _cache_tag() -> str:
    processor = [binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()]
    processor += [os.environ.get(name, "") for name in ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES")]
    source = Path(simd.__file__).read_bytes()
    return hashlib.sha256(source + " ".join(processor).encode()).hexdigest()[:10]
