"""The files of the cache: one for each function and processor, with a checksum.

numba's own files have none. A short one raises, and one with a wrong byte would be run as it is.
"""

import hashlib
import os
import pickle
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class CodeCache(FunctionCache):  # type: ignore[misc]
    """numba's cache of one function, in which a damaged file counts as a missing one."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        super().__init__(function)
        self._cache_file = _CodeFiles(folder / f"{function.__module__}.{function.__qualname__}")

    def holds(self, signature: Any, context: Any) -> bool:
        """Whether the function can be loaded for this signature and processor."""
        return self._cache_file.read(self._index_key(signature, context.codegen())) is not None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Keep the compiled function if the disk allows. Otherwise the next process compiles it again."""
        with suppress(OSError):
            super().save_overload(sig, data)


class _CodeFiles:
    """The files of one function. numba's key holds the signature, the processor and the bytecode."""

    def __init__(self, stem: Path) -> None:
        self._stem = stem

    def read(self, key: object) -> bytes | None:
        path = self._path(key)
        try:
            data = path.read_bytes()
        except OSError:
            return None
        checksum, code = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        return code if checksum == _checksum(path, code) else None

    def load(self, key: object) -> Any:
        code = self.read(key)
        return code and pickle.loads(code)

    def save(self, key: object, compiled: Any) -> None:
        path = self._path(key)
        code = dumps(compiled)
        draft = path.with_suffix(f".{secrets.token_hex(8)}")
        try:
            draft.write_bytes(_checksum(path, code) + code)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        variant = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return Path(f"{self._stem}.{variant}.code")


def _checksum(path: Path, code: bytes) -> bytes:
    """It covers the name too, so that another function's file does not pass."""
    return hashlib.sha256(os.fsencode(path.name) + code).digest()
