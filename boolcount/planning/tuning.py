"""Every number that was tuned to decide what runs, each with its reason. None changes a count.

Seconds are those of two cores of the benchmark machine. Work is in the units of `lift`'s kernel,
about one constraint read each. A pair of values is indexed by the condition that its comment names.
Numbers that decide how a job is cut into units are not here: checkpoints depend on them, so each
stands beside its job's key.
"""

# The scheduler.
LONGEST_UNASKED_SECONDS = 3600.0  # nobody waits longer without having planned for it
FIRST_PILOT_SECONDS = 0.1  # for each method, so that an estimate or a refusal takes about 3 s
FIRST_SETUP_SECONDS = 0.2  # the same for its grounding, which cannot be sampled
EXTRAPOLATION_ERROR = 1000  # an extrapolation has been so many times too high
HOPELESS_EXTRAPOLATION_SECONDS = EXTRAPOLATION_ERROR * LONGEST_UNASKED_SECONDS  # too long even so
PILOT_SHARE = 1 / 25  # of a count's time, for further pilot runs: too little to notice
LONGEST_PILOT_SECONDS = 0.7  # a refusal may follow it, and should still come in about 3 s
WORTH_A_PILOT = 4  # a method that could only be this much quicker is not worth its start-up
GUESS_PENALTY = 3  # guesses are more often too low than too high
LEEWAY = 6  # sure costs are right to a factor of five, so past this a cost is wrong
MOST_CONTENDERS = 3  # each one more slows the eventual winner
FIRST_SLICE_SECONDS = 4.0  # enough to start a solver and to finish a lucky count
SLICE_GROWTH = 4  # a slice loses its unfinished units, so all earlier ones must add up to little
CONFIRMING_PILOT_SECONDS = 0.3  # `verify` is about to count again, so it can afford more
REUSED_PILOT_SHARE = 1 / 6  # of the wait below, for a pilot run whose work is part of the count
PATIENT_SECONDS = 60.0  # for a second family, without a timeout: what one waits at a terminal
PILOT_LEEWAY_SHARE = 1 / 4  # of that wait, for one pilot run: setting up can outlast any budget
HOPELESS_FACTOR = 10  # a cost of so many times the time that is left will not come true
FIRST_TURN_SHARE = 1 / 20  # of that time, for each method that cannot tell: there are up to six
LAST_TURN_SHARE = 2 / 3  # of what then remains, for the likeliest, so that the next has a chance
CHECK_SECONDS = 20.0  # for the partial checks: a third of the wait for a second family
CHECK_SHARE = 1 / 6  # of a timeout at most, since a second family is worth more than any check
AUDIT_SHARE = 2 / 3  # of what a timeout leaves: without an audit a count can still be `checked`
COMPILE_SHARE = 1 / 2  # of compiling, in a choice of method: later counts gain by it too
CHEAP_SECONDS = 1.2  # once two families agree, only a method this quick adds its count
EXTRA_SECONDS = 10.0  # such a method is stopped after this long, which leaves it its leeway

# Other choices between two ways.

# DIMACS files, of which no solver can tell the cost.

# Costs that all methods share.

# The specialists, each measured at its largest n. Below that, start-up is all.
FORMULA_SECONDS = 0.001  # a closed form is always the quickest

# `enum`.

# The solvers.

# `lift`: its costs.

# `lift`: its search.

# `lift`: how long each pilot run may be.

# `lift`: sampling its strategies.

# The audit: larger samples find more faults, and take longer.

# `population`. Its work is in instructions, each on one block of lanes.

# The methods that find one member of each class.

# The solvers on the classes of a face.

# The partial checks.

# Distributions

# Optima

# Estimates. Work is in instructions on one block, of about 2 ns each.
