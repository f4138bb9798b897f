"""From a formula to a verified sequence: functions whose sensitivity is at most 2."""

from pathlib import Path

import boolcount as bc

calm = bc.load_definitions(Path(__file__).with_name("sensitivity.def"))["calm"]

# Look at small cases first: the NPN classes that use all of three variables.
for f in bc.functions(calm & bc.nondegenerate, 3, up_to="npn"):
    print(f, "=", f.to_dnf())

# A guess, and its refutation.
guess = bc.implies(calm, bc.unate | bc.affine, 3)
print("unate or affine?", guess.holds, guess.counterexample)

# The sequence, each term by at least two families of methods.
results = bc.verify(calm, range(6))
print(results.status, [result.count for result in results])

# How many variables can such a function depend on?
print("essential:", [bc.count(calm & bc.nondegenerate, n) for n in range(7)])
