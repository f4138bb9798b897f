"""Bit-parallel engines, which hold a truth table of up to 64 cells in one word."""
