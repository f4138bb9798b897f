"""`make mutants`: plants faults in the steps that methods share, and looks for a wrong `agree`."""
