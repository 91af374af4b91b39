"""The formulas for the transforms, moments and densities of laws."""

from collections.abc import Callable
from itertools import count

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.elementary.functions import exp
from symrel.formula import tree
from symrel.formula.names import plain
from symrel.laws.general import GeneralDensity, GeneralTail, GeneralTransform, LawAtom
from symrel.laws.quadrature import QuadratureTransform
from symrel.reader.keys import read_name

Express = Callable[[Exact], tree.Node]


def law_tree(atom: LawAtom | QuadratureTransform, express: Express) -> tree.Node:
    """Return a formula with the value of the atom."""
    if isinstance(atom, QuadratureTransform):
        return _as_integral(atom, express)
    name, arguments, order = read_name(atom.law.name), [express(one) for one in atom.arguments], tree.whole(atom.order)
    if isinstance(atom, GeneralTransform):
        return tree.Transform(name, arguments[0], atom.order)
    if isinstance(atom, GeneralDensity):
        return tree.Call("density", (tree.symbol_for(name), *arguments))
    function = "tail_transform" if isinstance(atom, GeneralTail) else "duration_moment"
    return tree.Call(function, (tree.symbol_for(name), *arguments, order))


def _as_integral(atom: QuadratureTransform, express: Express) -> tree.Node:
    taken = {variable.name for variable in atom.variables}
    name = next(name for k in count() if str(name := plain("x", k) if k else plain("x")) not in taken)
    x = exact(Variable(str(name)))
    body = (-x) ** atom.order * exp(-atom.operands[0] * x) * atom.law.density(x)
    return tree.Integral(express(body), tree.symbol_for(name), tree.whole(0), tree.Constant("inf"))
