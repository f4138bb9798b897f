"""Making a certificate, and checking one."""

from __future__ import annotations

import io
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from boolcount.checking import scpog
from boolcount.commands import inspecting
from boolcount.errors import (
    BoolcountError,
    InconsistencyError,
    InputError,
    OutOfMemoryError,
    OutOfReachError,
    ProofError,
)
from boolcount.formats import certificate
from boolcount.formats.certificate import Writer
from boolcount.formats.dimacs import CnfFile, cell_comments
from boolcount.formats.text import read_text, streamed_lines
from boolcount.messages.quoting import FilePath, file_name, shortened
from boolcount.messages.warning import warn
from boolcount.models.language.printing import unparse
from boolcount.models.language.reading import read_property
from boolcount.models.language.syntax import Node
from boolcount.queries.definedness import require_defined
from boolcount.queries.query import Query
from boolcount.results.answers import Implication, Result
from boolcount.results.certificates import Certificate, Recheck
from boolcount.solvers.cnf import Cnf, encode
from boolcount.work import memory
from boolcount.work.context import stop_if_asked
from boolcount.work.runner import Runner

_MOST_PROOF_BYTES = 2**28  # checking a longer one would take over a minute

_LONGEST_LINE = 2**28
_SPARE_BYTES = 2**26


def _plain(variables: int, clauses: Iterable[Iterable[int]]) -> Cnf:
    """The verified checker takes no tautology, and no literal twice."""
    distinct = (list(dict.fromkeys(clause)) for clause in clauses)
    return Cnf(variables, [c for c in distinct if len(set(map(abs, c))) == len(c)])


def _cnf_of(query: Query) -> Cnf:
    cnf = encode(query.as_plain_as_fits.circuit)
    return _plain(cnf.variables, cnf.clauses)


def _formula(query: Query, cnf: Cnf) -> str | None:
    """With definitions written out, if that text gives these very clauses."""
    with suppress(BoolcountError):
        text = unparse(query.written, expand=True)
        if _cnf_of(Query(read_property(text), query.n)) == cnf:
            return text
    warn(f"{shortened(query.label)} has no text of its own, so `recheck` cannot ground it again")
    return None


def _proven(cnf: Cnf, comments: list[str], writer: Writer, runner: Runner) -> Certificate:
    from boolcount.proving.compiler import prove

    started = time.perf_counter()
    writer.write_cnf(comments, cnf.variables, cnf.clauses)

    def write(data: bytes) -> None:
        writer.write_proof(data)
        runner.announce(f"proof, {writer.proof_bytes >> 20} MiB")

    count = prove(cnf.variables, cnf.clauses, write, writer.empty_proof)
    writer.is_whole = True
    seconds = time.perf_counter() - started
    cnf_name, proof_name = writer.names
    return Certificate(
        count=count, cnf=cnf_name, proof=proof_name, proof_bytes=writer.proof_bytes, seconds=seconds
    )


def of_property(query: Query, writer: Writer, runner: Runner) -> Certificate:
    require_defined(query)
    cnf = _cnf_of(query)
    comments = certificate.comments_on_property(query.label, _formula(query, cnf), query.n)
    return _proven(cnf, comments, writer, runner)


def _require_equal(proven: Certificate, count: int | None) -> None:
    if count not in (None, proven.count):
        raise InconsistencyError(
            "the certificate's count differs from the solvers', so it is not kept"
        )


def of_implication(
    premise: Node, conclusion: Node, n: int, writer: Writer, runner: Runner
) -> Implication:
    if not (found := inspecting.implication(premise, conclusion, n)):
        return found
    proven = of_property(inspecting.exceptions_to(premise, conclusion, n), writer, runner)
    _require_equal(proven, 0)
    return replace(found, certificate=proven)


