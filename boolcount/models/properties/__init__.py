"""The built-in properties as constraints, by topic."""
