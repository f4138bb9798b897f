"""DIMACS CNF, in the Model Counting Competition's dialect."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from boolcount.errors import InputError
from boolcount.formats.text import lines
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import printable, shortened
from boolcount.results.answers import Result
from boolcount.work.context import stop_if_asked

MAX_VARIABLES = 10_000_000
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_SHOW = re.compile(r"\s*c\s*(?:p\s+show:?(?!\S)|ind:?(?=\s+[-+]?\d))")
_WEIGHTED = "weighted counting is not supported, and this is a weighted file"


@dataclass
class CnfFile:
    variables: int = 0
    clauses: list[list[int]] = field(default_factory=list)
    shown: set[int] | None = None
    """The projection, or None if every variable counts."""
    warnings: list[str] = field(default_factory=list)
    xors: list[list[int]] = field(default_factory=list)
    """In each, an odd number of the literals is true."""
    cardinalities: list[tuple[list[int], int]] = field(default_factory=list)
    """In each, at least so many of the literals are true."""

    @property
    def hides_variables(self) -> bool:
        return self.shown is not None and len(self.shown) < self.variables


def _words(line: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"\S+", line))


class _Reader:
    def __init__(self, name: str) -> None:
        self.cnf = CnfFile()
        self._name, self._line = name, 1
        self._header: tuple[int, int] | None = None  # its line, and the clauses it promises
        self._kind: tuple[int, str] = (0, "")
        self._highest_shown = (0, 0)
        self._promised_shown: int | None = None
        self._open: list[int] = []
        self._last_clause_line = 0
        self._closed = False

    def _where(self, line: int | None) -> str:
        return f"{self._name}, line {line or self._line}"

    def _error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self._where(line)}: {message}")

    def _warn(self, message: str, line: int) -> None:
        self.cnf.warnings.append(f"{self._where(line)}: {message}")

    def _integer(self, word: str, what: str) -> int:
        if not _INTEGER.fullmatch(word):
            raise self._error(f"expected {what}, found {shortened(word, 30)!r}")
        return int(word)

    def read(self, number: int, line: str) -> None:
        self._line = number
        # A comment may also follow the data on a line.
        comment = re.search(r"^[cC]|\s[cC](?!\S)", line)
        data = line[: comment.start()] if comment else line
        if data.startswith(("p", "P")):
            self._read_header(data.lower().split(maxsplit=5))
        elif data[:2].lower() == "vp":
            self._read_projection(data[2:])
        elif data.startswith(("x", "X")) and self._header and not self._closed:
            self._read_xor(data[1:])
        elif data.startswith("w"):
            raise self._error("sums with coefficients are not read" if "=" in data else _WEIGHTED)
        elif (data.startswith("k") or "=" in data) and self._header and not self._closed:
            self._read_cardinality(data)
        elif data:
            self._read_clauses(data)
        if comment:
            self._read_comment(line[comment.start() :].lower())

    def _read_header(self, words: list[str]) -> None:
        if self._header:
            raise self._error(f"a second header; the first is on line {self._header[0]}")
        if words[1:2] in (["wcnf"], ["pwcnf"], ["wpcnf"]):
            raise self._error(_WEIGHTED)
        if len(words) < 4 or words[0] != "p" or words[1] not in ("cnf", "pcnf", "cnf+", "knf"):
            raise self._error("expected the header 'p cnf VARIABLES CLAUSES'")
        limit = f"the number of variables, up to the limit of {MAX_VARIABLES}"
        variables, clauses = self._integer(words[2], limit), self._integer(words[3], "a number")
        if not 0 <= variables <= MAX_VARIABLES:
            raise self._error(f"expected {limit}, found {variables}")
        if clauses < 0:
            raise self._error(f"expected the number of clauses, found {clauses}")
        self.cnf.variables, self._header = variables, (self._line, clauses)
        if words[1] == "pcnf":
            self._kind = self._line, "pmc"
            if words[4:]:
                self._promised_shown = self._integer(words[4], "the number of shown variables")

    def _read_comment(self, comment: str) -> None:
        if re.match(r"\s*c\s*(p\s+weight(?!\S)|weights\s+[-+.\d])", comment):
            raise self._error(_WEIGHTED)
        if kind := re.match(r"\s*c\s*t\s+(p?w?mc)(?!\S)", comment):
            self._kind = self._line, kind[1]
        elif re.match(r"\s*c\s+(o\s+)?must\s+mul?tiply\s+by", comment):  # Arjun had no l in 2022
            self._warn("this factor is not applied: the count is of the clauses alone", self._line)
        elif _SHOW.match(comment):
            for part in re.split(r"\s(?=c(?!\S))", comment):
                if show := _SHOW.match(part):
                    self._read_projection(part[show.end() :])

    def _read_projection(self, text: str) -> None:
        shown = self.cnf.shown = self.cnf.shown or set()
        ended = False
        for word in _words(text):
            variable = self._integer(word, "a variable to show")
            if variable < 0 or ended:
                raise self._error(f"expected positive variables and then 0, found {variable}")
            if variable:
                shown.add(variable)
                self._highest_shown = max(self._highest_shown, (variable, -self._line))
            ended = not variable

    def _literal(self, word: str) -> int:
        literal = self._integer(word, "a literal")
        if abs(literal) > self.cnf.variables:
            declared = f"the header declares {self.cnf.variables} variables"
            raise self._error(f"found the literal {literal}, but {declared}")
        return literal

    def _read_xor(self, data: str) -> None:
        if self._open:
            raise self._error("an XOR line begins before the last clause has its closing 0")
        *literals, last = [*map(self._literal, _words(data))] or [1]
        if last or not all(literals):
            raise self._error("expected an XOR line to hold its literals, and then one 0")
        self.cnf.xors.append(literals)

    def _read_cardinality(self, data: str) -> None:
        """MiniCard writes `1 2 3 <= 2` or `1 2 3 >= 2`, and KNF has `k 2 1 2 3 0` for the last."""
        if self._open:
            raise self._error("a cardinality line begins before the last clause has its closing 0")
        forms = r"(?P<all>[^<>=]*)(?P<sign>[<>])=\s*(?P<k>\S+)", r"k\s+(?P<k>\S+)(?P<all>.*)\s0"
        match = re.fullmatch(forms[data.startswith("k")], data.rstrip())
        if not match or not all(literals := [*map(self._literal, _words(match["all"]))]):
            raise self._error("expected a cardinality line, as in 1 2 3 <= 2 or k 2 1 2 3 0")
        bound = self._integer(match["k"], "a bound")
        if match.groupdict().get("sign") == "<":
            literals, bound = [-x for x in literals], len(literals) - bound
        self.cnf.cardinalities.append((literals, bound))

    def _read_clauses(self, data: str) -> None:
        for word in _words(data):
            if self._closed or word == "%":
                if word not in ("%", "0"):
                    raise self._error(f"found {shortened(word, 30)!r} after the closing %")
                self._closed = True
                continue
            if not self._header:
                found = shortened(word, 30)
                raise self._error(f"expected the header 'p cnf VARIABLES CLAUSES', found {found!r}")
            literal = self._literal(word)
            self._last_clause_line = self._line
            if literal:
                self._open.append(literal)
            else:
                stop_if_asked()
                self.cnf.clauses.append(self._open)
                self._open = []

    def _compare_with_header(self, header_line: int, promised: int) -> None:
        clauses, last = self.cnf.clauses, self._last_clause_line
        if self._open:
            clauses.append(self._open)
            self._warn("the last clause has no closing 0; it is counted", last)
        found = len(clauses) + len(self.cnf.xors) + len(self.cnf.cardinalities)
        mismatch = f"the header declares {promised} clauses, and the file has {found}"
        if found < promised:
            raise self._error(f"{mismatch}: is it cut short?", header_line)
        if promised not in (found, found - len(self.cnf.xors)):  # some leave XOR lines out
            if not all(clauses):
                stray = "one is a lone 0, which would make the count 0"
                raise self._error(f"{mismatch}; {stray}", header_line if clauses[-1] else last)
            self._warn(f"{mismatch}; all are counted", header_line)

    def finish(self) -> CnfFile:
        if not self._header:
            raise self._error("there is no header 'p cnf VARIABLES CLAUSES'")
        self._compare_with_header(*self._header)
        cnf, (variable, line) = self.cnf, self._highest_shown
        if variable > cnf.variables:
            declared = f"the header declares {cnf.variables} variables"
            raise self._error(f"variable {variable} is shown, but {declared}", -line)
        if self._promised_shown not in (None, shown := len(cnf.shown or ())):
            mismatch = f"the header declares {self._promised_shown} shown variables"
            if shown < (self._promised_shown or 0):
                raise self._error(f"{mismatch}, and the file has {shown}", self._header[0])
            self._warn(f"{mismatch}, and the file has {shown}; all count", self._header[0])
        line, kind = self._kind
        if "w" in kind:
            self._warn(f"the type {kind} is weighted, but there are no weights", line)
        if kind.startswith("p") and cnf.shown is None:
            cnf.shown = set()
            self._warn("no variable is shown, so the count is 1 if satisfiable, else 0", line)
        elif kind in ("mc", "wmc") and cnf.shown is not None:
            self._warn(f"the type is {kind}, but variables are shown; counting on those", line)
        return cnf


def read_dimacs(text: str, name: str) -> CnfFile:
    reader = _Reader(name)
    for number, _, line in lines(text):
        reader.read(number, line)
    return reader.finish()


def cell_comments(n: int) -> list[str]:
    return [f"c variable {x + 1} is f({f'{x:0{n}b}'[:n]})" for x in range(2**n)]


def write_dimacs(title: str, n: int, variables: int, clauses: Sequence[Iterable[int]]) -> str:
    cells = range(1, 2**n + 1)
    parts = [
        "c t pmc",
        f"c property: {ascii(printable(title))[1:-1]}",
        f"c n = {n}; written by boolcount",
        "c The cells determine all other variables, so projection does not change the count.",
        *cell_comments(n),
        f"p cnf {variables} {len(clauses)}",
        f"c p show {' '.join(map(str, cells))} 0",
        *(" ".join(map(str, (*clause, 0))) for clause in clauses),
    ]
    return "\n".join(parts) + "\n"


def competition_lines(result: Result) -> str:
    """The answer as a competition solver prints it. Only a confirmed count gets an `s` line."""
    parts = [
        f"c o {run.method}: {to_digits(run.count) if run.count is not None else run.skipped}"
        for run in result.runs
    ]
    parts.append(f"c o status: {result.status}")
    if result.status != "agree" or result.count is None:
        return "\n".join([*parts, "s UNKNOWN"]) + "\n"
    parts += [
        "s SATISFIABLE" if result.count else "s UNSATISFIABLE",
        f"c s type {'pmc' if result.projected else 'mc'}",
        f"c s log10-estimate {math.log10(result.count) if result.count else -math.inf:.10g}",
        f"c s exact arb int {to_digits(result.count)}",
    ]
    return "\n".join(parts) + "\n"
