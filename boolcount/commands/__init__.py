"""What each command does, from the queries that it is given to its results."""