def require_provable(file: CnfFile, name: str) -> None:
    if file.cardinalities:
        raise InputError(f"{name} has cardinality lines, and a certificate is for clauses")
    if file.hides_variables:
        raise InputError(f"{name} has a projection, and a certificate counts all the variables")


def _cnf_in(file: CnfFile) -> Cnf:
    """An XOR line becomes clauses, with a new variable for each partial sum."""
    variables, clauses = file.variables, list(file.clauses)
    for xor in file.xors:
        sums = [*xor[:1], *range(variables + 1, variables + len(xor))]
        variables += len(xor[1:])
        for (a, total), b in zip(pairwise(sums), xor[1:], strict=True):
            clauses += [[-total, a, b], [-total, -a, -b], [total, -a, b], [total, a, -b]]
        clauses.append(sums[-1:])
    return _plain(variables, clauses)


def of_file(file: CnfFile, counted: Result, writer: Writer, runner: Runner) -> Result:
    proven = _proven(_cnf_in(file), certificate.comments_on_file(counted.property), writer, runner)
    _require_equal(proven, counted.count)
    return replace(counted, certificate=proven)


def rechecked_count(file: CnfFile) -> int:
    """What `recheck`'s checker finds that a new proof shows. The proof is not kept."""
    from boolcount.proving.compiler import prove

    cnf, proof = _cnf_in(file), io.BytesIO()

    def write(data: bytes) -> None:
        if proof.write(data) and proof.tell() > _MOST_PROOF_BYTES:
            raise OutOfReachError("the proof is too long to check")

    prove(cnf.variables, cnf.clauses, write, lambda: proof.truncate(proof.seek(0)))
    proof.seek(0)
    try:
        return _checked_count(cnf.variables, cnf.clauses, _watched(proof))
    except scpog.RefusedError as error:
        raise InconsistencyError(f"the proof is refused: {error}") from None


def _watched(lines: Iterable[bytes]) -> Iterator[bytes]:
    for number, line in enumerate(lines):
        if not number % 256:
            stop_if_asked()
        if not number % 2**14 and memory.budget() < _SPARE_BYTES:
            raise OutOfMemoryError("checking this proof needs more memory")
        yield line


def _checked_count(variables: int, clauses: list[list[int]], proof: Iterable[bytes]) -> int:
    used = min(2 * variables, sum(map(len, clauses)))
    memory.require(used * (len(clauses) + used) // 8, "checking this proof")
    return scpog.proven_count(variables, clauses, proof)


def _is_grounding(claim: certificate.Claim, text: str, cnf: Cnf) -> bool | None:
    """The order of clauses and of literals does not matter. The names of the cells do."""

    def as_sets(some: Cnf) -> tuple[int, set[frozenset[int]]]:
        return some.variables, set(map(frozenset, _plain(some.variables, some.clauses).clauses))

    if claim.is_of_a_later_release:
        return None
    try:
        expected = _cnf_of(Query(read_property(claim.formula), claim.n))
    except OutOfMemoryError:
        raise
    except BoolcountError:
        return False
    cells = [line.strip() for line in text.split("\n") if line.startswith("c variable ")]
    return as_sets(expected) == as_sets(cnf) and cells == cell_comments(claim.n)


def recheck(stem: FilePath) -> Recheck:
    started, (cnf_name, proof_name) = time.perf_counter(), certificate.paths(stem)
    text = read_text(cnf_name)
    try:
        variables, clauses = scpog.read_cnf(text.split("\n"))
        count = _checked_count(
            variables, clauses, _watched(streamed_lines(proof_name, _LONGEST_LINE))
        )
    except scpog.RefusedError as error:
        raise ProofError(f"{file_name(proof_name)} proves nothing: {error}") from None
    claim = certificate.claim_in(text)
    return Recheck(
        count=count,
        property=claim and claim.formula,
        n=claim and claim.n,
        is_grounding=claim and _is_grounding(claim, text, Cnf(variables, clauses)),
        seconds=time.perf_counter() - started,
    )
