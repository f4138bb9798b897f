"""What a property is: truth tables, circuits, the catalogue and the language."""
