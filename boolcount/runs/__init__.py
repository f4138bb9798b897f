"""What several commands do with one query: admit, verify, estimate, list or split it."""
