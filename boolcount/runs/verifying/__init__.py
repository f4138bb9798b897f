"""`verify`: counting by independent methods, and auditing the steps that they share."""
