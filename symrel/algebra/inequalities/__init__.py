"""Proofs of inequalities on a region, and searches for a counterexample. `prove` is the entry point."""
