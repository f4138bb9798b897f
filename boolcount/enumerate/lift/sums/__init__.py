"""Joining on vectors of sums, for constraints that read the cells only through linear forms.

The cells are taken a block at a time. All that matters of those already set is what each form still
allows on the others, so partial tables that agree in that are one state. Where two forms are alike
on the cells that are left, their allowances meet, and most states end there.
"""
