"""Finished work units in a SQLite file. docs/long-runs.md describes the format.

A file belongs to one command. Within it, units are filed under their job's fingerprint, which
covers the grounded problem and its split, so a unit is only ever reused for the very same work.
Each run adds up its own copy of the units, by number, so two runs cannot count one twice.
"""

from __future__ import annotations

import os
import sqlite3
import stat
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from boolcount.errors import CheckpointError
from boolcount.messages.quoting import FilePath, file_name, shortened
from boolcount.work.context import stop_if_asked
from boolcount.work.job import Tally, fingerprint

VERSION = 1
_APPLICATION = b"bcnt"
_PATIENCE = 30.0
_SCHEMA = (
    f"PRAGMA application_id = {int.from_bytes(_APPLICATION)}",
    f"PRAGMA user_version = {VERSION}",
    "CREATE TABLE command (fingerprint TEXT NOT NULL, description TEXT NOT NULL)",
    "CREATE TABLE units (job TEXT, unit INTEGER, total INTEGER NOT NULL, tally TEXT NOT NULL,"
    " checksum TEXT NOT NULL, PRIMARY KEY (job, unit)) WITHOUT ROWID",
)
_NAMES = (
    "CREATE TABLE jobs (job TEXT PRIMARY KEY, method TEXT NOT NULL, question TEXT NOT NULL,"
    " strategy TEXT NOT NULL, checksum TEXT NOT NULL) WITHOUT ROWID"
)
"""Earlier releases ignore this table, and their files get it when they are opened."""
_PRINT_HEADER = """
import sys
try: sys.stdout.buffer.write(open(sys.argv[1], "rb").read(100))
except OSError as error: sys.exit(error.errno)
"""
_Row = tuple[str, int, int, str]


class Name(NamedTuple):
    """Whose a job is. All is empty for a job of an earlier release, until a method finds it."""

    method: str = ""
    question: str = ""
    strategy: str = ""


def _checksum(row: Sequence[object]) -> str:
    return fingerprint(*row)[:16]


