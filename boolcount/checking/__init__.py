"""The checker of certificates. It imports nothing of the rest of boolcount."""
