"""The plain meaning of a property, against which everything else is held.

It shares the syntax tree with the rest of boolcount and nothing more: no point or number
operation, no group and no circuit. import-linter sees to that, so what looks repeated here is
repeated on purpose.
"""
