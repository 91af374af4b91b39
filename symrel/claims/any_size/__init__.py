"""Claims that are made for every size."""
