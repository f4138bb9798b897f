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
PILOT_GROWTH = 3  # a pilot run starts from nothing, so repeating it must buy this much more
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
WITNESS_SECONDS = 120.0  # a witness takes two counts for each cell, and is worth the wait

# Other choices between two ways.
LEAST_GUARDED_N = 5  # below, a quantifier tries its 16 points sooner than NumPy is loaded
GUARDED_STEPS = 300  # a smaller quantifier is written out sooner than its guards are read in arrays
MEASURED_STEPS = 10**6  # a property of fewer steps is small even if no guard helps
MEASURED_POINTS = 6  # of a quantifier, to size those within it; each level takes half as many
SLOW_GUARD_STEPS = 10**4  # a larger guard takes a tenth of a second, so one point has to do
DETECTION_STEPS = 10**6  # from here, comparing clauses proves invariance sooner than a solver
SAT_HEAD_START_SECONDS = 1.0  # it finds most first solutions within this; then `enum` races it
CHECKED_BY_ENUM_ORBITS = 72  # `enum` confirms a term at n=8 in seconds up to this many cells

# DIMACS files, of which no solver can tell the cost.
SAT_DELAY_SECONDS = 0.5  # enumeration is seldom the quickest, so the counters start first
PROOF_DELAY_SECONDS = 2.0  # two solvers count most files sooner than its kernels are loaded
MOST_PROOF_BYTES = 2**28  # checking a longer one would take over a minute
MOST_ENUMERATED_MODELS = 10**7  # more would take `sat` minutes

# Costs that all methods share.
NUMPY_START_SECONDS = 0.3  # to start the process and load NumPy
NUMBA_START_SECONDS = 0.6  # the same with Numba and cached kernels
COMPILE_SECONDS = {  # on first use
    "enum": 2.5, "lift": 7.5, "lift-classes": 7.5, "population": 3.0, "matrix": 2.0,
}  # fmt: skip
GROUNDING_STEP_SECONDS = 1e-7  # one part of the formula, for one value of its names
ARRAY_STEP_SECONDS = 3e-9  # the same in NumPy arrays
ENTRIES_PER_STEP = 32  # the ratio of those two, for a built-in name that has no array form
CHEAP_SETUP_N = 9  # past this a table has many words, and a sampled face many cells
SETUP_GROWTH = 8  # so that for each further variable a pilot run outgrows the grounding in arrays
TERM_GROUNDINGS = 4  # for a term of Burnside's sum: tying cells sorts the arrays several times
LARGEST_EASY_N = 5  # up to here `enum` counts any property in about the time of its grounding
LARGEST_STAND_IN_N = 8  # an extrapolation needs two pilot runs, and at n=9 one takes its time
LEAST_MEASURED_SECONDS = 0.01  # less is noise, and would make the growth with n look steep
GROWTH_POWER = 1.3  # the ratio between the costs at n and n - 1 itself grows, by about this power
STEEPEST_GROWTH = 1e12  # for each further variable; it keeps an extrapolation finite

# The specialists, each measured at its largest n. Below that, start-up is all.
FORMULA_SECONDS = 0.001  # a closed form is always the quickest
POLYA_REACH = {  # the largest n within a minute, under groups like none, perm, np and affine
    "total": (20, 20, 18, 12),
    "balanced": (20, 14, 12, 12),
    "low weights": (14, 14, 13, 12),
    "weights": (14, 13, 11, 12),
}
BRUTE_STEP_SECONDS = 2e-10  # one grounding step, for one function of an array
LATTICE_SECONDS = {  # at n=8; below it only start-up counts, which every method pays
    "below n=8": 0.01, "self-dual": 1.5, "functions": 3.0, "classes": 5.0,
}  # fmt: skip
MATRIX_SECONDS = 1.3  # D(8), of which half is start-up
CONCAT_SECONDS = {"monotone": 0.8, "unate": 8.0}  # at n=6, where it lists every function
ENUM_UNATE_SECONDS = {"functions": 3.0, "classes": 5.0}  # at n=7, by way of monotone functions
ENUM_MONOTONE_SECONDS = 4.0  # the same at n=7, as a helper of `regular`
ORBIT_SUMS_SECONDS = (0.1, 2.0)  # if n is 8: polynomials of 257 terms for each symmetry
THRESHOLD_SECONDS = {"simplex": (0.02, 40.0), "regular": (0.3, 3.0)}  # if n is the largest

