from fractions import Fraction

import numpy as np
import pytest

import boolcount as bc
from boolcount.models.properties.catalogue import CATALOGUE
from boolcount.models.symmetry.groups import generators
from boolcount.reference.catalogue import DEFINITIONS
from boolcount.reference.tables import Tables, every_function


@pytest.mark.long
@pytest.mark.parametrize("entry", CATALOGUE.values(), ids=CATALOGUE)
def test_declared_groups_preserve_the_property(entry):
    for n in range(5):
        functions, parameters = every_function(n), [1] if entry.parameter else []
        moves = generators(entry.group, n) + generators("affine", n) * entry.is_affine
        moves += generators("ea", n) * entry.is_extended_affine
        for action, move in moves:
            if entry.takes != "order" and not (n and action.startswith("negating")):
                continue  # renaming variables moves the parameter too
            _, images, flips = np.array(move.ties()).T
            moved = Tables(functions.values[images] ^ (flips[:, None] == 1))
            assert (
                DEFINITIONS[entry.name](moved, *parameters)
                == DEFINITIONS[entry.name](functions, *parameters)
            ).all()


@pytest.mark.long
@pytest.mark.parametrize("entry", CATALOGUE.values(), ids=CATALOGUE)
def test_constraint_and_definition_pick_the_very_same_functions(entry):
    functions = every_function(4)
    for k in range(6) if entry.parameter or entry.is_number else [None]:
        if entry.takes != "order":
            i, a = k % 4 + 1, "e(2) | e(4)" if k % 2 else "ones"
            typed, value = (i, i) if entry.takes == "index" else (a, 0b0101 if k % 2 else 15)
            wanted = Fraction(k - 2, 4) if entry.name in ("banzhaf", "shapley") else 2 * k - 2
            wanted = wanted if entry.is_number else k // 3
            text = f"{entry.name}({typed}) == {wanted}"
            holds = DEFINITIONS[entry.name](functions, value) == wanted
        elif entry.is_number:
            text, holds = f"{entry.name} == {k} | false", DEFINITIONS[entry.name](functions) == k
        elif entry.parameter:
            text, holds = f"{entry.name}({k})", DEFINITIONS[entry.name](functions, k)
        else:
            text, holds = f"{entry.name} | false", DEFINITIONS[entry.name](functions)
        assert [int(f.bits, 2) for f in bc.functions(text, 4)] == np.flatnonzero(holds).tolist()


@pytest.mark.parametrize("constant", ["0", "1"])
def test_conventions_at_no_variables(constant):
    has = {name for name, holds in bc.check(constant).properties.items() if holds}
    assert {"monotone", "unate", "nondegenerate", "canalizing", "horn"} <= has
    assert not {"balanced", "self_dual", "nested_canalizing"} & has


def test_the_catalogue_is_in_the_python_interface():
    assert all(hasattr(bc, name) for name in CATALOGUE)
