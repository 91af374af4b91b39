"""Substitution, differentiation and unfolding, which look inside functions."""

from collections.abc import Callable, Mapping

from symrel.algebra.core.atom import Atom, Function, Variable
from symrel.algebra.core.exact import ONE, Exact, total
from symrel.algebra.elementary.zero import divide


def substitute(value: Exact, values: Mapping[Variable, Exact]) -> Exact:
    """Give variables their values, all at once. A denominator that then vanishes is an `UndefinedError`."""

    def image(atom: Atom) -> Exact | None:
        if isinstance(atom, Variable):
            return values.get(atom)
        if not isinstance(atom, Function) or atom.variables.isdisjoint(values):
            return None
        if not atom.hidden.isdisjoint(values):
            return substitute(atom.unfolded(), values)
        return atom.substituted(lambda operand: substitute(operand, values))

    return _with_images(value, image)


def rewrite(value: Exact, rule: Callable[[Function], Exact | None]) -> Exact:
    """Replace each function, at any depth, for which the rule gives a value, and those in that value likewise."""

    def image(atom: Atom) -> Exact | None:
        if not isinstance(atom, Function):
            return None
        if (replacement := rule(atom)) is not None:
            return rewrite(replacement, rule)
        operands = tuple(rewrite(operand, rule) for operand in atom.operands)
        return None if operands == atom.operands else atom.rebuilt(operands)

    return _with_images(value, image)


def unfold(value: Exact) -> Exact:
    """Work out every deferred atom."""
    return rewrite(value, lambda atom: atom.unfolded() if atom.deferred else None)


def _with_images(value: Exact, image: Callable[[Atom], Exact | None]) -> Exact:
    images = {atom: new for atom in value.atoms if (new := image(atom)) is not None}
    if not images:
        return value
    if not value.functions and not any(new.functions for new in images.values()):
        return value.replaced(images)
    return divide(value.numerator.replaced(images), value.denominator.replaced(images))


def derivative(value: Exact, variable: Variable, order: int = 1) -> Exact:
    """Differentiate.

    >>> from symrel.algebra.core.exact import exact
    >>> x = Variable("x")
    >>> derivative(1 / exact(x), x, 2)
    (2)/(x^3)
    """
    for _ in range(order):
        value = total(value.partial(a) * _slope(a, variable) for a in value.atoms if variable in a.variables)
    return value


def _slope(atom: Atom, variable: Variable) -> Exact:
    if not isinstance(atom, Function):
        return ONE
    if variable in atom.hidden:
        return derivative(atom.unfolded(), variable)
    return atom.derivative([derivative(operand, variable) for operand in atom.operands])
