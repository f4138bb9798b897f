import json
import os
import pty
import sys

import pytest

import boolcount as bc
from boolcount.cli import app

from .support import INPUTS, SEQUENCES, SIXTEEN, altered_copy, cli, finish, results_of, run, start

COMMANDS = [command.name for command in app.registered_commands]


def test_the_table_has_every_cell_of_the_paper():
    results = results_of(cli("table", "--max-n", 7, "--format", "json"))
    assert len(results) == 16 * 8 and {r["source"] for r in results} == {"computed"}
    assert {(r["property"], r["up_to"]) for r in results} == set(SIXTEEN)
    for r in results:
        assert int(r["count"]) == SEQUENCES[r["property"], r["up_to"]].get(r["n"], int(r["count"]))


def test_the_json_shape():
    outcome = cli("count", "balanced", "monotone", "-n", 2, "--by-weight", "--format", "json")
    document = json.loads(outcome.stdout)
    assert document["results"][0].pop("seconds") >= 0
    expected = {"property": "balanced & monotone", "n": 2, "up_to": "none", "count": "2"}
    expected |= {"method": "lattice", "source": "computed", "weights": list("00200")}
    assert document == {"schema": 1, "results": [expected]}


def test_arguments_are_anded_whole():
    assert cli("count", "f(ones) | f(zeros)", "weight == 1", "-n", 2).stdout == "2\n"


