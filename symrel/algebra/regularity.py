"""Where a value is defined, continuous and analytic, from what each function in it states of itself."""

from collections.abc import Callable, Iterable

from symrel.algebra.atom import NONZERO, Function, Variable
from symrel.algebra.exact import Exact
from symrel.algebra.region import Fact
from symrel.errors import OutOfReachError


def defined_where(value: Exact, x: Variable) -> list[Fact]:
    """Return conditions on a variable without which a value has none. Those inside cases and integrals are left out."""
    facts = []
    for atom in value.functions:
        if x in atom.variables:
            facts += atom.defined_where()
            facts += [fact for operand in atom.evaluated_operands for fact in defined_where(operand, x)]
    return facts


def continuous_where(value: Exact, x: Variable) -> list[Fact]:
    """Return conditions under which a value is a continuous function of a variable."""
    return _conditions(value, x, lambda atom: atom.continuous_where(x), "continuous")


def analytic_where(value: Exact, x: Variable) -> list[Fact]:
    """Return conditions under which a value is an analytic function of a variable.

    >>> from symrel.algebra.exact import exact
    >>> from symrel.algebra.functions import log
    >>> x = Variable("x")
    >>> [(fact.value, sorted(fact.signs)) for fact in analytic_where(log(exact(x) - 1) / (exact(x) - 2), x)]
    [(x - 2, [-1, 1]), (x - 1, [1])]
    """
    return _conditions(value, x, lambda atom: atom.analytic_where(x), "smooth")


def by_factors(facts: Iterable[Fact], x: Variable) -> list[Fact]:
    """Split each condition that a product is not 0, and keep the factors that hold a variable."""
    found = []
    for fact in facts:
        if fact.signs == NONZERO and fact.value:
            found += [
                Fact(part, NONZERO) for part, power in fact.value.factors()[1] if power > 0 and x in part.variables
            ]
        else:
            found.append(fact)
    return list(dict.fromkeys(found))


def _conditions(value: Exact, x: Variable, ask: Callable[[Function], list[Fact] | None], quality: str) -> list[Fact]:
    facts = [Fact(value.denominator, NONZERO)] if x in value.denominator.variables else []
    for atom in value.functions:
        if x not in atom.variables:
            continue
        if (own := ask(atom)) is None:
            raise OutOfReachError(f"{atom!r} is not known to be {quality}")
        facts += own
        facts += [fact for operand in atom.evaluated_operands for fact in _conditions(operand, x, ask, quality)]
    return facts
