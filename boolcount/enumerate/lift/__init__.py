"""`lift`: classes of faces, lifted a dimension at a time, and then a counter with a cache.

A symmetry of the property carries the ways to finish one partial table to the ways to finish its
image. So `ladder` fixes ever more cells and keeps one table of each class, with the number that it
stands for. `search` then counts the ways to finish each.
"""
