"""`fourier`: counts the solutions of linear conditions by a sum over characters.

conditions.py writes a constraint as a signed sum of systems of such conditions. congruences.py
turns a system into congruences with the same solutions. Those are counted by codes.py if the
modulus is 2, and otherwise by characters.py.
"""
