"""How the search holds a constraint, and what is left of it, in arrays of int64.

Variables are the cells and then the gates. Literal 2v + 2 is the variable v, and 2v + 3 its
negation; 0 is no literal. A *mask* is a set of variables, one bit each. Clauses of two cells are
kept as implication masks, which no branch changes. Every other condition is an *item* of one word:

    a clause of up to four literals    highest literal first, 15 bits each, then the flags
    sum(coefficient * literal) >= k    the gate it defines, its row, k, then the flags

A *component* is a set of free variables that shares no condition with the others. It is written as

    VARIABLES, SIZE, LOW, HIGH, the words LOW to HIGH - 1 of its mask, its items in ascending order

Its count depends on nothing else but the masks, so from SIZE on it is its own key in the cache.
"""

from __future__ import annotations

from typing import NamedTuple

from boolcount.kernels.buffers import Buffer

LITERAL_BITS, FLAG_BITS = 15, 2
LITERAL = 2**LITERAL_BITS - 1
MAX_VARIABLES = LITERAL // 2 - 1
FIRST, SECOND, THIRD, FOURTH = (FLAG_BITS + k * LITERAL_BITS for k in (3, 2, 1, 0))
LINEAR, DEFINES = 1, 2
"""The flags. DEFINES: the item only fixes the value of its first literal's gate."""
NEED_BITS, ROW_BITS = 23, 22
ROW = FLAG_BITS + NEED_BITS
WIDEST_IN_TRIE = 24

VARIABLES, SIZE, LOW, HIGH, HEADER = range(5)
IS_FALSE, IS_TRUE = 1, 8
"""The states of a literal that is set. Four states add up to IS_TRUE only if one is true."""


class Formula(NamedTuple):
    """The constraint. A mask has `words` words."""

    cells: int
    variables: int
    words: int
    doubled: int
    """The variables from here on stand for two independent copies: see `Subject.for_counting`."""
    implied: Buffer
    """For each literal, two masks: the cells that it makes true, and false, at any distance."""
    related: Buffer
    """For each variable, a mask of the cells that either of its literals decides."""
    terms: Buffer
    """Of the linear rows, in fours: a word, its plain and its negated literals, their factor."""
    rows: Buffer
    """Where each row's terms start."""
    trie: Buffer
    """A trie of the clauses of three or more cells, siblings side by side. A node has two entries:
    its literal, and that of its child if it has just one, which saves most visits to the child."""
    children: Buffer
    """For each node, the range of its children; at a leaf, its row and 0. Node 0 is the root."""


class Assignment(NamedTuple):
    """What the current branch has done to its component. Between branches it is all zeros."""

    free: Buffer
    ones: Buffer
    zeros: Buffer
    """These three are masks."""
    state: Buffer
    """For each literal: 0, IS_FALSE or IS_TRUE."""
