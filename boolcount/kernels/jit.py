"""How kernels are compiled, cached and announced.

Kernels release the GIL and never allocate, so plain threads run them side by side. Numba caches
each one beside its source, or else in the user's cache folder. With NUMBA_BOUNDSCHECK=1 they check
every index, those of buffers and vectors too, and are cached under other names.
"""

from __future__ import annotations

import gc
import hashlib
import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.extending import is_jitted

from boolcount.errors import OutOfReachError
from boolcount.kernels import files
from boolcount.kernels.inlining import inlined
from boolcount.work.context import current
from boolcount.work.progress import compilation
from boolcount.work.turns import COMPILING

Array = Any
IS_CHECKED = bool(numba.config.BOUNDSCHECK)
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **files.NO_ALLOCATOR}
_KERNELS: set[int] = set()
"""The ids of our dispatchers. The listener below also hears of the caller's own."""


class _NotCompiledError(OutOfReachError):
    """No smaller n would help, so it is passed on without that advice."""


@cache
def _revision(folder: Path) -> str:
    """A digest of all that a kernel in the folder may inline: Numba would miss other files."""
    package = Path(__file__).parents[1]
    folders = [above for above in (folder, *folder.parents) if package in above.parents]
    sources = [file for each in {*folders, package / "kernels"} for file in each.glob("*.py")]
    sources = sorted([*sources, package / "models/constraints/circuit.py"])
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    return digest[:10] + "_checked" * IS_CHECKED


def _private_temporary_folder() -> str:
    """Cached code is executed, so the folder must be ours alone."""
    folder = Path(tempfile.gettempdir(), f"boolcount-kernels-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode != stat.S_IFDIR | 0o700:
        raise PermissionError(folder)
    return str(folder)


def _cached(function: Callable[..., Any]) -> Any:
    with suppress(RuntimeError):  # raised if neither the package nor the home folder is writable
        return numba.njit(cache=True, **_OPTIONS)(function)
    configured = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = _private_temporary_folder()
        return numba.njit(cache=True, **_OPTIONS)(function)
    except (OSError, RuntimeError, AttributeError):
        return numba.njit(**_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = configured


def _refuse(*_: Any) -> None:
    raise _NotCompiledError(
        "NUMBA_DISABLE_JIT is set, and kernels use vector instructions that Python cannot run; "
        "unset it, or choose a solver with --method"
    )


def kernel(function: Callable[..., Any]) -> Any:
    """A compiled function that Python calls."""
    if numba.config.DISABLE_JIT:
        return _refuse
    revision = _revision(Path(function.__code__.co_filename).parent)
    function.__qualname__ += f"_{revision}"  # it names the cache files
    files.take_over_cache(dispatcher := _cached(function))
    _KERNELS.add(id(dispatcher))
    return dispatcher


def helper(function: Callable[..., Any]) -> Any:
    """A compiled function that kernels inline."""
    return inlined(function, **_OPTIONS)


def aligned_zeros(shape: int | tuple[int, ...], dtype: Any = np.uint64) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


def is_ready(dispatcher: Any) -> bool:
    """Whether a kernel can run without being compiled first."""
    return dispatcher is _refuse or bool(dispatcher.signatures) or files.has_file(dispatcher)


def _helpers_of(dispatcher: Any, found: set[Any]) -> set[Any]:
    """Adds those that it calls, at any depth, and that are not compiled yet."""
    names, scope = dispatcher.py_func.__code__.co_names, dispatcher.py_func.__globals__
    named: list[Any] = [scope.get(name) for name in names]
    modules = [value for value in named if isinstance(value, ModuleType)]
    named += (vars(module).get(name) for module in modules for name in names)
    for value in named:
        if is_jitted(value) and not value.signatures and value not in found:
            found.add(value)
            _helpers_of(value, found)
    return found


class _Announcer(event.Listener):
    """Numba compiles one function at a time, though one kernel may call for another meanwhile."""

    def __init__(self) -> None:
        self._kernel: Any = None
        """The outermost one that is being compiled."""
        self._waiting: set[Any] = set()
        self._meanwhile = ExitStack()

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if id(dispatcher) in _KERNELS and self._kernel is None:
            self._kernel, self._waiting = dispatcher, _helpers_of(dispatcher, {dispatcher})
            self._meanwhile.enter_context(current().turn.spending(COMPILING))
            if gc.isenabled():
                gc.disable()  # it would spend a tenth of the time on objects that are all in use
                self._meanwhile.callback(gc.enable)
            current().notify("compiling kernels for this machine; later runs will reuse them")
            compilation.under_way = dispatcher.py_func.__name__, 0, len(self._waiting)

    def on_end(self, ended: Any) -> None:
        if (dispatcher := ended.data["dispatcher"]) is self._kernel:
            self._kernel = compilation.under_way = None
            self._meanwhile.close()
        elif compilation.under_way:
            self._waiting.discard(dispatcher)
            name, _, functions = compilation.under_way
            compilation.under_way = name, functions - len(self._waiting), functions


event.register("numba:compile", _Announcer())
