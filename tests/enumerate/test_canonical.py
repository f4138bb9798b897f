import random
from itertools import permutations

import numpy as np
import pytest

from boolcount.enumerate.canonical import class_sizes

from ..support import SEQUENCES


@pytest.mark.parametrize("group", ["perm", "np", "npn"])
@pytest.mark.parametrize("n", range(5))
def test_classes_of_all_functions(n, group):
    sizes = class_sizes(np.arange(2**2**n, dtype=np.uint64), n, group)
    assert np.count_nonzero(sizes) == SEQUENCES["all", group][n] and sizes.sum() == 2**2**n


@pytest.mark.parametrize("n", [5, 6, 7])
def test_just_the_least_renaming_is_canonical(n):
    rng = random.Random(n)
    cube = np.array([rng.choice(b"0001") for _ in range(2**n)], np.uint8).reshape((2,) * n)
    words = sorted({int(cube.transpose(axes).tobytes(), 2) for axes in permutations(range(n))})
    highs, lows = np.array([divmod(word, 2**64) for word in words], np.uint64).T.copy()
    assert class_sizes(lows, n, "perm", highs).tolist() == [len(words)] + [0] * (len(words) - 1)


def test_negating_the_seventh_variable():
    """The 128 functions that are true at one point form one NP class."""
    highs, lows = np.array([divmod(1 << x, 2**64) for x in range(128)], np.uint64).T.copy()
    assert class_sizes(lows, 7, "np", highs).tolist() == [128] + [0] * 127
