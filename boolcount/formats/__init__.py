"""Reading and writing: DIMACS, truth tables, result tables, b-files and plots."""
