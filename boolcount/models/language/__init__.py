"""From text to a syntax tree: formulas, definition files, and expressions for one function."""