@pytest.mark.long
@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("count monotonne -n 3", 2, "did you mean 'monotone'"),
        ("count monotone -n -1", 2, "negative"),
        ("count monotone -n 5..2", 2, "write 2..5"),
        ("count monotone -n two", 2, "0..7"),
        ("count monotone -n 3 --method gnak", 2, "did you mean 'ganak'"),
        ("count monotone -n 3 --up-to all", 2, "perm"),
        ("count monotone -n 3 --format xml", 2, "json"),
        ("count unate -n 3 --up-to npm", 2, "did you mean"),
        ("count monotone -n 3:6", 2, "both its ends"),
        ("count monotone -n 1,,2", 2, "1,2,5"),
        ("count weight==wt(e(3))&horn -n 3 --method lattice", 3, "out of reach for lattice"),
        ("count monotone -n 3 --jobs 0", 2, "jobs"),
        ("count monotone -n 3 --timeout nan", 2, "timeout"),
        ("count monotone -n 3 --define missing.def", 2, "cannot read missing.def"),
        ("count unate -n 3 --up-to npn --by-weight", 2, "use np"),
        (
            "count monotone -n 3 --up-to np",
            2,
            "00000001 has the property, but negating x1 gives 00010000",
        ),
        ("count f(e(1)) -n 2 --up-to perm", 2, "Counterexample: 0010"),
        ("list weight==1 -n 3 --up-to npn", 2, "negating the output"),
        ("list monotone -n 1..3", 2, "not a range"),
        ("list monotone -n 3 --limit -1", 2, "limit"),
        ("verify monotone -n 3 --methods ,", 2, "empty"),
        ("check", 2, "--file"),
        ("count monotone -n 12", 3, "n up to 8"),
        ("count monotone -n 0..12", 3, "n up to 8"),
        ("count monotone -n 0..999999999999", 3, "above n=20"),
        ("count monotone -n 7 --method sat", 3, "--method lattice or n up to 6"),
        ("count horn -n 7 --method cpsat", 3, "over 10^9"),
        ("count monotone -n 5 --method brute", 3, "n up to 4"),
        ("count horn -n 3 --method lattice", 3, "--method auto"),
        ("count balanced monotone -n 9", 3, "n up to 8"),
        pytest.param("count horn -n 8", 3, "a smaller n", marks=pytest.mark.long),
        ("count monotone self_dual -n 13", 3, "n up to 8"),
        ("count not monotone -n 3", 2, "quotes"),
        ("check 0001 0111", 2, "--file"),
        ("count horn -n 3 --checkpoint same.png --plot same.png", 2, "overwrite"),
        ("count horn -n 3 --scheduler 127.0.0.1", 2, "address"),
        pytest.param("count horn balanced -n 8", 3, "--timeout", marks=pytest.mark.long),
        ("count all -n 40", 3, "n up to 20"),
        ("verify monotone -n 12", 3, "out of reach"),
        ("table --max-n 10", 3, "out of reach"),
        ("sample monotone -n 8", 3, "up to n=7"),
        ("export monotone -n 40", 3, "limited"),
        ("implies monotone unate -n 0..99999", 3, "limited"),
    ],
)
def test_refusals_say_what_would_work(arguments, code, words):
    outcome = cli(*arguments.split())
    assert (outcome.exit_code, outcome.stdout) == (code, "") and words in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "code", "printed"),
    [
        ("list monotone -n 2 --limit 3", 0, "0000\n0001\n0011\n"),
        ("list monotone -n 2 --limit 0", 0, ""),
        ("list f(e(1)) weight==1 -n 3 --as hex", 0, "0x02\n"),
        ("list balanced nondegenerate -n 2 --as anf", 0, "x1 ^ x2\n1 ^ x1 ^ x2\n"),
        ("list balanced nondegenerate -n 2 --as dnf --up-to npn", 0, "x1 & !x2 | !x1 & x2\n"),
        (
            "sample weight==0 -n 1 --size 2 --format json",
            0,
            '{"schema": 1, "functions": [\n "00",\n "00"\n]}\n',
        ),
        ("implies monotone unate -n 6", 0, "n=6: holds\n"),
        ("implies unate monotone -n 0..1", 1, "n=0: holds\nn=1: counterexample 10\n"),
        ("count symmetric weight==1 -n 9 --timeout 100", 0, "2\n"),
        ("count self_dual f(ones) -n 6", 0, f"{2**31}\n"),
        ("count balanced,monotone -n 3-4 --format B-FILE", 0, "3 4\n4 24\n"),
        ("count balanced, monotone -n=4 --method AUTO", 0, "24\n"),
        ("count self dual -n 3", 0, "16\n"),
        ("count all -n 3 --up-to NPN", 0, "14\n"),
        ("count all -n 3 --up-to P", 0, "80\n"),
        ("implies monotone unate -n 5,1..2", 0, "n=1: holds\nn=2: holds\nn=5: holds\n"),
        ("--version", 0, f"boolcount {bc.__version__}\n"),
    ],
)
def test_commands(arguments, code, printed):
    outcome = cli(*arguments.split())
    assert (outcome.exit_code, outcome.stdout) == (code, printed)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_an_example_and_a_function(command):
    assert f"boolcount {command}" in cli(command, "--help").stdout.partition("Example:")[2]
    assert callable(getattr(bc, {"list": "functions"}.get(command, command)))


