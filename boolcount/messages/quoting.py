"""Users' text and file names, made fit to stand in a message."""

from __future__ import annotations

import difflib
import os
from collections.abc import Collection, Iterable, Mapping

from boolcount.errors import InputError

FilePath = str | os.PathLike[str]
LIKENESS = 0.8
"""That a name must have to be suggested. It allows a slip or two, and not another word."""


def printable(text: str) -> str:
    """The text with control characters made harmless, one character for one."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def shortened(text: str, width: int = 60) -> str:
    return printable(text if len(text) <= width else text[: width - 3] + "...")


def file_name(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError("expected the name of a file")
    return "standard input" if path == "-" else printable(os.fspath(path))


def one_of(
    choices: Collection[str], name: object, what: str, also: Mapping[str, str] | None = None
) -> str:
    """The choice that the name stands for, in any case or by a spelling in `also`."""
    also = also or {}
    plain = name.strip().lower() if isinstance(name, str) else ""
    if (meant := also.get(plain, plain)) in choices:
        return meant
    close = difflib.get_close_matches(shortened(plain), [*choices, *also], 1)
    hint = f"did you mean {also.get(close[0], close[0])!r}? " if close else ""
    raise InputError(
        f"unknown {what} {shortened(str(name))!r}; {hint}choose from {', '.join(choices)}"
    )


def listed(names: Iterable[str]) -> str:
    *others, last = list(names) or [""]
    return f"{', '.join(others)} and {last}" if others else last