# `enum`.
ENUM_LEAST_SECONDS = (0.25, 0.1)  # if n is above 4: it is asked first there, and `bdd` below
ENUM_MERGING_SHARE = 1 / 4  # of a grounding, to merge the cells for one term of Burnside's sum
ENUM_SAMPLED_WORDS = 96  # outer halves that are joined: enough for a factor of two
ENUM_FREE_CELLS = 40  # so few are joined in seconds without symmetry; checkpoints hold this choice
ENUM_DIRECT_CELLS = 32  # a circuit of up to this many cells has halves that always fit
ENUM_QUARTER_CANDIDATES = 2**22  # with more in a quarter, a half can hardly have few enough
ENUM_PILOT_CANDIDATES = 5e6  # for a quarter, in a second: four are listed, and then joined
ENUM_CANDIDATE_SECONDS = 6e-8  # to list, sort and transpose one candidate for a half
ENUM_GATE_SECONDS = 2e-5  # to relax and compile one gate
ENUM_FOLD_SECONDS = 1e-9  # to fold one candidate into the circuit, for each input of a gate
ENUM_PAIR_SECONDS = (1e-11, 6e-12)  # if there are sums: sorting by them screens out many pairs
ENUM_CLASS_EXCESS = 1.5  # classes of halves over halves / (n - 1)!, as some halves are symmetric

# The solvers.
SOLVER_START_SECONDS = {  # the last small n; seconds up to it; seconds above it, with the split
    "bdd": (4, 0.15, 0.45),
    "sat": (5, 0.5, 1.25),
    "cpsat": (5, 0.9, 2.25),
    "ganak": (5, 0.5, 1.25),
}
SOLVER_MERGING_SHARE = 1 / 8  # of a grounding, for one term of Burnside's sum
SOLVER_CALL_SECONDS = 0.01  # to send a problem to a solver's process
INPUT_SECONDS = (1e-5, 2e-4)  # if n is above 4: for a gate's input, which each cube encodes anew
MODEL_SECONDS = 2e-5  # to find and block one model
MODEL_INPUT_SECONDS = 1e-8  # and this much more for each input of a gate
ASTRONOMICAL = 10**100  # a larger count is as hopeless, and would overflow a float
GANAK_SECONDS = 0.003  # times a power of the count: a rough rule, as it cannot be sampled
GANAK_EXPONENT = (0.35, 0.6)  # that power; if sums or wide gates join the components
PROBE_PROPAGATIONS = 2_000_000  # for Knuth's estimate of the count: about 0.3 s
PROBE_DESCENTS = 8  # random descents that it averages, if the propagations last
PROBE_CONFLICTS = 300  # for one question in a descent; a harder one is left open
CONFLICT_PROPAGATIONS = 100  # a conflict takes about as long as this many
SAMPLING_PILOT_SECONDS = 1.0  # `sample` walks down a diagram if it is built within this
BDD_NODES_PER_SECOND = 3e6  # OxiDD on one thread
BDD_CALL_NODES = 3  # a call from Python takes as long as making this many
BDD_SMALL_SECONDS = 3e-4  # up to n=4 a diagram has a thousand nodes at most
BDD_SMALLER_TRIAL = 2  # times the allowance, for the size before: its growth is the only evidence
BDD_LARGEST_TRIAL = 3e6  # nodes: past this, cache misses make a node cost ever more
BDD_TERM_SHARE = 1 / 4  # of the whole diagram, for one term of Burnside's sum
BDD_WEIGHT_SHARE = 1 / 4  # of the whole diagram, for one weight

# `lift`: its costs.
LIFT_START_SECONDS = 0.7  # Numba, and the largest of the kernels
LIFT_LEAST_SECONDS = (1.2, 0.5)  # if n is above 7: up to there, others often beat its pilot runs
LIFT_WORK_PER_SECOND = 2e8  # measured on both cores
LIFT_PILOT_WORK_PER_SECOND = 1e8  # a pilot run is on one
LIFT_GATE_SECONDS = 2e-4  # to encode one gate, and to compare it with its images
LIFT_TERM_SECONDS = (0.02, 0.08)  # a further Burnside term's pilot runs; if they sample strategies
JOIN_PAIR_WORK = 5  # for one state and one vector of sums
SIEVE_TERM_WORK = 5_000  # Python's share of one term
SIEVE_UNION_WORK = 10_000  # Python's share of listing one union of clauses
SIEVE_WORD_WORK = 128  # and canonical forms, for each word of the clauses

