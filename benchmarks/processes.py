"""Whole commands: wall time and peak memory, start-up included."""

import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

Row = dict[str, str]
COMMAND = [sys.executable, "-m", "boolcount"]
MONOTONE = "forall x, y: x <= y -> (f(x) -> f(y))"
UNION_CLOSED = "forall x, y: f(x) & f(y) -> f(x | y)"
UNATE = (
    "forall i in vars: (forall x: f(x & ~e(i)) -> f(x | e(i)))"
    " | (forall x: f(x | e(i)) -> f(x & ~e(i)))"
)
FORMULAS = {
    "monotone": ([MONOTONE], 7),
    "balanced monotone": ([MONOTONE, "count(x: f(x)) == 64"], 7),
    "self-dual monotone": ([MONOTONE, "forall x: f(x) ^ f(~x)"], 7),
    "Horn": (["forall x, y: f(x) & f(y) -> f(x & y)"], 6),
    "unate": ([UNATE], 6),
    "closed under majority": (["forall x, y, z: f(x) & f(y) & f(z) -> f(x&y | x&z | y&z)"], 6),
}


class Cost(NamedTuple):
    seconds: float
    mebibytes: int
    printed: str

    def row(self, what: str) -> Row:
        return {"command": what, "seconds": f"{self.seconds:.2f}", "peak MiB": str(self.mebibytes)}


def measure(
    *args: object,
    code: int | None = 0,
    settings: dict[str, str] | None = None,
    checkout: str | None = None,
    program: Sequence[str] = COMMAND,
) -> Cost:
    """With `checkout`, the command is that of the release in this folder."""
    environment = {**os.environ, **(settings or {})}
    quiet, started = subprocess.DEVNULL, time.perf_counter()
    process = subprocess.Popen(
        [*program, *map(str, args)],
        stdout=subprocess.PIPE,
        stderr=quiet,
        env=environment,
        cwd=checkout,
    )
    assert process.stdout
    printed = process.stdout.read().decode().strip()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if code not in (None, process.returncode):
        raise SystemExit(f"{args} ended with {process.returncode}")
    mebibytes = usage.ru_maxrss >> (20 if sys.platform == "darwin" else 10)
    return Cost(time.perf_counter() - started, mebibytes, printed)


def best(*args: object, code: int = 0) -> Cost:
    """The best of three; the first also compiles whatever is missing."""
    return min(measure(*args, code=code) for _ in range(3))


def first_use() -> Iterator[Row]:
    """Each command with an empty cache of kernels, and again with what that run left in it."""
    for command in (
        ["verify", "balanced", "unate", "-n", "5"],
        ["verify", UNION_CLOSED, "-n", "3..5"],
        ["table", "--max-n", "7"],
        *(["count", "horn", "-n", "5", "--method", m] for m in ("enum", "population", "lift")),
    ):
        with tempfile.TemporaryDirectory() as cache:
            first, second = (measure(*command, settings={"NUMBA_CACHE_DIR": cache}) for _ in "12")
        times = {"first": f"{first.seconds:.1f}", "second": f"{second.seconds:.1f}"}
        yield {"command": " ".join(command), **times}


def commands() -> Iterator[Row]:
    for text in (
        "--help",
        "count balanced nondegenerate -n 8",
        "count balanced monotone -n 7",
        "table --max-n 7",
        "count monotone -n 8",
    ):
        yield best(*text.split()).row(text)
    for text in ("table --max-n 8", "table --max-n 7 --verify", "verify balanced monotone -n 8"):
        yield measure(*text.split()).row(text)
    for text in ("count horn balanced -n 8", "count matroid -n 12"):
        yield measure(*text.split(), code=3).row(f"{text} (refused)")


def by_enum() -> Iterator[Row]:
    for name, (formulas, n) in FORMULAS.items():
        yield best("count", *formulas, "-n", n, "--method", "enum").row(
            f"enum, formula for {name}, n={n}"
        )


