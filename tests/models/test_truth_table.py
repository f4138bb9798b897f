import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.logic.boolalg import truth_table

import boolcount as bc
from boolcount.formats.functions.recognising import read_function

tables = (
    st.integers(0, 5)
    .flatmap(lambda n: st.text("01", min_size=2**n, max_size=2**n))
    .map(bc.TruthTable)
)


@pytest.mark.parametrize(
    ("formula", "n", "bits", "hexadecimal"),
    [
        ("x1 & !x2", 3, "00001100", "0x22"),
        ("x1", 3, "00001111", "0xaa"),
        ("x3", 3, "01010101", "0xf0"),
        ("x1 & !x2", 2, "0010", "0x2"),
        ("x1", 1, "01", "0x2"),
        ("1", 0, "1", "0x1"),
    ],
)
def test_conventions(formula, n, bits, hexadecimal):
    f = read_function(formula, n).function
    assert (f.bits, f.to_hex()) == (bits, hexadecimal)
    assert bc.TruthTable.from_hex(hexadecimal, n) == f


@settings(max_examples=60)
@given(tables)
def test_every_notation_round_trips(f):
    for text in (f.bits, f.to_hex(), f.to_dnf(), f.to_anf()):
        assert read_function(text, f.n).function == f
    assert bc.TruthTable.from_numpy(np.asarray(f).reshape((2,) * f.n)) == f


@settings(max_examples=30)
@given(tables)
def test_sympy_has_the_same_order(f):
    variables, value = sympy.symbols(f"x1:{f.n + 1}"), int(f.to_hex(), 16)
    for position, (inputs, output) in enumerate(truth_table(f.to_sympy(), variables)):
        assert bool(output) == f[position] == f(*inputs)
        assert bool(output) == value >> sum(bit << i for i, bit in enumerate(inputs)) & 1
    assert bc.TruthTable.from_sympy(f.to_sympy(), variables) == f


def test_sympy_symbols_are_placed_by_number():
    x1, x3 = sympy.symbols("x1 x3")
    assert bc.TruthTable.from_sympy(x3 & ~x1).bits == "01010000"
    for wrong in (sympy.Symbol("a") & x1, sympy.sympify("x1^x3"), x1 + x3, "x1"):
        with pytest.raises(bc.InputError):
            bc.TruthTable.from_sympy(wrong)


@pytest.mark.parametrize("bits", ["", "011", "0120", 5, "0 1"])
def test_bad_tables(bits):
    with pytest.raises(bc.InputError):
        bc.TruthTable(bits)
