"""Certificates, before our own checker and, where the environment names them, two outside ones."""

import ast
import gzip
import json
import os
import random
import re
import resource
import signal
import subprocess
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, settings

import boolcount as bc
from boolcount.checking import scpog
from boolcount.commands import certifying
from boolcount.formats import certificate
from boolcount.formats.dimacs import CnfFile
from boolcount.proving import compiler

from .strategies import NAMES, with_definitions
from .support import INPUTS, ROOT, cli, finish, run, start, wait_for

CAKE, C_CHECKER = (os.environ.get(f"BOOLCOUNT_{name}") for name in ("CAKE_SCPOG", "CPOG_CHECK"))


def by_recheck(made):
    checked = bc.recheck(made.cnf)
    assert checked.is_grounding is not False
    return checked.count


def by_outside_checkers(made):
    """cake_scpog exits with 0 when it refuses, and prints no count."""

    def printed(*command):
        sizes = {"CML_HEAP_SIZE": "4000", "CML_STACK_SIZE": "500"}
        done = subprocess.run([*command, made.cnf, made.proof], capture_output=True, env=sizes)
        return (done.stdout + done.stderr).decode()

    verdict = "s VERIFIED CPOG REPRESENTATION" if made.count else "s VERIFIED UNSAT"
    assert verdict in printed(CAKE)
    said = printed(C_CHECKER, "-n", "1")
    assert "FULL-PROOF SUCCESS" in said, said
    return int(re.search(r"Regular model count = (\d+)\s", said)[1])


checkers = pytest.mark.parametrize(
    "proven",
    [
        by_recheck,
        pytest.param(
            by_outside_checkers,
            marks=pytest.mark.skipif(
                not (CAKE and C_CHECKER), reason="set BOOLCOUNT_CAKE_SCPOG and BOOLCOUNT_CPOG_CHECK"
            ),
        ),
    ],
)


def random_file(rng):
    """With tautologies, repeated literals, units, unused variables and now and then an XOR."""
    variables = rng.randint(0, 9)

    def line(*sizes):
        return [rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(rng.choice(sizes))]

    clauses = [line(1, 2, 2, 3, 3, 3, 3, 4, 6) for _ in range(rng.randint(0, 4 * variables))]
    xors = [line(0, 1, 3, 4)] if variables and rng.random() < 0.2 else []
    return CnfFile(variables, clauses + [[]] * (rng.random() < 0.02), xors=xors)


def models(variables, clauses, xors=()):
    return sum(
        all(any(m[abs(x) - 1] == (x > 0) for x in clause) for clause in clauses)
        and all(sum(m[abs(x) - 1] == (x > 0) for x in xor) % 2 for xor in xors)
        for m in product((False, True), repeat=variables)
    )


def certified(file, stem, runner):
    uncounted = bc.Result(property="test", n=None, count=None, method="none")
    with certificate.writing(stem) as writer:
        return certifying.of_file(file, uncounted, writer, runner).certificate


@pytest.mark.long
@checkers
@pytest.mark.parametrize("name", NAMES)
def test_the_catalogue(by, tmp_path, proven, name):
    for n in (0, 3, 4):
        made = bc.certify(name, n, tmp_path / "proof")
        assert made.count == proven(made) == by("brute", name, n).count


@pytest.mark.long
@checkers
def test_random_files(tmp_path, runner, proven):
    rng, counts = random.Random(0), []
    for file in (random_file(rng) for _ in range(300)):
        made = certified(file, tmp_path / "proof", runner)
        assert made.count == proven(made) == models(file.variables, file.clauses, file.xors)
        counts.append(made.count)
    assert 30 < counts.count(0) < 200


@checkers
def test_published_counts_and_an_implication(tmp_path, proven):
    stem = tmp_path / "proof"
    assert proven(bc.certify("monotone", 6, stem)) == 7828354
    assert proven(bc.certify("balanced & monotone", 5, stem)) == 621
    assert proven(bc.implies("nested_canalizing", "unate", 4, certificate=stem).certificate) == 0
    assert proven(bc.implies("monotone", "all", 4, certificate=stem).certificate) == 0


@pytest.mark.slow
@checkers
@pytest.mark.parametrize(
    ("prop", "n", "count"), [("unate", 5, 230540), ("balanced & monotone", 6, 492288)]
)
def test_the_larger_ones(tmp_path, proven, prop, n, count):
    assert proven(bc.certify(prop, n, tmp_path / "proof")) == count


@pytest.mark.long
@settings(max_examples=100)
@given(with_definitions(2))
def test_definitions_are_written_out(by, tmp_path_factory, prop):
    made = bc.certify(prop, 2, tmp_path_factory.mktemp("random") / "proof")
    checked = bc.recheck(made.proof)
    assert checked.is_grounding and checked.count == by("brute", prop, 2).count


