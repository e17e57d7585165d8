"""How kernels are compiled: on first call, without the GIL, and cached on disk."""

import functools
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Scalar = TypeVar("_Scalar", bound=np.generic)

# Kernels allocate nothing, so reference counting can go: its atomic writes to shared arrays
# would make threads wait for each other.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


@functools.cache
def _fingerprint(folder: Path) -> str:
    """Checksum of every file that a kernel in `folder` can inline."""
    here = Path(__file__)
    shared = [here, here.with_name("_random.py"), here.with_name("_neighbours.py")]
    files = shared + ([] if folder == here.parent else sorted(folder.glob("*.py")))
    return f"{zlib.crc32(b''.join(file.read_bytes() for file in files if file.exists())):08x}"


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It may not allocate arrays."""
    # numba's cache notices edits to the kernel's own file only, so name it after the rest too.
    function.__qualname__ += "_" + _fingerprint(Path(function.__code__.co_filename).parent)
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable: compile in every process
        return cast(_Function, numba.njit(**_OPTIONS)(function))


def inline(function: _Function) -> _Function:
    """Compile a function that only kernels call."""
    hidden = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(_Function, numba.njit(**hidden, **_OPTIONS)(function))


def frozen(values: ArrayLike, dtype: type[_Scalar]) -> NDArray[_Scalar]:
    """A contiguous read-only view. numba would compile again for any other kind of array."""
    view = np.ascontiguousarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view
