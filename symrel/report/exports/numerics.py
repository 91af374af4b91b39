"""Floating-point roots of polynomials. An exported module that needs these functions gets a copy of them."""

import math
from collections.abc import Callable


def _roots(coefficients: list[float]) -> list[complex]:
    """Return the roots of a polynomial, given from its constant term up, by the Durand-Kerner iteration."""
    degree = max(k for k, coefficient in enumerate(coefficients) if coefficient)
    monic = [coefficient / coefficients[degree] for coefficient in coefficients[: degree + 1]]
    radius = max((abs(monic[k]) ** (1 / (degree - k)) for k in range(degree)), default=0) or 1
    roots = [radius * (0.4 + 0.9j) ** (k + 1) for k in range(degree)]
    for _ in range(2000):
        before = roots.copy()
        for i, root in enumerate(before):
            value = sum(coefficient * root**k for k, coefficient in enumerate(monic))
            roots[i] -= value / (math.prod(root - other for j, other in enumerate(roots) if j != i) or 1)
        if all(abs(new - old) <= 1e-15 * abs(new) for new, old in zip(roots, before, strict=True)):
            break
    return roots


def _rootsum(term: "Callable[[complex], complex]", coefficients: list[float]) -> float:
    """Add a term over the roots of a polynomial. Digits are lost where two roots nearly meet."""
    return sum(map(term, _roots(coefficients)), 0j).real


def _realroot(coefficients: list[float], rank: int) -> float:
    """Return the real root of this rank, from the smallest."""
    return sorted(root.real for root in _roots(coefficients) if abs(root.imag) <= 1e-5 * abs(root))[rank - 1]


def _exp(z: complex) -> complex:
    """Return the exponential of a complex number."""
    return math.exp(z.real) * complex(math.cos(z.imag), math.sin(z.imag))
