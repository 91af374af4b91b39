"""Elementary functions, the test for zero, substitution, polynomials and matrices."""
