"""Exact arithmetic: transforms, Burnside, Pólya counting and closed forms."""
