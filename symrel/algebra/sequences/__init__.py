"""Sums and products whose ends are formulas in whole-number variables, and identities between them."""
