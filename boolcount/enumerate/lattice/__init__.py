"""`lattice`: monotone functions by weight and symmetry."""