# `lift`: its search.
LIFT_SLICE_WORK = 2**24  # between two chances to stop: some hundredths of a second
CUBE_CACHE_PART = 8  # the cache for one cube needs at most this part of the room of the shared one
LIFT_LISTED_WORDS = 2**17  # listed cubes are handed over in chunks that fit the processor's cache
FIRST_CACHE_WORDS = 2**22  # fresh memory is slow to come by, so the cache starts small
WORK_PER_CACHE_WORD = 24  # and grows only in step with the work done
MOST_CACHE_BYTES = 5 * 2**28  # for each thread: two of them then stay under 3 GiB

# `lift`: how long each pilot run may be.
LIFT_WORTH_SAMPLING_SECONDS = 10.0  # against a quicker method, sampling strategies cannot pay
LIFT_FIRST_WORK = 2**21  # a fiftieth of a second: most small problems end within it
LIFT_QUICK_WORK = 2**26  # a count of less is done before any strategy is sampled
LIFT_PILOT_SHARE = 1 / 32  # of a count's work, to choose among the contenders
LIFT_LONGEST_WORK = 2**28  # some seconds, after which a better choice gains little
DIRECT_SHARE = 1 / 16  # of a count's work, in case the search alone is far quicker
PILOT_DIRECT_WORK = 2**24  # before `lift` is chosen: a tenth of a second
LONGEST_DIRECT_WORK = (2**28, 2**25)  # if the rival's work is measured, and so hides nothing
DIRECT_CACHE_BYTES = 2**28  # all that the longest such run can fill
QUICK_JOIN_WORK = 2**30  # a join this quick is taken without sampling strategies
JOIN_SAMPLED_PAIRS = 2**21  # for each block: fewer, and the sample often dies out
JOIN_SAMPLED_STATES = 2**12  # for each block, where it has few vectors of sums
FIRST_SIEVE_WORK = (2**22, 2**25)  # to count sampled terms, and to list the unions
SIEVE_WORTH_WORK = 2**29  # the sieve gets a second chance only against a count of seconds
SECOND_SIEVE_WORK = 2**25  # to count sampled terms then
SIEVE_LISTING_SHARE = 1 / 8  # of the rival's work, to list the unions, which the count reuses
LONGEST_SIEVE_WORK = 2**29  # but no more than some seconds
SIEVE_SAMPLED_TERMS = 16  # they cost much alike
SIEVE_CACHE_BYTES = 2**27  # the terms share most of their components

# `lift`: sampling its strategies.
SAMPLED_TABLES = 32  # of each level: with 12 a worse strategy often won, and little time was saved
SAMPLED_LISTING_WORK = 2**26  # to extend those: a face that takes more has too many orbits to list
PROPAGATED_TABLES = 256  # of each level: telling free cells is far cheaper than extending a table
LONGEST_LISTING_WORK = 2**35  # orbits that take minutes to list do not fit in memory
FACES_TRIED = 3  # the largest ones, as a smaller face uses less of the symmetry
FIRST_TRIAL_WORK = 2**21 // 3  # for each of up to a dozen strategies
TRIAL_CUBES = 256  # more than a trial ever gets to count
TRIAL_CACHE_BYTES = 2**26  # several trials run at once
UNFINISHED_SHARE = 1 / 8  # of the cubes; if more are unfinished, the work is only a guess
UNFINISHED_PENALTY = 2  # on the largest face the unfinished cubes are small, and hide little
LIFT_GUESS_PENALTY = 8  # on a smaller face, and in a guess, they hide much more
SMALLER_FACE_PENALTY = 1.8  # for each dimension, where a few symmetric cubes hold most of the work
CONTENDER_MARGIN = 1.5  # samples of one strategy differ by about this factor
MEASURABLE_CUBE_WORK = 2**22  # the longest pilot run then still finishes 64 cubes
LISTING_LEEWAY = 16  # times the whole expected work; then a smaller face is taken
LEAST_LISTING_WORK = 2**27  # but a second is always allowed
STRATIFIED_CUBES = 4  # unfinished cubes whose search trees are sampled
STRATUM_DEPTH = 5  # branchings at a time: up to 32 branches to sort into strata
STRATA_PER_DOUBLING = 6  # of the free variables: the cost grows steeply with their number
STRATUM_SAMPLES = 3  # branches that are measured in each stratum
STRATUM_WORK = 2**16  # a branch that takes more is sampled in its turn