def _is_busy(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY")


def _header(path: FilePath) -> bytes:
    """Read by another process: closing the file here would drop all our SQLite locks on it."""
    command = [sys.executable, "-I", "-S", "-c", _PRINT_HEADER, os.fspath(path)]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode:
        raise OSError(done.returncode, os.strerror(done.returncode))
    return done.stdout


class Checkpoint:
    def __init__(self, path: FilePath, command: str, description: str) -> None:
        self._name = file_name(path)
        self._lock = threading.Lock()
        self._pending: list[_Row] = []
        self.jobs: dict[str, tuple[int, dict[int, Tally]]] = {}
        """What the file held when opened: each job's number of units, and its finished ones."""
        self.names: set[Name] = set()
        """Of those jobs."""
        self._unsaved_names: list[tuple[str, ...]] = []
        self._require_our_header(path)
        try:
            self._db = sqlite3.connect(
                os.path.abspath(path), timeout=0.1, isolation_level=None, check_same_thread=False
            )
        except sqlite3.Error as error:
            raise CheckpointError(f"cannot open the checkpoint {self._name}: {error}") from None
        try:
            self._transact(lambda: self._load(command, description), _PATIENCE)
        except BaseException:
            self._db.close()
            raise

    def _refusal(self, reason: str) -> CheckpointError:
        return CheckpointError(f"{self._name} {reason}; it is left untouched, so name another file")

    def _require_our_header(self, path: FilePath) -> None:
        """SQLite may tidy a database just by opening it, so a foreign one never reaches it."""
        try:
            if not stat.S_ISREG(os.stat(path).st_mode):
                raise self._refusal("is not a regular file")
            header = _header(path)
        except FileNotFoundError:
            return
        except OSError as error:
            raise self._refusal(f"cannot be read ({error.strerror})") from None
        if header and (header[:16], header[68:72]) != (b"SQLite format 3\0", _APPLICATION):
            raise self._refusal("is not a boolcount checkpoint")

    def _transact(self, work: Callable[[], None], patience: float) -> bool:
        """Do the work atomically. With no patience, give up at once if another run is writing."""
        deadline = time.monotonic() + patience
        while True:
            try:
                self._db.execute("BEGIN IMMEDIATE")
                work()
                self._db.execute("COMMIT")
                return True
            except sqlite3.Error as error:
                if not _is_busy(error) or (patience and time.monotonic() > deadline):
                    raise self._failure(error) from None
            finally:
                with suppress(sqlite3.Error):
                    self._db.rollback()
            if not patience:
                return False
            stop_if_asked()

    def _failure(self, error: sqlite3.Error) -> CheckpointError:
        kind = getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_").split("_")[0]
        if kind not in ("FULL", "IOERR", "READONLY", "CANTOPEN", "BUSY"):
            return self._refusal(f"is damaged ({shortened(str(error))})")
        hint = "; is the disk full?" if kind in ("FULL", "IOERR") else "."
        return CheckpointError(
            f"cannot write the checkpoint {self._name}: {error}{hint} Saved units are kept"
        )

    def _load(self, command: str, description: str) -> None:
        query = self._db.execute
        (application,), (version,) = (
            query(f"PRAGMA {p}").fetchone() for p in ("application_id", "user_version")
        )
        if not application:
            for statement in (*_SCHEMA, _NAMES):
                query(statement)
            query("INSERT INTO command VALUES (?, ?)", (command, description))
            return
        if version != VERSION:
            raise self._refusal(f"has format version {version}, and this release reads {VERSION}")
        try:
            sound = query("PRAGMA integrity_check").fetchall() == [("ok",)]
            commands = query("SELECT fingerprint, description FROM command").fetchall()
            rows = query("SELECT job, unit, total, tally, checksum FROM units").fetchall()
            has_names = query("SELECT 1 FROM sqlite_master WHERE name = 'jobs'").fetchall()
            names = query("SELECT * FROM jobs").fetchall() if has_names else []
        except UnicodeDecodeError:
            raise self._refusal("is damaged") from None
        is_altered = any(_checksum(row[:-1]) != row[-1] for row in (*rows, *names))
        if not sound or len(commands) != 1 or is_altered:
            raise self._refusal("is damaged")
        if commands[0][0] != command:
            raise self._refusal(
                f"belongs to another problem ({shortened(str(commands[0][1]), 120)})"
            )
        for job, unit, total, tally, _ in rows:
            self.jobs.setdefault(job, (total, {}))[1][unit] = [int(x, 16) for x in tally.split()]
        if not has_names:
            query(_NAMES)
            self._insert_names([(job, *Name()) for job in self.jobs])
            names = query("SELECT * FROM jobs").fetchall()
        self.names = {Name(*row[1:-1]) for row in names if row[0] in self.jobs}

    def _insert_names(self, rows: Sequence[tuple[str, ...]]) -> None:
        signed = [(*row, _checksum(row)) for row in rows]
        self._db.executemany("INSERT OR REPLACE INTO jobs VALUES (?, ?, ?, ?, ?)", signed)

    def name(self, job: str, method: str, question: str, strategy: str) -> None:
        self._unsaved_names.append((job, method, question, strategy))

    def add(self, job: str, unit: int, total: int, tally: Tally) -> None:
        self._pending.append((job, unit, total, " ".join(f"{x:x}" for x in tally)))

    def flush(self, patience: float = 0.0) -> None:
        with self._lock:
            rows = [(*row, _checksum(row)) for row in self._pending[:]]
            names = self._unsaved_names[:]

            def insert() -> None:
                self._insert_names(names)
                self._db.executemany("INSERT OR IGNORE INTO units VALUES (?, ?, ?, ?, ?)", rows)

            if (rows or names) and self._transact(insert, patience):
                del self._pending[: len(rows)], self._unsaved_names[: len(names)]

    def close(self, patience: float) -> None:
        try:
            self.flush(patience)
        finally:
            with self._lock:
                self._db.close()