def test_a_python_property_has_no_text(tmp_path):
    with pytest.warns(bc.BoolcountWarning, match="cannot ground it again"):
        bc.certify(bc.define(lambda f: f[1] | f[2]), 2, tmp_path / "proof")
    checked = bc.recheck(tmp_path / "proof")
    assert (checked.count, checked.is_grounding, checked.ok) == (12, None, True)


def tampered(lines, rng):
    lines, k = list(lines), rng.randrange(len(lines))
    words = lines[k].split()
    place = rng.randrange(len(words))
    kind = rng.randrange(7)
    if kind == 0:
        del lines[k]
    elif kind == 1:
        del lines[k:]
    elif kind == 2:
        lines.insert(rng.randrange(len(lines)), lines[k])
    else:
        number = int(words[place]) if re.fullmatch(r"-?\d+", words[place]) else 0
        others = [
            [],
            [str(-number)],
            [str(number + rng.choice((1, -1)))],
            [words[place], str(rng.randint(-9, 9))],
        ]
        words[place : place + 1] = others[kind - 3]
        lines[k] = " ".join(words)
    return lines


def test_tampering_never_confirms_a_wrong_count(tmp_path, runner):
    """A change may leave a sound proof. Its count must then be that of the CNF as it now is."""
    rng, refused, accepted = random.Random(1), 0, 0
    for _ in range(120):
        if (file := random_file(rng)).xors or file.variables > 7:
            continue
        made = certified(file, tmp_path / "proof", runner)
        files = [open(path).read().splitlines() for path in (made.cnf, made.proof)]  # noqa: SIM115
        for _ in range(150):
            texts, which = list(files), rng.random() < 0.7
            for _ in range(rng.randint(1, 2)):
                texts[which] = tampered(texts[which], rng) if texts[which] else []
            try:
                variables, clauses = scpog.read_cnf(texts[0])
                count = scpog.proven_count(variables, clauses, map(str.encode, texts[1]))
            except scpog.RefusedError:
                refused += 1
            else:
                accepted += 1
                assert count == models(variables, clauses)
    assert refused > 5000 and accepted > 100


