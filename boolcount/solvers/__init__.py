"""CNF and CP encodings, and one adapter per solver. Solvers only ever run in a child process."""
