"""The part of `algebra.bridge.numerics` and `special_numerics` that an exported module needs, as source text."""

import ast
import builtins
import inspect
import re

from symrel.algebra.bridge import numerics, special_numerics

_DECORATORS = ("_precise", "_precise_with")
_DIVIDER = (
    "# The rest is arithmetic. Each number carries a bound on its error, and digits are added until that is small."
)


def names_used_by_runtime() -> set[str]:
    """Return the built-in and imported names that a function of the module must not hide."""
    return _names(ast.parse(_source())) & {*vars(builtins), *vars(numerics), *vars(special_numerics)}


def with_runtime(functions: list[str]) -> str:
    """Return the imports and the decorators, then the functions, and last the arithmetic that they call."""
    source = _source()
    lines, statements = source.splitlines(), ast.parse(source).body
    lines_of_imports = (ast.unparse(each) for each in statements if isinstance(each, ast.Import | ast.ImportFrom))
    imports = dict.fromkeys(line for line in lines_of_imports if "symrel" not in line)
    defined = {each.name: each for each in statements if isinstance(each, ast.FunctionDef | ast.ClassDef)}
    needed: set[str] = set()
    waiting = set(re.findall(r"\b_\w+", "\n".join(functions)))
    while waiting := (waiting & defined.keys()) - needed:
        needed |= waiting
        waiting = {name for each in waiting for name in _names(defined[each])}
    texts = {
        name: "\n".join(lines[each.lineno - len(each.decorator_list) - 1 : each.end_lineno])
        for name, each in defined.items()
        if name in needed
    }
    first = [texts.pop(name) for name in _DECORATORS if name in texts]
    return "\n\n\n".join(["\n".join(imports), *first, *functions, _DIVIDER, *texts.values()]) + "\n"


def _source() -> str:
    return inspect.getsource(numerics) + inspect.getsource(special_numerics)


def _names(code: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(code) if isinstance(node, ast.Name)}
