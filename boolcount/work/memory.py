"""How much memory work may take, so that what cannot fit is refused before it starts."""

from __future__ import annotations

import os
import re
import sys
from contextlib import AbstractContextManager
from dataclasses import replace

from boolcount.errors import InputError, OutOfMemoryError
from boolcount.work import control_groups
from boolcount.work.context import current, entered

_UNITS = {"": 1, "K": 2**10, "M": 2**20, "G": 2**30, "T": 2**40}


def budget() -> int:
    """The bytes left on the machine, in the control group, and under the limits of a Dask worker,
    of ulimit and of BOOLCOUNT_MEMORY."""
    import psutil

    process = psutil.Process()
    limits = [psutil.virtual_memory().available, *control_groups.free_memory()]
    limits.append(max(0, current().most_memory - process.memory_info().rss))
    if sys.platform == "linux":
        address_space = process.rlimit(psutil.RLIMIT_AS)[0]
        if address_space != psutil.RLIM_INFINITY:
            limits.append(max(0, address_space - process.memory_info().vms))
    if setting := os.environ.get("BOOLCOUNT_MEMORY"):
        match = re.fullmatch(r"(\d{1,15}(?:\.\d+)?) ?([KMGT]?)(?:I?B)?", setting.upper())
        if not match:
            raise InputError(f"BOOLCOUNT_MEMORY must be a size such as 4G, not {setting!r}")
        limits.append(int(float(match[1]) * _UNITS[match[2]]))
    return int(min(limits))


def at_most(size: int) -> AbstractContextManager[object]:
    """Within it, the budget is at most so many bytes for each job."""
    import psutil

    most = psutil.Process().memory_info().rss + size * current().jobs
    return entered(replace(current(), most_memory=min(current().most_memory, most)))


def require(size: int, purpose: str) -> None:
    if size > 2**24 and size > (free := budget()):
        raise OutOfMemoryError(
            f"{purpose} needs about {size >> 20} MiB of memory, and {free >> 20} MiB is available"
        )


class Gauge:
    """How the process grows from now on."""

    def __init__(self, most: int) -> None:
        import psutil

        self.room = min(most, budget() * 3 // 4)
        self._process = psutil.Process()
        self._first, self.grown = self._process.memory_info().rss, 0

    def growth(self) -> int:
        """The bytes since the last call."""
        before, self.grown = self.grown, self._process.memory_info().rss - self._first
        return self.grown - before
