"""Which form a text has. Each form says whether the text is its own, and one rule decides."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from itertools import islice

from boolcount.formats.functions import families, networks, pla, rows, sboxes, strings, thresholds
from boolcount.formats.functions.minterms import is_minterms
from boolcount.formats.functions.reading import Text, bodies, without_comments
from boolcount.messages.quoting import shortened

FILE, LINE = "a whole file", "one function"
MINE, PERHAPS = "mine", "perhaps"
Test = Callable[[Text], object]


def _body(test: Callable[[str], object]) -> Test:
    return lambda text: test(text.body)


def _like(pattern: str) -> Test:
    """It does not see closing brackets."""
    compiled = re.compile(pattern, re.DOTALL)
    return lambda text: compiled.fullmatch(text.body.strip().rstrip(",;]}) \t\n"))


_OPENING, _HEX = r"(?:[\w.]*\()?(?:[\[{(]\s*)?", r"(?:0[xX])?[0-9a-fA-F]+[uUlL]*"
_are_tables = _like(rf"(?=.*\d)(?=.*[a-fA-FxX]){_OPENING}(?:{_HEX}(?:[,;]\s*|\s+(?=0[xX])))+{_HEX}")
_are_numbers = _like(r"(?=[\[{]|.*\d\D+\d)[\[{(]?\s*[0-9][0-9\s,;]*")
_are_signs = _like(rf"(?=.*[-−]){_OPENING}(?:(?:[-−+]?1(?:\.0?)?|[-−+](?!1))[\s,;]*){{2,}}")
_are_nested = _like(r"[\w.]*\(?[\[{]\s*[\[{](?i:[01]|true|false|[\s,.\[\]{}])+")
_is_shortened = _like(rf"{_OPENING}(?:(?:[01]\.?|True|False),?\s+)+\.\.\..*")
_is_revlex = _like(r"0*\*[0*]*")
_is_arrow = _like(r"[^\W\d]\w*\s*>\s*[^\W\d]\w*")
_is_misspelled_sum = _like(r"[-\w\s*.]*\+[-+\w\s*.]*=>\s*[0-9]+")


def _has_suffix(text: Text, suffix: str) -> object:
    return re.search(rf"\.{suffix}(\.(gz|bz2|xz|lzma))?$", (text.start.file or "").lower())


def _is_network(text: Text) -> object:
    is_bnet = _has_suffix(text, "bnet") or networks.is_bnet(text.body)
    return is_bnet or networks.assigned_rules(text.start, text.n)


def _is_bits(text: Text) -> object:
    """With other digits among them too, so that the reader points at the first."""
    if re.fullmatch(r"(0b)?[01]+", digits := strings.packed(text.body)):
        return not (digits in ("0", "1") and text.n)
    is_number = re.fullmatch(r"(0b)?[0-9]+", digits) and not strings.listed(text.body)
    return is_number or strings.is_list_of_values(text.body)


def _is_hex(text: Text) -> bool:
    is_marked = strings.packed(text.body[:80]).startswith("0x")
    return not _are_tables(text) if is_marked else not text.name and strings.is_bare_hex(text.body)


def _is_sbox(text: Text) -> bool:
    """Few widen their input, so one that does gives way to any other reading."""
    if not sboxes.is_sbox(text.body):
        return False
    entries, values = text.body.rpartition("=")[2], sboxes.values_in(text.body) or []
    has_rival = families.is_in_words(entries) or _are_tables(text._replace(body=entries))
    is_game = thresholds.game_in(entries) and not sboxes.is_permutation(entries)
    return not (is_game or (has_rival and max(values) >= len(values)))


def _is_one_sbox(text: Text) -> bool:
    bare = text._replace(body=without_comments(text.body))
    return sboxes.is_one(bare.body, False) and _is_sbox(bare)


def _is_inequality(text: Text) -> bool:
    return thresholds.is_inequality(text.body) and not _is_arrow(text)


def _is_word(text: Text, pattern: str = r"\w+") -> object:
    is_plain = re.fullmatch(r"(x[0-9]+)+|true|false|[01]", strings.packed(text.body))
    return not (text.name or is_plain) and re.fullmatch(pattern, text.body.strip())


def _is_file_name(text: Text) -> object:
    is_typed = not text.start.file and _is_word(text, ".+")
    return is_typed and (os.path.isfile(text.body) or _is_word(text, r"[\w~:/\\.-]+\.\w{2,5}"))


def _are_words(text: Text) -> object:
    is_several = text.variables is None and re.search(r"\w\W+\w", text.body)
    return is_several and families.is_in_words(text.body)


def _is_product(text: Text) -> object:
    return re.fullmatch(r"\s*[^\W\d][\w\s]*", text.body) and _are_words(text)


def _are_no_rows(text: Text) -> bool:
    """All of the first lines must show it, as the headings of a table could hold anything."""
    firsts = [text._replace(body=x) for _, x in islice(bodies(text.body), rows.MOST_HEADINGS + 1)]
    tests = _body(thresholds.is_game), _is_inequality, _are_words, _are_signs
    is_family = firsts and families.is_family(firsts[0].body.rpartition("=")[2])
    return bool(is_family) or all(any(test(line) for test in tests) for line in firsts)


# Where its test fails, a form says "not mine". With "perhaps" it says how the text can be given.
CLAIMS: tuple[tuple[str, str, Test, str], ...] = (
    (FILE, MINE, lambda text: _has_suffix(text, "pla") or pla.is_pla(text.body), "pla"),
    (FILE, MINE, _is_network, "bnet"),
    (FILE, MINE, _are_no_rows, "lines"),
    (FILE, MINE, _is_one_sbox, "sbox"),
    (FILE, MINE, _body(strings.are_bare_hex), "hex"),
    (FILE, MINE, lambda text: _has_suffix(text, "truth"), "abc"),
    (FILE, PERHAPS, _body(rows.is_karnaugh_map), "a Karnaugh map (write minterms, as m(5, 7, 8))"),
    (LINE, MINE, _body(thresholds.is_game), "game"),
    (LINE, MINE, _is_bits, "bits"),
    (LINE, MINE, _body(families.is_family), "sets"),
    (LINE, MINE, _body(is_minterms), "minterms"),
    (LINE, MINE, _is_sbox, "sbox"),
    (LINE, MINE, _is_hex, "hex"),
    (LINE, MINE, _is_inequality, "inequality"),
    (LINE, PERHAPS, _body(thresholds.game_in), "a voting game (give --from game)"),
    (LINE, PERHAPS, _are_words, "a family with a word for each set (give --from sets)"),
    (LINE, PERHAPS, _body(families.has_shape), "a family of sets (give --from sets)"),
    (LINE, PERHAPS, _is_product, "a product (give --from dnf)"),
    (LINE, PERHAPS, _are_numbers, "a list of true points (give --from minterms)"),
    (LINE, PERHAPS, _body(sboxes.could_be_sbox), "an S-box (give --from sbox)"),
    (LINE, PERHAPS, _are_tables, "several tables in hex (give --from hex)"),
    (LINE, PERHAPS, _is_arrow, "an inequality (give --from inequality)"),
    (LINE, PERHAPS, _is_arrow, "an implication (write ->)"),
    (LINE, PERHAPS, _is_misspelled_sum, "an inequality (write >=), or an implication (write ->)"),
    (LINE, PERHAPS, _are_signs, "the signs (-1)^f (write bits: 0 for +1, and 1 for -1)"),
    (LINE, PERHAPS, _are_nested, "an array of 0s and 1s (write a flat list for each function)"),
    (LINE, PERHAPS, _is_shortened, "an array that NumPy has shortened (print its .tolist())"),
    (LINE, PERHAPS, _is_revlex, "a matroid's bases in revlex order (write sets: {{1,3}, {2,3}})"),
    (LINE, PERHAPS, _is_file_name, "the name of a file (write --file TEXT)"),
    (LINE, PERHAPS, lambda text: _is_word(text, "[0-9a-fA-F]+"), "hex (write 2^k digits)"),
    (LINE, PERHAPS, _is_word, "a lone variable (give --from dnf)"),
)


def form_of(text: Text, scope: str) -> str | None:
    """The first form that says "mine" reads the text. A "perhaps" is never taken: the text is
    refused, with each of them named. What none claims is an expression, or rows, or lines."""
    named = []
    for where, answer, test, form in CLAIMS:
        if where == scope and test(text):
            if answer == MINE:
                return form
            named.append(form.replace("TEXT", shortened(text.body.strip())))
    if named:
        verb = "could be" if named[1:] else "looks like"
        raise text.start.error(f"this {verb} {', or '.join(named)}")
    return None
