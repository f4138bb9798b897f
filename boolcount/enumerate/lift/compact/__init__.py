"""A component of clauses on up to 63 variables is renumbered, and counted on masks of one word.

A branch then costs a few word operations for each clause, with nothing to sort. `loading` writes
the component so, `counting` branches on it, and `cutset` counts what is left without branching.
"""
