"""`matrix`: monotone functions as traces of matrix products (Jäkel, arXiv 2304.00895)."""
