"""Choosing a method, running its work units, and verifying."""
