"""numba's disk cache, made safe: whatever cannot be read or written is compiled instead."""

import contextlib
import pickle
import zlib
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class _Sealed:
    """Stands in for numba's files, and stores each entry with its key and a checksum.

    LLVM would crash on damaged machine code. And two processes that save at once can leave the
    index pointing to the other's entry.
    """

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def save(self, key: object, entry: object) -> None:
        data = dumps((key, entry))
        self._files.save(key, (zlib.crc32(data), data))

    def load(self, key: object) -> object:
        checksum, data = self._files.load(key) or (None, b"")
        if checksum != zlib.crc32(data):
            return None
        stored_key, entry = pickle.loads(data)
        return entry if stored_key == key else None


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _Sealed(self._cache_file)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # a damaged pickle can raise anything
            with contextlib.suppress(OSError):
                self.flush()  # or saving would trip over the same index
            return None

    def save_overload(self, *arguments: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(*arguments)


def keep_on_disk(dispatcher: Any) -> None:
    """Cache what `dispatcher` compiles, if any folder is writable."""
    with contextlib.suppress(RuntimeError, OSError):
        dispatcher._cache = _ForgivingCache(dispatcher.py_func)  # noqa: SLF001
