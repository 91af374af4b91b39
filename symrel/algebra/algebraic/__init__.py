"""Roots of polynomials, and eigenvalues."""
