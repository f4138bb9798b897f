"""The pilot runs by which `lift` chooses its strategy. None of this changes a count."""
