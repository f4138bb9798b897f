"""The built-in properties, by topic. Each has a constraint and a separate plain definition."""