@pytest.mark.parametrize(
    ("cnf", "proof", "why"),
    [
        ("p cnf 1 0", "1 p 2 1 1 0\nr 2", "share a variable"),
        ("p cnf 1 1\n1 0", "2 s 2 1 1 1 0", "no conflict"),
        ("p cnf 2 1\n-1 -2 0", "2 s 3 1 2 1 0", "no definition"),
        ("p cnf 2 1\n1 2 0", "2 p 3 0\nr 3", "does not imply"),
        ("p cnf 2 1\n1 2 0", "2 p 3 1 0\nr 3", "unit clause"),
        ("p cnf 2 1\n1 2 0", "r 0", "empty clause"),
        ("p cnf 2 1\n1 2 0", "2 a 0 1 1 0\nr 0", "not unit"),
        ("p cnf 1 1\n1 0", "2 a 0 2 0\nr 0", "earlier clauses"),
        ("p cnf 1 1\n1 0", "2 p 1 0\nr 1", "expected the variable 2"),
        ("p cnf 1 0", "1 p 2 1 0\n3 p 3 -2 0", "no input literal"),
        ("p cnf 1 0", "1 p 2 0\nr 2\nr 0", "one root"),
        ("c t pmc\np cnf 1 0", "1 p 2 0\nr 2", "projections"),
        ("p cnf 1 1", "1 p 2 0\nr 2", "header"),
        ("p cnf 20 1\n1 20", "r 1", "then a clause"),
    ],
)
def test_each_rule_of_the_checker(cnf, proof, why):
    with pytest.raises(scpog.RefusedError, match=why):
        scpog.proven_count(*scpog.read_cnf(cnf.split("\n")), proof.encode().split(b"\n"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(("line_end", "pack"), [("\r\n", bytes), ("\r", gzip.compress)])
def test_a_certificate_may_be_saved_like_any_other_file(tmp_path, encoding, line_end, pack):
    made = bc.certify("monotone", 3, tmp_path / "m")
    for path in map(Path, (made.cnf, made.proof)):
        path.write_bytes(pack(path.read_text().replace("\n", line_end).encode(encoding)))
    checked = bc.recheck(tmp_path / "m")
    assert (checked.count, checked.is_grounding) == (20, True)


@pytest.mark.long
def test_no_pattern_is_possessive_or_atomic():
    """Python 3.11.0 to 3.11.4 match those wrongly, and once took `1 20` for a whole clause."""
    trees = [ast.parse(path.read_text("utf-8")) for path in (ROOT / "boolcount").rglob("*.py")]
    texts = [node.value for tree in trees for node in ast.walk(tree) if type(node) is ast.Constant]
    texts += [path.read_text("utf-8") for path in (ROOT / "boolcount").rglob("*.lark")]
    risky = re.compile(r"[)\]\w.](?<!\\[)\]])[*+?}]\+|\(\?>")
    assert risky.search(r"(\d\s+)*+0") and [t for t in texts if risky.search(str(t))] == []


def test_the_commands(tmp_path):
    stem = tmp_path / "proof"
    assert cli("certify", "balanced", "monotone", "-n", 4, "--out", stem).stdout == "24\n"
    cnf = stem.with_suffix(".cnf").read_text()
    assert "c property: balanced & monotone\nc n = 4\nc variable 1 is f(0000)\n" in cnf
    assert cli("recheck", stem).stdout.startswith("24\nthe proof holds, and the CNF is what")
    assert "exact arb int 24" in cli("dimacs", f"{stem}.cnf").stdout

    for old, new in (("balanced & ", ""), ("n = 4", "n = 3"), ("1 is f(0000)", "1 is f(0001)")):
        stem.with_suffix(".cnf").write_text(cnf.replace(old, new))
        outcome = cli("recheck", stem)
        assert outcome.exit_code == 1 and "is NOT what" in outcome.stdout
    stem.with_suffix(".scpog").write_text("r 0\n")
    outcome = cli("recheck", stem)
    assert (outcome.exit_code, outcome.stdout) == (1, "") and "proves nothing" in outcome.stderr
    assert cli("recheck", tmp_path / "missing").exit_code == 2


def test_implies_and_dimacs(tmp_path):
    stem = tmp_path / "proof"
    assert cli("implies", "unate", "monotone", "-n", 2, "--certificate", stem).exit_code == 1
    assert cli("implies", "monotone", "unate", "-n", "1..2", "--certificate", stem).exit_code == 2
    assert cli("dimacs", INPUTS / "projected_2020.cnf", "--certificate", stem).exit_code == 2
    assert not list(tmp_path.iterdir())
    assert cli("implies", "monotone", "unate", "-n", 3, "--certificate", stem).exit_code == 0
    assert (
        "0\nthe proof holds, and the CNF is what monotone & !unate" in cli("recheck", stem).stdout
    )

    outcome = cli("dimacs", INPUTS / "xor_line.cnf", "--certificate", stem, "--format", "json")
    assert json.loads(outcome.stdout)["results"][0]["certificate"]["count"] == "3"
    assert cli("recheck", stem).stdout == "3\nthe proof holds, and the CNF names no property\n"
    outcome = cli("dimacs", f"{stem}.cnf", "--certificate", stem)
    assert outcome.exit_code == 2 and "would overwrite" in outcome.stderr


def test_a_stored_certificate_is_still_the_grounding():
    """If this fails, the encoding has changed: see formats/certificate.py."""
    checked = bc.recheck(ROOT / "tests/fixtures/certificate-v1")
    assert (checked.count, checked.is_grounding) == (4, True)


@pytest.fixture
def earlier(tmp_path):
    """A stem whose files must come through whatever the test does, with nothing beside them."""
    bc.certify("monotone", 2, stem := tmp_path / "proof")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    yield stem
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_proof_past_the_limit_is_refused(monkeypatch, tmp_path_factory, earlier):
    other = tmp_path_factory.mktemp("other") / "proof"
    monkeypatch.setattr(certificate, "MAX_PROOF_BYTES", bc.certify("unate", 3, other).proof_bytes)
    assert bc.certify("unate", 3, other).count == 104
    monkeypatch.setattr(certificate, "MAX_PROOF_BYTES", certificate.MAX_PROOF_BYTES - 1)
    with pytest.raises(bc.OutOfReachError, match="limit"):
        bc.certify("unate", 3, earlier)


def test_a_full_cache_is_refused(monkeypatch, earlier):
    monkeypatch.setattr(compiler, "_MOST_WORDS", 1000)
    with pytest.raises(bc.OutOfMemoryError):
        bc.certify("monotone", 6, earlier)


def test_a_timeout(earlier):
    with pytest.raises(bc.TimedOutError):
        bc.certify("horn", 7, earlier, timeout=0.5)


@pytest.mark.long
def test_a_full_disk(earlier):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10**5, 10**5))

    done = run("certify", "unate", "-n", 5, "--out", earlier, preexec_fn=limit)
    assert (done.returncode, done.stdout) == (3, "") and "cannot write" in done.stderr


@pytest.mark.long
def test_an_interrupt(earlier):
    process = start("certify", "horn", "-n", 7, "--out", earlier)
    wait_for(lambda: any(path.stat().st_size for path in earlier.parent.glob("*.scpog.*")))
    process.send_signal(signal.SIGTERM)
    done = finish(process)
    assert (done.returncode, done.stdout) == (130, "")
