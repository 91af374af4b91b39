"""The ways out of exact arithmetic: to SymPy, loaded on first use, and to floats."""
