"""A triangle in a b-file: where its rows are written, and where they are looked for."""

from math import comb

import pytest

import boolcount as bc

from ..support import INPUTS, cli

MATROIDS = [[1], [1, 1], [1, 2, 1], [1, 3, 3, 1], [1, 4, 7, 4, 1]]
"""A053534: their classes by rank."""
BINOMIALS = [[comb(2**n, k) for k in range(2**n + 1)] for n in range(5)]
TRIANGLES = {
    "by rank": ({"prop": "matroid", "up_to": "perm", "by": "rank"}, MATROIDS),
    "by the number weight": ({"prop": "all", "by": "weight"}, BINOMIALS),
    "by_weight": ({"prop": "all", "by_weight": True}, BINOMIALS),
}


@pytest.fixture
def against(tmp_path):
    def verify(question, ns, rows, start):
        terms = enumerate((count for row in rows for count in row), start)
        (path := tmp_path / "b.txt").write_text("".join(f"{i} {count}\n" for i, count in terms))
        results = bc.verify(n=ns, methods="brute,enum", against=path, **question)
        return [result.against for result in results]

    return verify


@pytest.mark.parametrize("split", [["--by", "weight"], ["--by-weight"]])
@pytest.mark.parametrize("n", ["4", "0..4", "2,4"])
def test_a_later_row_in_a_part_of_a_file(split, n):
    options = "--methods", "brute,enum", "--against", INPUTS / "upsets-by-size.txt"
    outcome = cli("verify", "monotone", "-n", n, *split, *options, "--verbose")
    assert outcome.exit_code == 0 and "4: equal to" in outcome.stdout


@pytest.mark.long
@pytest.mark.parametrize("ns", [[3], [2, 4], [4, 3]])
@pytest.mark.parametrize("first", [0, 1, 2])
@pytest.mark.parametrize("name", TRIANGLES)
def test_a_row_is_found_wherever_the_triangle_starts(against, name, first, ns):
    question, rows = TRIANGLES[name]
    found = [
        (c.compared, c.mismatches, c.indexing) for c in against(question, ns, rows[first:], first)
    ]
    assert found == [(len(rows[n]), (), None) for n in ns]


@pytest.mark.parametrize("first", [0, 1, 3])
@pytest.mark.parametrize("name", TRIANGLES)
def test_a_wrong_entry_is_a_mismatch_at_its_own_index(against, name, first):
    question, rows = TRIANGLES[name]
    wrong = [*rows[first:3], [rows[3][0], 99, *rows[3][2:]]]
    index = first + sum(map(len, rows[first:3])) + 1
    assert against(question, [3], wrong, first)[0].mismatches == ((index, 99),)


@pytest.mark.parametrize("name", TRIANGLES)
def test_another_offset_another_triangle_and_too_short_a_file(against, name):
    question, rows = TRIANGLES[name]
    (shifted,) = against(question, [4], rows, 1)
    assert (shifted.indexing, shifted.mismatches) == ("index + 1", ())
    assert against(question, [3], [[5] * 40], 0)[0].mismatches
    with pytest.raises(bc.InputError, match="nothing to compare"):
        against(question, [4], rows[:4], 0)


def test_rows_by_weight_are_written_in_one_way():
    a, b = (bc.sequence("all", [2, 3], **how) for how in ({"by": "weight"}, {"by_weight": True}))
    assert a.format("bfile") == b.format("bfile") and a.format("bfile").startswith("5 1\n6 4\n")
