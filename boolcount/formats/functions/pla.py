"""Berkeley PLA files, as Espresso's manual describes them. Several may follow each other."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from boolcount.formats.functions.reading import Contents, Reading, bodies, require_room
from boolcount.formats.text import lines
from boolcount.messages.quoting import shortened
from boolcount.models import limits
from boolcount.models.language.source import Place
from boolcount.models.truth_table import TruthTable
from boolcount.work.context import stop_if_asked

_TYPES = ("f", "fd", "fr", "fdr", "r", "dr", "esop")
_SETS = {"f": "1", "d": "-", "r": "0"}
"""The sign that puts a cube in the ON-set, the DC-set and the OFF-set, if the type has that set."""
_SYNONYMS = str.maketrans("234xX", "-~1--", " \t|")
_NAMES = {".ilb": ".i", ".ob": ".o"}
_FOR_THE_MINIMISER = (".phase", ".pair", ".symbolic", ".symbolic-output", ".model", ".name")
"""These leave the functions as they are."""
_PHASE = re.compile(r"#\.phase\s+([01]+)")
_INVERTED = (
    "the line #.phase says that Espresso wrote the complement of each output with a 0 there, so "
    "that is undone: {0} is read as {1}, where its cubes alone give {2}. Delete the line for those"
)
_THREE = (
    "an output 3 is read as ~, as Espresso's manual has it, but Espresso itself reads it as 0, "
    "which puts the cube in the OFF-set; write the one that you mean"
)
_AXIS: dict[int, Any] = {ord("0"): 0, ord("1"): 1, ord("-"): slice(None)}


def is_pla(text: str) -> bool:
    first = next(bodies(text), (0, ""))[1]
    return bool(re.match(r"\.(i|o|type|p|ilb|ob|mv|model|name)\s", first))


def _points(cubes: Any, is_toggled: bool) -> Any:
    """Those that the cubes cover, or cover an odd number of times."""
    n = cubes.shape[1]
    are_points = (cubes != ord("-")).all(axis=1)
    times = np.bincount((cubes[are_points] & 1) @ (1 << np.arange(n)[::-1]), minlength=2**n)
    covered = (times & 1 if is_toggled else times).astype(bool).reshape((2,) * n)
    for cube in cubes[~are_points].tolist():
        stop_if_asked()
        face = tuple(map(_AXIS.__getitem__, cube))
        covered[face] = ~covered[face] if is_toggled else True
    return covered.ravel()


def _bits(values: Any) -> str:
    return (values.view(np.uint8) + ord("0")).tobytes().decode()


class _Pla:
    def __init__(self, place: Place, n: int | None) -> None:
        self._place, self._n = place, n
        self._said: dict[str, Any] = {".type": "fd"}
        self._cubes: list[str] = []
        self._begun = ""
        self._listing = ""
        """The keyword whose names may go on in the next line."""
        self._flaws: list[str] = []
        self.phases: list[tuple[str, Place]] = []

    def _read_size(self, keyword: str, words: list[str], place: Place) -> None:
        if not re.fullmatch(r"[0-9]{1,9}", " ".join(words)):
            raise place.error(f"expected a number after {keyword}")
        self._said[keyword] = int(words[0])
        if keyword == ".i" and self._n not in (None, int(words[0])):
            raise place.error(f"this means n={words[0]}, not n={self._n}")

    def _read_keyword(self, keyword: str, words: list[str], place: Place) -> None:
        if keyword in (".i", ".o", ".mv", ".type") and (self._cubes or self._begun):
            raise place.error(f"expected {keyword} before the first cube")
        if keyword in (".i", ".o", ".p"):
            self._read_size(keyword, words, place)
        elif keyword == ".mv" and len(words) == 3:
            self._read_size(".i", words[1:2], place)
            self._read_size(".o", words[2:], place)
        elif keyword == ".type":
            if " ".join(words) not in _TYPES:
                raise place.error(f"expected one of the types {', '.join(_TYPES)}")
            self._said[keyword] = words[0]
        elif keyword in _NAMES:
            self._said[keyword], self._listing = words, keyword
        elif keyword in (".mv", ".label", ".kiss"):
            raise place.error("variables with more than two values are not read")
        elif keyword not in _FOR_THE_MINIMISER:
            raise place.error(f"{shortened(keyword)} is not read; expected .i .o .p .ilb .ob .type")

    def _lacks_names(self) -> bool:
        return len(self._said[self._listing]) < self._said.get(_NAMES[self._listing], 0)

    def read_line(self, line: str, place: Place) -> None:
        if line.startswith("."):
            self._listing = ""
            is_of_sizes = re.match(r"\.[iop]\s", line)
            for part in re.split(r"\s(?=\.[a-z])", line) if is_of_sizes else [line]:
                keyword, *words = part.removesuffix("\\").split()
                self._read_keyword(keyword, words, place)
        elif self._listing and self._lacks_names() and line.translate(_SYNONYMS).strip("01-~"):
            self._said[self._listing] += line.removesuffix("\\").split()
        else:
            self._listing = ""
            self._read_cube(line, place)

    def _sizes(self, place: Place) -> tuple[int, int]:
        if ".i" not in self._said or not self._said.get(".o"):
            raise place.error("expected .i and .o first, with the numbers of inputs and outputs")
        return self._said[".i"], self._said[".o"]

    def _read_cube(self, line: str, place: Place) -> None:
        """A long one may go on over several lines."""
        n, outputs = self._sizes(place)
        cube = self._begun = self._begun + line.translate(_SYNONYMS)
        if len(cube) > n + outputs or cube[:n].strip("01-") or cube[n:].strip("01-~"):
            raise place.error(f"expected {n} inputs of 0, 1 or -, and {outputs} of 0, 1, - or ~")
        if "3" in line and "r" in self._said[".type"] and _THREE not in self._flaws:
            self._flaws.append(_THREE)
        if len(cube) == n + outputs:
            self._cubes.append(cube)
            self._begun = ""

    def _names(self, keyword: str) -> list[str]:
        """None are used unless there is one for each column."""
        names, count = self._said.get(keyword, []), self._said[_NAMES[keyword]]
        if len(names) not in (0, count):
            self._flaws.append(f"{keyword} has {len(names)} names for {count}, and is passed over")
        return names if len(names) == count else []

    def _is_inverted(self, output: int) -> bool:
        """Espresso copies comments, so a file that went through it twice has two such lines."""
        return sum(phase[output] == "0" for phase, _ in self.phases) % 2 == 1

    def _sets(self, cubes: Any, signs: Any) -> tuple[Any, Any]:
        """The ON-set and the DC-set of one output. A point given in both is in the DC-set."""
        kind = self._said[".type"]
        given = _SETS["f"] if kind == "esop" else "".join(map(_SETS.__getitem__, kind))
        true, false, left_open = (
            _points(cubes[(signs == ord(sign)) & (sign in given)], kind == "esop") for sign in "10-"
        )
        if "1" not in given:
            true = ~false
        elif "0" in given:
            if (true & false).any():
                raise self._place.error("some point is both in the ON-set and in the OFF-set")
            left_open |= ~(true | false)
        return true & ~left_open, left_open

    def _reading(
        self, output: int, name: str | None, cubes: Any, signs: Any, variables: tuple[str, ...]
    ) -> Reading:
        (true, left_open), warning = self._sets(cubes, signs), ""
        if self._is_inverted(output):
            written, true = true, ~(true | left_open)
            if not any(map(self._is_inverted, range(output))):
                both = (shortened(_bits(values), 40) for values in (true, written))
                warning = _INVERTED.format(shortened(name or "the function"), *both)
        warning = "; ".join(filter(None, (*self._flaws, warning)))
        function, open_points = TruthTable(_bits(true)), int(left_open.sum())
        return Reading(function, "pla", name, variables, open_points, warning=warning)

    def _require_whole(self, end: Place, has_end_mark: bool) -> None:
        """Espresso passes over .p, so a wrong one matters only as a sign of a file cut short."""
        if self._begun or (len(self._cubes) < self._said.get(".p", 0) and not has_end_mark):
            raise end.error(f"the file ends after {len(self._cubes)} whole cubes: is it cut short?")
        if len(self._cubes) < self._said.get(".p", 0):
            self._flaws.append(f".p promises {self._said['.p']} cubes, and there are fewer")
        for phase, place in self.phases:
            if len(phase) != self._said[".o"]:
                raise place.error(f"expected a 0 or 1 for each of the {self._said['.o']} outputs")

    def contents(self, end: Place, has_end_mark: bool) -> Contents:
        """If there are too many inputs for a table, each output is over those in its own cubes."""
        n, outputs = self._sizes(end)
        self._require_whole(end, has_end_mark)
        is_wide = n > limits.TABLE_VARIABLES
        if is_wide and not self._cubes:
            raise self._place.error(f"truth tables are limited to n up to {limits.TABLE_VARIABLES}")
        require_room(outputs, 0 if is_wide else outputs << n, end.file)
        matrix = np.frombuffer("".join(self._cubes).encode(), np.uint8).reshape(-1, n + outputs)
        meaningful = [ord(_SETS.get(letter, "1")) for letter in self._said[".type"]]
        variables, names = self._names(".ilb"), self._names(".ob")
        kept, left_out = [], []
        for k in range(outputs):
            stop_if_asked()
            name = names[k] if names else f"output {k + 1}" if outputs > 1 else None
            rows, inputs = np.isin(matrix[:, n + k], meaningful), np.arange(n)
            if is_wide:
                inputs = np.flatnonzero((matrix[rows, :n] != ord("-")).any(axis=0))
            if len(inputs) > limits.TABLE_VARIABLES:
                left_out.append((name or "the function", len(inputs)))
            else:
                kept.append((k, name, rows, inputs))
        if not kept:
            least, limit = min(size for _, size in left_out), limits.TABLE_VARIABLES
            raise self._place.error(
                f"each output has {least} inputs or more, and tables are limited to n up to {limit}"
            )

        def readings() -> Iterator[Reading]:
            for k, name, rows, inputs in kept:
                own = tuple(variables[i] if variables else f"in{i + 1}" for i in inputs)
                cubes, signs = matrix[rows][:, inputs], matrix[rows, n + k]
                one = self._reading(k, name, cubes, signs, own if variables or is_wide else ())
                note = f"with {n} inputs in all, each output is over those that its cubes name"
                yield one._replace(note=note) if is_wide else one

        bits = sum(1 << len(inputs) for *_, inputs in kept)
        return Contents(readings(), bits, tuple(left_out))


def _each_pla(origin: Place, n: int | None) -> Iterator[Contents]:
    pla, phases = None, []
    for _, offset, whole_line in lines(origin.text):
        place, line = origin.at(offset), whole_line.partition("#")[0].rstrip()
        if phase := _PHASE.fullmatch(whole_line):
            phases.append((phase[1], place))
        elif line:
            pla = pla or _Pla(place, n)
            pla.phases = phases
            if line in (".e", ".end"):
                yield pla.contents(place, has_end_mark=True)
                pla, phases = None, []
            else:
                pla.read_line(line, place)
    if pla:
        yield pla.contents(place, has_end_mark=False)


def read_pla(origin: Place, n: int | None) -> Contents:
    parts = list(_each_pla(origin, n))
    return Contents(
        chain.from_iterable(part.readings for part in parts),
        sum(part.least_bits for part in parts),
        tuple(output for part in parts for output in part.left_out),
    )
