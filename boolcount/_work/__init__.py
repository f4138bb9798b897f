"""What every engine needs in order to be run: work units, a way to stop, a memory budget."""
