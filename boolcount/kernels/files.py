"""Compiled kernels on disk: one file for each signature and processor, with a checksum.

Numba's own store numbers its files in a shared index, so two processes that fill it at once can
leave one processor's code under another's key. It also trusts whatever it reads.

Putting ours in its place takes private names of Numba. They are all used here, and where one is
missing Numba's own store stays.
"""

from __future__ import annotations

import hashlib
import pickle
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba

_CHECKSUM_BYTES = hashlib.sha256().digest_size
NO_ALLOCATOR: dict[str, bool] = {}
"""The option that compiles without reference counts, which would slow every call of a helper."""
with suppress(AttributeError):
    NO_ALLOCATOR = {"_nrt": False} if numba.core.cpu.CPUTargetOptions._nrt else {}


class _KernelFiles:
    """Stands in for Numba's IndexDataCacheFile. A missing or damaged file means compiling again."""

    def __init__(self, folder: str, name: str, dumps: Callable[[Any], bytes]) -> None:
        self._folder, self._name, self._dumps = Path(folder), name, dumps

    def _path(self, key: object) -> Path:
        described = repr((key, numba.__version__, llvmlite.__version__)).encode()
        return self._folder / f"{self._name}.{hashlib.sha256(described).hexdigest()[:20]}.nbc"

    @staticmethod
    def _checksum(path: Path, payload: bytes) -> bytes:
        return hashlib.sha256(path.name.encode() + payload).digest()

    def load(self, key: object) -> Any:
        path = self._path(key)
        with suppress(OSError):
            content = path.read_bytes()
            if content[:_CHECKSUM_BYTES] == self._checksum(path, content[_CHECKSUM_BYTES:]):
                return pickle.loads(content[_CHECKSUM_BYTES:])
        return None

    def save(self, key: object, compiled: Any) -> None:
        path, payload = self._path(key), self._dumps(compiled)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}")
        try:
            draft.write_bytes(self._checksum(path, payload) + payload)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def take_over_cache(dispatcher: Any) -> None:
    try:
        store = dispatcher._cache
        _, load, save = store._cache_file, store._load_overload, store.save_overload
        ours = _KernelFiles(store.cache_path, store._impl.filename_base, numba.core.serialize.dumps)
    except AttributeError:  # it has no cache, or this Numba keeps it otherwise
        return

    def save_if_possible(*args: Any) -> None:
        with suppress(OSError):  # a full disk costs a recompilation, not the count
            save(*args)

    store._cache_file, store.save_overload = ours, save_if_possible
    if NO_ALLOCATOR:
        # Numba would first import all that it can compile, and start its allocator. A finished
        # kernel that never allocates needs neither.
        store.load_overload = load


def has_file(dispatcher: Any) -> bool:
    """For any processor. If that cannot be told, a kernel is taken to be on disk."""
    with suppress(AttributeError):
        store = dispatcher._cache
        return any(Path(store.cache_path).glob(f"{store._impl.filename_base}.*nbc"))
    return True
