"""numba's cache, made to notice edits and to survive damage.

numba looks only at a function's own file, though the function holds the code and the constants of others. It also
trusts whatever it finds in the cache.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

MODEL = Path(__file__).parents[2] / "core" / "model"
BORROWED_FROM = (MODEL / "arrays.py", MODEL / "train_mix.py")  # compiled code takes constants and functions from these


@cache
def _sources_digest(folder: Path) -> bytes:
    files = [*sorted(folder.glob("*.py")), *BORROWED_FROM]
    return sha256(b"".join(sha256(file.read_bytes()).digest() for file in files)).digest()


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """An entry carries its key and a checksum, since damaged machine code would crash the process that loads it."""

    def _checksum(self, code: bytes) -> bytes:
        return sha256(self._source_stamp + code).digest()

    def save(self, key: object, data: object) -> None:
        code = self._dump(data)
        super().save(key, (key, self._checksum(code), code))

    def load(self, key: object) -> Any:
        if (entry := super().load(key)) is None:
            return None
        stored_key, checksum, code = entry
        return pickle.loads(code) if stored_key == key and checksum == self._checksum(code) else None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # unpickling damaged bytes can raise anything
            return {}


class SturdyCache(FunctionCache):  # type: ignore[misc]
    """Stale after an edit to any file in the function's folder. What it cannot read is compiled again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        digest = _sources_digest(Path(function.__code__.co_filename).parent)
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, digest)

    def load_overload(self, signature: object, context: object) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(OSError):  # a full disk costs the next run a compile, and this one nothing
            super().save_overload(signature, compiled)