@pytest.mark.parametrize(
    "arguments", [["--help"], ["count", "balanced & nondegenerate", "-n", 6, "--up-to", "np"]]
)
def test_start_up_imports_nothing_heavy(arguments):
    done = run(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "typer" in imported
    assert not imported & {"numba", "numpy", "sympy", "pysat", "ortools", "pyganak", "oxidd"}


def test_it_works_without_ganak(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyganak", None)
    assert {m["name"] for m in bc.methods() if not m["installed"]} == {"ganak", "ganak-cubes"}
    assert "pyganak is not installed" in cli("count", "horn", "-n", 2, "--method", "ganak").stderr
    assert bc.verify("horn", 2).status == "agree"
    assert "exact arb int 3" in cli("dimacs", "-", input="p cnf 2 1\n1 2 0").stdout


@pytest.mark.long
@pytest.mark.parametrize(
    "arguments", [["list", "all", "-n", 5], ["export", "horn", "-n", 7], ["methods"]]
)
def test_a_closed_pipe_is_silent(arguments):
    process = start(*arguments, "--quiet") if arguments[1:] else start(*arguments)
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 0)
    process.stderr.close()


@pytest.mark.long
@pytest.mark.parametrize("no_color", ["", "1"])
def test_colour_on_a_terminal_unless_refused(no_color):
    screen, terminal = pty.openpty()
    arguments = ["verify", "all", "-n", 2, "--methods", "formula,brute"]
    finish(start(*arguments, stdout=terminal, env={"NO_COLOR": no_color, "TERM": "xterm"}))
    shown = os.read(screen, 9999)
    os.close(screen)
    os.close(terminal)
    assert b"agree" in shown and (b"\x1b[" in shown) != bool(no_color)


def test_shell_completion():
    words = {"COMP_WORDS": "boolcount count mono", "COMP_CWORD": "2"}
    assert run(env={"_BOOLCOUNT_COMPLETE": "complete_bash", **words}).stdout == "monotone\n"


@pytest.mark.long
@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("theory/polya.py", "    needed = resolution(", "    needed = 1 / 0, resolution("),
        ("theory/polya.py", "    needed = resolution(", "    raise EOFError\n    resolution("),
        ("theory/polya.py", "    needed = resolution(", "    raise SystemExit(1)\n    resolution("),
        ("theory/polya.py", "    needed = resolution(", "    raise GeneratorExit\n    resolution("),
        ("cli.py", "import typer", "import a_library_that_is_missing"),
    ],
)
def test_no_unexpected_error_passes_for_a_disagreement(tmp_path, file, old, new):
    done = run("verify", "balanced", "-n", 2, **altered_copy(tmp_path, file, old, new))
    assert (done.returncode, done.stdout) == (3, "")


def test_a_verdict_still_exits_with_one():
    assert run("implies", "unate", "monotone", "-n", 1).returncode == 1


def test_an_empty_file_of_definitions_says_so(tmp_path):
    (path := tmp_path / "empty.def").write_text("# nothing yet\n")
    outcome = cli("count", "monotone", "-n", 2, "--define", path)
    assert outcome.stdout == "6\n" and "defines nothing" in outcome.stderr


def test_skipped_methods_are_named_only_if_verbose():
    arguments = [
        "verify",
        "balanced",
        "monotone",
        "-n",
        "4..5",
        "--methods",
        "enum,lattice,brute,simplex",
    ]
    short, long = cli(*arguments).stdout, cli(*arguments, "--verbose").stdout
    assert "skipped" not in short and "simplex" not in short
    assert "n=5: brute skipped: n above 4" in long and "simplex skipped: only for" in long
    assert "brute skipped: n above 4" in cli(*arguments[:-1], "enum,brute").stdout


@pytest.mark.parametrize(
    ("prop", "n", "terms", "indexing"),
    [
        ("bent", "2..4", (INPUTS / "b004491.txt").read_text(), "n/2"),
        ("monotone", "1..3", "1 2\n2 3\n3 6\n4 20", "n + 1"),
        ("monotone", "5", "4 7581\n5 7828354", "n - 1"),
        ("monotone", "3", "2 20\n3 168", None),
        ("monotone", "1..3", "1 2\n2 3\n3 6\n4 21", None),
    ],
)
def test_a_bfile_with_another_indexing(prop, n, terms, indexing):
    outcome = cli("verify", prop, "-n", n, "--methods", "enum,bdd", "--against", "-", input=terms)
    printed = " ".join(outcome.stdout.split())
    assert outcome.exit_code == (0 if indexing else 1) and ("mismatch" in printed) != bool(indexing)
    assert (f"its index is {indexing}" in printed) == bool(indexing)


def test_formulas_are_not_expanded_as_paths_on_windows():
    """There Typer expands the arguments itself, as no shell has."""
    script = (
        "import os, types, typer.core; from boolcount.cli import main; "
        "typer.core.os = types.SimpleNamespace(**vars(os) | {'name': 'nt'}); main()"
    )
    done = run("-c", script, "check", "~root", "--format", "json", command=[sys.executable])
    assert '"function": "10"' in done.stdout, done.stderr