# The audit: larger samples find more faults, and take longer.
AUDIT_EFFORT = 2**34  # grounding steps times functions: what the reference does in a few seconds
AUDIT_SPARE_STEPS = 10**6  # the parts may take this much more to ground than the whole: 0.1 s
AUDITED_PARTS = 24  # conditions that are grounded alone: more than most properties have
AUDITED_NUMBERS = 48  # two for each such condition
AUDIT_FUNCTIONS = (128, 4096)  # in one comparison: at least, and at most
AUDIT_CELLS = 2**22  # of all those functions, so that the reference's arrays stay small
AUDIT_SAMPLE = 256  # functions of one kind, where a fault would show on many of that kind
AUDIT_EXAMPLES = 24  # members that a SAT solver is asked for, at about a millisecond each
AUDIT_CONFLICTS = 10_000  # for all of those; then the reference searches instead
AUDIT_PATHS = 12  # walks from a member to a non-member; with fewer ends, a verdict is rare
AUDIT_PATH_CELLS = 2**26  # of all those walks, each of which has up to 2^n functions
AUDIT_CLIMBS = 8  # random ways up from each member, as they end at different maximal ones
SEARCH_STARTS = 4  # descents run side by side, in case one ends at a local minimum
SEARCH_FLIPS = 128  # neighbours tried in each round: all of them up to n=7
SEARCH_ROUNDS = 64  # no function of six variables is further than this from a seed
SEARCH_STEPS = 2**22  # grounding steps times rounds: under a second of the reference's time

# `population`. Its work is in instructions, each on one block of lanes.
MOST_POPULATION_BYTES = 3 * 2**29  # growing it briefly takes half as much again
POPULATION_LEAST_SECONDS = (2.0, 0.46)  # if n is above 7: there it is asked before `lift`
POPULATION_WORK_PER_SECOND = 3e8  # measured on one core
POPULATION_PILOT_WORK_PER_SECOND = 2.5e8  # a pilot run spends more of its time in Python
POPULATION_FIRST_WORK = 2**20  # for each order: a few milliseconds, as long as Python's share
POPULATION_ROUND_GROWTH = 8  # a round begins its last stage anew, so it must go much further
POPULATION_PILOT_SHARE = 1 / 4  # of a count's work, for a round: the count reuses its classes
POPULATION_LONGEST_WORK = 2**29  # some seconds; after that only the best order lists further stages
POPULATION_GUESS_EXCESS = 3  # a small sample merges too little, so its guess is this much too high
ORDER_MARGIN = 10**4  # a further stage has saved up to this much, so a worse order cannot catch up
SAMPLED_STEP_WORK = 2**11  # to split and merge one block, at one cell
MOST_SAMPLED_BYTES = 2**28  # of one sample, so that several fit in memory at once
MERGING_GAIN = 2**6  # from here, units that cannot merge would cost more than a second core gains
UNIT_WORK = 2**22  # a hundredth of a second: setting up a smaller unit takes as long as running it
SPARED_ONE_IN = 4  # of a thinned sample; the rest must still stand well for the other lanes
MOST_HALVINGS = 300  # of a sample: more is as hopeless, and would overflow a float
POPULATION_INPUT_SECONDS = 6e-5  # to compile and sample one input of a gate or wide clause
POPULATION_TERM_SECONDS = 0.02  # to compile and sample one further term of Burnside's sum

# The methods that find one member of each class.
LISTING_EFFORT = 4  # times the sample of `lift`, with which the classes came out 50 times too few
LISTING_SHORTFALL = 2  # even so it tends to miss the few tables that have the most extensions
MOVED_CELL_WORK = 4  # for each cell of a table that `lift` lists, moves and sorts
LONGEST_CLASS_LISTING_WORK = 2**34  # about a minute, as a checkpoint cannot save part of it
SAT_CLASSES_START_SECONDS = 0.3  # one solver's process, and the clauses that break the symmetry
PROPAGATIONS_PER_SECOND = 1e7  # of Glucose, on a property of some ten thousand gates
GATE_PILOT_SECONDS = 1e-4  # for each gate: a tenth of what it adds to the pilot runs of `lift`
IMAGE_PROPAGATIONS = 10  # trying one image of a table in Python takes as long as this many
SAT_CLASSES_GROUNDINGS = 4  # to ground one size, encode it and hand it to the solver
SAT_CLASSES_TRIED_SIZES = 4  # below n: two to see the growth, and two more that may take too long
SAT_CLASSES_GUESSED_SIZES = 2  # a guess across more sizes is seldom right to a factor of ten
SAT_CLASSES_LEAST_GROWTH = 4  # from one n to the next: twice the cells, and twice the classes

