"""Rigorous bounds on a function of one complex variable, and atoms in which a variable is bound."""

from collections.abc import Callable, Sequence

from flint import acb, arb, fmpz

from symrel.algebra.core.atom import Atom, Function, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.core.factored import Factored
from symrel.algebra.elementary.functions import Cos, Exp, Log, Power, Sin
from symrel.algebra.elementary.radicals import Radical
from symrel.errors import OutOfReachError


class BindingAtom(Function):
    """A function whose first operand is a body in a variable that has no meaning outside."""

    def __init__(self, bound: Variable, *operands: Exact) -> None:
        super().__init__(*operands, label=(bound.key,))
        self.bound = bound
        self.variables -= {bound}

    @property
    def evaluated_operands(self) -> Sequence[Exact]:
        return self.operands[1:]


def bound_variable(name: str, body: Exact) -> Variable:
    """Return the variable to bind in a body: the same for equal bodies, and apart from those bound inside."""
    nesting = max(
        (int(a.bound.tag.split()[-1]) + 1 for a in body.all_functions() if isinstance(a, BindingAtom)), default=0
    )
    return Variable(name, Domain.REAL, tag=f"binding {nesting}")


def complex_function(value: Exact, x: Variable, enclose: Callable[[Exact], arb]) -> Callable[[acb], acb]:
    """Return a value as a function on complex balls, which is not finite on a ball where it may not be analytic.

    >>> from symrel.algebra.core.balls import enclose
    >>> x = Variable("x")
    >>> complex_function(exact(x) ** 2 + 1, x, enclose)(acb(0, 1))
    0
    """
    constants: dict[Atom, acb] = {}

    def at(point: acb) -> acb:
        known: dict[Atom, acb] = {x: point}

        def of_atom(atom: Atom) -> acb:
            if x not in atom.variables:
                if atom not in constants:
                    constants[atom] = acb(enclose(exact(atom)))
                return constants[atom]
            if atom not in known:
                known[atom] = _continued(atom, of_value)
            return known[atom]

        def of_value(part: Exact) -> acb:
            balls = [of_atom(atom) for atom in part.atoms]
            top, bottom = (sum((_term(c, k, balls) for k, c in p.terms()), acb(0)) for p in part.polynomials())
            return top / bottom

        return of_value(value)

    return at


def _term(coefficient: fmpz, powers: tuple[int, ...], balls: list[acb]) -> acb:
    result = acb(coefficient)
    for ball, power in zip(balls, powers, strict=True):
        if power:
            result *= ball ** int(power)
    return result


def _continued(atom: Atom, enclose: Callable[[Exact], acb]) -> acb:
    match atom:
        case Factored():
            return enclose(atom.operands[0])
        case Exp():
            return enclose(atom.operands[0]).exp()
        case Sin():
            return enclose(atom.operands[0]).sin()
        case Cos():
            return enclose(atom.operands[0]).cos()
        case Log():
            return enclose(atom.operands[0]).log(analytic=True)
        case Radical():
            return (enclose(atom.radicand).log(analytic=True) / atom.degree).exp()
        case Power():
            return enclose(atom.operands[0]).pow(enclose(atom.operands[1]), analytic=True)
        case Function() if hasattr(atom, "complex_ball"):
            return atom.complex_ball(enclose)
        case Function() if atom.deferred:
            return enclose(atom.unfolded())
    raise OutOfReachError(f"{atom!r} cannot be bounded at a complex argument")
