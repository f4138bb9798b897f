"""Users' text and file names, made fit to stand in a message."""

from __future__ import annotations

import os

from boolcount.errors import InputError

FilePath = str | os.PathLike[str]


def printable(text: str) -> str:
    """The text with control characters made harmless, one character for one."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def shortened(text: str, width: int = 60) -> str:
    return printable(text if len(text) <= width else text[: width - 3] + "...")


def file_name(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError("expected the name of a file")
    return "standard input" if path == "-" else printable(os.fspath(path))
