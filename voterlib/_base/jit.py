"""How kernels are compiled: on first call, without the GIL, and cached on disk."""

import functools
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Scalar = TypeVar("_Scalar", bound=np.generic)

_OPTIONS = {"nogil": True, "error_model": "numpy"}
# numba does not document the options below, so the tests check what each does.
# Kernels allocate nothing, so reference counting can go: its atomic writes to shared arrays
# would make threads wait for each other.
_UNCOUNTED = {"_nrt": False}
# Entry points for Python and C would only make a helper slower to compile.
_UNWRAPPED = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


if numba.config.DISABLE_JIT:
    raise RuntimeError("voterlib's kernels are partly written in LLVM. Unset NUMBA_DISABLE_JIT.")


@functools.cache
def _fingerprint() -> str:
    """A checksum of the code that a kernel may have compiled in. Help text is no part of that."""
    package, checksum = Path(__file__).parents[1], 0
    for file in sorted(package.rglob("[!.]*.py")):  # an editor's lock files start with a dot
        if file.parent.name not in ("_cli", "_files"):
            code = re.sub(rb'(?s)""".*?"""', b"", file.read_bytes())
            checksum = zlib.crc32(bytes(file.relative_to(package)) + code, checksum)
    return f"{checksum:08x}"


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It may not allocate arrays."""
    # numba's cache notices edits to the kernel's own file only, so name it after the rest too.
    function.__qualname__ += "_" + _fingerprint()
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS, **_UNCOUNTED)(function))
    except RuntimeError:  # no folder is writable
        return cast(_Function, numba.njit(**_OPTIONS, **_UNCOUNTED)(function))


def inline(function: _Function) -> _Function:
    """Compile a function that only kernels call."""
    options = _OPTIONS | _UNCOUNTED | _UNWRAPPED
    return cast(_Function, numba.njit(forceinline=True, **options)(function))


def frozen(values: ArrayLike, dtype: type[_Scalar]) -> NDArray[_Scalar]:
    """A contiguous read-only view. numba would compile again for any other kind of array."""
    view = np.ascontiguousarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view
