"""The transforms, moments and densities of laws, in SymPy."""

from collections.abc import Callable

from sympy import Derivative, Dummy, Expr, Function, Integral, Subs, exp, oo

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import Exact, exact
from symrel.laws.general import GeneralDensity, GeneralTail, GeneralTransform, LawAtom
from symrel.laws.quadrature import QuadratureTransform

Write = Callable[[Exact], Expr]


def general_quantity(atom: LawAtom, write: Write) -> Expr:
    """Write a quantity of the law B in the undefined functions `B^*`, its transform, and `f_B`, its density."""
    arguments, x = [write(argument) for argument in atom.arguments], Dummy("x", positive=True)
    density = Function(f"f_{atom.law.name}")
    if isinstance(atom, GeneralDensity):
        return density(*arguments)
    if isinstance(atom, GeneralTail):
        s, u = arguments
        return Integral((-x) ** atom.order * exp(-s * x) * density(u + x), (x, 0, oo))
    transform = Function(f"{atom.law.name}^*")
    if not isinstance(atom, GeneralTransform):
        return (-1) ** atom.order * Subs(Derivative(transform(x), (x, atom.order)), x, 0)
    (s,) = arguments
    if not atom.order:
        return transform(s)
    if s.is_Symbol:
        return Derivative(transform(s), (s, atom.order))
    return Subs(Derivative(transform(x), (x, atom.order)), x, s)


def transform_integral(atom: QuadratureTransform, write: Write) -> Expr:
    """Write a transform that has no closed form as its integral."""
    duration = exact(Variable("x", tag="duration"))
    x = write(duration)
    return Integral(
        (-x) ** atom.order * exp(-write(atom.operands[0]) * x) * write(atom.law.density(duration)), (x, 0, oo)
    )
