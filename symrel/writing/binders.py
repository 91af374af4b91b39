"""The formulas for atoms that bind a variable: roots, sums over roots, and integrals."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain, count

from symrel.algebra.algebraic.roots import RealRoot, SumOverRoots
from symrel.algebra.core.atom import Function, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.elementary.complex_balls import BindingAtom
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.elementary.univariate import evaluated
from symrel.algebra.optima.solution import Solution
from symrel.algebra.sequences.open_series import Series
from symrel.algebra.sequences.terms import UnevaluatedSum
from symrel.algebra.time.inverse import RootSum
from symrel.algebra.time.partial_fractions import POLE
from symrel.formula import tree
from symrel.formula.compose import added, multiplied, raised
from symrel.reader.keys import read_name

Express = Callable[[Exact], tree.Node]


def binding_tree(atom: RootSum | RealRoot | BindingAtom, express: Express) -> tree.Node:
    """Return a formula that reads back as the atom."""
    if isinstance(atom, Solution):
        return _solution_tree(atom, express)
    shown = _unused("rzw" if isinstance(atom, (RootSum, RealRoot, SumOverRoots)) else "uxv", atom)
    name = read_name(shown.name)
    if isinstance(atom, RealRoot):
        return tree.Root(
            _descending(evaluated(atom.coefficients, exact(shown)), shown, express), name, tree.whole(atom.rank)
        )
    renamed = {POLE if isinstance(atom, RootSum) else atom.bound: exact(shown)}
    if isinstance(atom, (RootSum, SumOverRoots)):
        parts = atom.summand() if isinstance(atom, RootSum) else (atom.operands[0], atom.polynomial)
        body, polynomial = (substitute(part, renamed) for part in parts)
        return tree.RootSum(express(body), name, _descending(polynomial, shown, express))
    low, high, *_ = (*map(express, atom.operands[1:]), tree.Constant("inf"))
    return tree.Integral(express(substitute(atom.operands[0], renamed)), tree.symbol_for(name), low, high)


def _solution_tree(atom: Solution, express: Express) -> tree.Node:
    shown = replace(_unused("rzw", atom), domain=atom.bound.domain)
    equation = tree.Relation((express(substitute(atom.body, {atom.bound: exact(shown)})), tree.whole(0)), ("=",))
    low, high = (express(end) if isinstance(end, Exact) else None for end in (atom.low, atom.high))
    strict = (low is not None, high is not None)
    return tree.Optimum("solve", equation, tree.symbol_for(read_name(shown.name)), low, high, strict)


def sum_tree(atom: UnevaluatedSum | Series, express: Express) -> tree.Node:
    """Return a sum or product as it stands, with an index that is named like nothing in it."""
    index, operation = (atom.bound, "sum") if isinstance(atom, Series) else (atom.index, atom.operation)
    shown = replace(_unused(f"{index.name}kjilmr", atom), domain=Domain.INTEGER)
    term, low = substitute(atom.operands[0], {index: exact(shown)}), express(atom.operands[1])
    high = tree.Constant("inf") if isinstance(atom, Series) else express(atom.operands[2])
    return tree.Repeated("sum" if operation == "sum" else "product", express(term), read_name(shown.name), low, high)


def _unused(letters: str, atom: Function) -> Variable:
    taken = {variable.name for variable in atom.variables}
    names = chain(letters, (f"{letters[0]}_{k}" for k in count(1)))
    return Variable(next(name for name in names if name not in taken), Domain.REAL, tag="shown")


def _descending(polynomial: Exact, x: Variable, express: Express) -> tree.Node:
    """Write a polynomial by falling powers, without denominators."""
    terms = reversed(list(enumerate(polynomial.numerator.coefficients(x))))
    letter = express(exact(x))
    return added(multiplied([express(c), *([raised(letter, k)] if k else [])]) for k, c in terms if c)
