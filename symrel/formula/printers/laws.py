r"""The printed forms of the functions of a distribution: `B(t)`, `\bar{B}(t)` and `B'(t)`."""

from dataclasses import replace

from symrel.formula import tree
from symrel.formula.vocabulary import Clash, Clashes


def as_printed(node: tree.Node, clashes: Clashes) -> tree.Symbol | None:
    """Return the symbol that is printed for a distribution function, survival function or density, if it reads back."""
    match node:
        case tree.Call("cdf" | "survival" | "pdf" | "density" as function, (tree.Symbol(stem) as law, time)):
            printed = replace(stem, accent="bar") if function == "survival" else stem
            if not (stem.accent or stem.mark or stem.suffix or Clash(printed, bool(law.subscripts)) in clashes):
                return tree.Symbol(printed, law.subscripts, (time,), primes=int(function in ("pdf", "density")))
    return None
