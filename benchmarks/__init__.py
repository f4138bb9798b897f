"""Measurements. `make bench` and `make reach` run them; docs/benchmarks.md has the figures."""
