"""The methods behind `algebra.inequality`: searches for points, and proofs over a region."""
