"""docs/results.md and the two shipped files of claims say the same, and their first terms hold."""

import re
import shlex
from unittest.mock import patch

import pytest

import boolcount as bc
from boolcount._api import batches
from boolcount._api.words import property_in

from .support import ROOT

TEXT = (ROOT / "docs/results.md").read_text(encoding="utf-8")
ROW = re.compile(r"^\| (A\d{6})[^|]*(?:\|.*)?\| ([\d, *]+) \| `([^`]+)` \|$", re.MULTILINE)
ROWS = ROW.findall(TEXT)


def claims_in(name):
    """Without the look for mistakes at each n, which takes seconds."""
    with patch.object(batches, "within"):
        return batches._statements(ROOT / "examples" / name)


RESULTS = claims_in("results.toml")
EXTENDED = [claim for claim, row in zip(RESULTS, ROWS, strict=False) if "**" in row[1]]


def test_each_row_with_arguments_is_a_claim_that_must_agree():
    assert len(ROWS) == TEXT.count("` |\n") and len(EXTENDED) == TEXT.count("** | `") > 0
    definitions = bc.load_definitions(ROOT / "examples/set_systems.def")
    for claim, (oeis, terms, arguments) in zip(RESULTS, ROWS, strict=False):
        first, last = claim.cases[0].query, claim.cases[-1].query
        words, _, options = arguments.partition(" -n ")
        assert claim.name.startswith(oeis) and claim.must_agree
        assert str(property_in(shlex.split(words), definitions)) == first.label
        assert options.split() == [
            f"{first.n}..{last.n}" if last is not first else str(first.n),
            *["--up-to", first.up_to] * (first.up_to != "none"),
            *["--by-weight"] * first.by_weight,
            *["--methods", ",".join(claim.methods or ())] * bool(claim.methods),
        ]
        expected = [term for row in claim.expected.values() for term in row[first.by_weight :]]
        assert list(map(str, expected)) == re.findall(r"\d+", terms)


def test_the_other_claims_are_the_other_tables_of_the_page():
    tables = TEXT[TEXT.index("## Linear conditions") : TEXT.index("### n=9")]
    stated = {str(row[0]) for claim in RESULTS[len(ROWS) :] for row in claim.expected.values()}
    assert stated == {"36566354210304", *re.findall(r"(?<=\| )\d{2,}(?= \|)", tables)}


@pytest.mark.long
@pytest.mark.parametrize("claim", EXTENDED, ids=lambda claim: claim.name)
def test_the_last_published_term(claim):
    first = claim.cases[0].query
    (result,) = bc.sequence(
        bc.Property(first.written), first.n, up_to=first.up_to, by_weight=first.by_weight
    )
    assert (result.weights or (result.count,)) == claim.expected[claim.cases[0]]


def test_the_file_of_the_paper_has_its_sixteen_sequences():
    table = {(r.property, r.up_to, r.n): (r.count,) for r in bc.table(7)}
    claims = claims_in("paper.toml")
    assert len({(claim.cases[0].query.label, claim.cases[0].query.up_to) for claim in claims}) == 16
    for claim in claims:
        asked = {case: (case.query.label, case.query.up_to, case.query.n) for case in claim.cases}
        assert claim.expected == {case: table[key] for case, key in asked.items()}


def test_the_citation_has_this_version():
    assert f"version: {bc.__version__}\n" in (ROOT / "CITATION.cff").read_text()
