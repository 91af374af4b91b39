"""Series, limits, integrals and infinite sums, given only where they are certain."""
