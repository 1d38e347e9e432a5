"""numba's cache of compiled code, made to heal: what cannot be trusted is compiled again.

numba itself raises on a truncated file or a full disk, and would run code with a hole in it.
"""

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

from engine.core.compile_news import announce_compile


class _CheckedFiles(IndexDataCacheFile):
    """Each entry holds its checksum and its key, as a rebuilt index may point at another's file."""

    def save(self, key: object, data: object) -> None:
        content = self._dump((self._source_stamp, key, data))
        super().save(key, (zlib.crc32(content), content))

    def load(self, key: object) -> object:
        with suppress(Exception):  # unpickling damaged bytes can raise anything
            checksum, content = super().load(key)
            if zlib.crc32(content) == checksum:
                stamp, stored_key, data = pickle.loads(content)
                if (stamp, stored_key) == (self._source_stamp, key):
                    return data
        return None

    def _load_index(self) -> dict[object, str]:
        with suppress(Exception):
            index = super()._load_index()
            if set(index.values()) <= {self._data_name(n + 1) for n in range(len(index))}:
                return dict(index)
        return {}


class _HealingCache(FunctionCache):
    def __init__(self, function: object) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: object) -> object:
        """Unlike numba's own, it leaves the compiler unloaded, which is a third of a command."""
        rtsys.initialize(context)
        compiled = self._load_overload(signature, context)
        if compiled is None:
            announce_compile()
        return compiled

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


def with_cache(dispatcher: Any) -> Any:
    """In place of `cache=True`."""
    with suppress(RuntimeError, OSError):  # no folder can be written, so each start compiles
        dispatcher._cache = _HealingCache(dispatcher.py_func)
    return dispatcher
