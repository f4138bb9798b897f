"""Jobs, and all that runs them: threads, deadlines, memory, checkpoints, Dask and progress."""
