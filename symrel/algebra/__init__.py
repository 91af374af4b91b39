"""Exact arithmetic, calculus and rigorous bounds. Knows nothing of reliability."""