def checkpoints() -> Iterator[Row]:
    plain, saved = [], []
    for _ in range(3):
        plain.append(measure("table", "--max-n", 8))
        with tempfile.TemporaryDirectory() as folder:
            saved.append(measure("table", "--max-n", 8, "--checkpoint", Path(folder, "run.db")))
    for what, cost in (("table --max-n 8", min(plain)), ("with --checkpoint", min(saved))):
        yield cost.row(what) | {"ratio": f"{cost.seconds / min(plain).seconds:.3f}"}


def stopping() -> Iterator[Row]:
    for method, problem in {
        "sat": "monotone -n 6",
        "cpsat": "monotone -n 6",
        "bdd": "unate -n 6",
        "ganak": "horn -n 6",
        "enum": "monotone f(e(7))->f(e(6)) -n 7",
        "lift": "horn -n 7",
        "population": "horn -n 7",
        "lattice": "balanced monotone -n 8",
        "simplex": "threshold -n 9",
    }.items():
        command = [*COMMAND, "count", *problem.split(), "--method", method]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            time.sleep(3)
            sent = time.perf_counter()
            process.send_signal(signal.SIGTERM)
        if process.returncode == 130:
            yield {"method": method, "seconds to stop": f"{time.perf_counter() - sent:.2f}"}


def _files_to_read() -> Iterator[tuple[str, list[str], list[str], int]]:
    """What each is, its command, its lines and the exit code. A file that ends in a mistake is
    refused once it is read, so that only the reading is timed."""
    rng, many = random.Random(0), range(800_000)
    clauses = ["p cnf 9999 1", *("1234 -5678 9012 0" for _ in many), "?"]
    yield "dimacs, reading 800,000 clauses", ["dimacs"], clauses, 2
    for what, line in (
        ("equal lines", lambda: "0001_0111 0111_1111"),
        ("lines of bits", lambda: f"{rng.getrandbits(32):032b}"),
        ("lines of hex", lambda: f"0x{rng.getrandbits(32):08x}"),
    ):
        yield (
            f"check, reading 800,000 {what}",
            ["check", "--file"],
            [*(line() for _ in many), "?"],
            2,
        )
    functions = [f"{rng.getrandbits(64):064b}" for _ in range(40_000)]
    for format in ("table", "csv", "json"):
        command = ["check", "--format", format, "--file"]
        yield f"check, 40,000 functions of n=6, as {format}", command, functions, 0


def readers() -> Iterator[Row]:
    """BOOLCOUNT_BASELINE may name the checkout of another release, to be timed in turn."""
    for what, command, lines, code in _files_to_read():
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "input")).write_text("\n".join(lines))
            ours = measure(*command, path, code=code)
            row = {"command": what, "seconds": f"{ours.seconds:.2f}"}
            if baseline := os.environ.get("BOOLCOUNT_BASELINE"):
                theirs = measure(*command, path, code=code, checkout=baseline).seconds
                row |= {"baseline": f"{theirs:.2f}", "ratio": f"{ours.seconds / theirs:.2f}"}
            yield row


def against_jaekel() -> Iterator[Row]:
    """For this processor, and with Numba held to AVX2. The environment names his two builds."""
    avx2 = {
        "NUMBA_CPU_NAME": "znver2",
        "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2,+popcnt,+lzcnt",
    }
    for target, variable, settings in (
        ("this processor", "BOOLCOUNT_JAEKEL", {}),
        ("AVX2 only", "BOOLCOUNT_JAEKEL_AVX2", avx2),
    ):
        if not (program := os.environ.get(variable)):
            continue
        times: dict[str, list[float]] = {"": [], "count monotone -n 8": [], "table --max-n 8": []}
        for _ in range(3):
            started = time.perf_counter()
            if b"56130437228687557907788" not in subprocess.check_output([program]):
                raise SystemExit(f"{variable} does not print D(8)")
            times[""].append(time.perf_counter() - started)
            for text in filter(None, times):
                times[text].append(measure(*text.split(), settings=settings).seconds)
        his = min(times.pop(""))
        ours = {text: f"{min(t):.1f} s, {min(t) / his:.2f} times" for text, t in times.items()}
        yield {"compiled for": target, "Jäkel's D(8)": f"{his:.1f} s", **ours}