# The solvers on the classes of a face.
CUBES_LEAST_SECONDS = 3.0  # for the kernels that list the classes, and then the solver's processes

# The partial checks.
FIRST_PIECE_CELLS = 16  # any method counts so few free cells at once
MOVED_CELLS = 2**22  # of a member's images that are looked up at once: they fit the cache
MOST_MOVED_CELLS = 2**30  # of all its images: more would take the check's whole time
MOVED_MEMBERS = 4  # whose images the reference tests: all of them then fit one word

# Distributions
MOST_TABULATED = 2**21  # members that `--by` lists to evaluate its number: a few seconds' worth
TABULATING_EFFORT = 2**36  # members times the number's grounding steps: about ten seconds
TABULATED_CELLS = 2**18  # at once, as the reference holds up to 2^n values for each cell
LEAST_SECONDS_A_VALUE = 0.3  # what planning and starting the count of one value takes

# Optima
LEX_LEADER_CELLS = 32  # compared for each symmetry: later cells are seldom reached
ALL_TRANSLATIONS_N = 8  # past this, only those of one or two variables: all would outgrow the rest

# Estimates. Work is in instructions on one block, of about 2 ns each.
RUN_WORK = 2**28  # at most, for one run: half a second, so that a minute has over a hundred
RUN_BLOCKS = 8  # of 1024 lanes: Python's share of a run is then small, and its planes fit the cache
LEAST_RUN_BLOCKS = 2  # a thinned population needs room to double
STAGES_WORK = 2**26  # for isomorph rejection before thinning: a fifth of a second an order
MOST_START_TABLES = 2**15  # that it may leave, since each run reads them all
FIRST_PILOT_RUNS = 4  # for each design: the fewest that tell a variance
EMPTY_RUN_SHORTFALL = 20.0  # a run that finds nothing counts as this far below the best logarithm
WIDE_SPREAD = 0.1  # of the logarithm of a run, past which its distribution is visibly skewed
RIVAL_STANDARD_ERRORS = 12  # by which another design's few runs must lie above an interval
RIVAL_EXCESS = 100  # or this factor, which Markov's inequality allows an unbiased one at most 1%
FEW_ENTRIES = 2**19  # in the clauses, up to which all six orders compile within a second or so
GATE_INPUT_ENTRIES = 32  # an input of a gate takes as long to compile as so many entries
MOST_ENTRIES = 2**25  # for redrawing: they take 48 bytes each to sort
LONGEST_PERIOD = 16  # cells that are redrawn more seldom stay too close to their ancestors' values
DESIGN_WORK = 2**30  # once a design is good, the others get no more than a second or two
LEAST_RUNS = 32  # for an interval, of a term that matters
BATCH_RUNS = 8  # at least, between two looks at the error; and one in so many of the runs so far
MOST_BATCH_WORK = 2**32  # a batch that the timeout stops is lost, so it takes only some seconds
UNASKED_ESTIMATE_WORK = 2**36  # without a timeout: about a minute on two cores
MOST_EMPTY_RUNS = 128  # if so many find no function, more are unlikely to give an interval
NEGLIGIBLE_TERM = 1e-4  # of the main term, below which a term's design is not worth improving
BOUNDED_TERM = 1e-9  # of the main term, below which a bound on a term will do
TERM_MARGIN = 10  # a term matters unless so many times its size are within the half-width
UNSEEN_LANES = 10  # an interval allows for a kind of table that so many lanes should have met
LARGEST_RUN_SHARE = 0.1  # of the sum of all runs, past which the tail counts as heavy
RUNS_PER_SQUARED_SKEW = 25  # Cochran's rule for a normal interval ("Sampling Techniques", 1977)
WIDEST_RELIABLE = 0.25  # relative half-width; runs that scatter more have not shown their tail
MISS_HALF_WIDTHS = 2.5  # five standard errors: a sound estimate almost never lies farther off
CALIBRATION_SECONDS = 2.5  # that the exact count at a smaller n may be expected to take
CALIBRATION_SHARE = 1 / 4  # of the time, at most, for that comparison
EVALUATED_FUNCTIONS = (64, 4096)  # of a run, on which `--by` evaluates its number: least and most
EVALUATING_EFFORT = 2**29  # those functions times the number's grounding steps: 0.1 s or so
CHECK_ERROR = 0.01  # of the estimate that `verify` holds a lone count against
EVALUATING_WORK = 2**25  # what that counts as
CHECK_ESTIMATE_SHARE = 0.9  # of that check's time, so that it ends before it is stopped
