"""The grammar of PRISM properties, as far as they give a number."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from symrel.errors import InputError
from symrel.formula.depth import room_to_recurse
from symrel.models.prism.expressions import Expression, ExpressionParser, literal
from symrel.models.prism.program import Program
from symrel.models.prism.resolver import Resolver, composed, requirement

# For each filter, whether its operand must be a condition (None: either), and whether its result is one.
_FILTERS: dict[str, tuple[bool | None, bool | None]] = {
    **dict.fromkeys(["min", "max", "avg", "sum"], (False, False)),
    **dict.fromkeys(["forall", "exists"], (True, True)),
    **dict.fromkeys(["first", "state"], (None, None)),
    "count": (True, False),
}
_FILTER_SIGNS = {"+": "sum", "&": "forall", "|": "exists"}
_RELATIONS = ("<", "<=", ">", ">=")


@dataclass(frozen=True)
class Query:
    """The value of a `query` expression, whose operands are its conditions, then its times.

    `measure` is P, S, R or T, and `path` the operator in its bracket, if there is one. `bounds` has a relation
    for each time. `rewards` is the number of the reward structure, from 0.
    """

    measure: str
    path: str
    bounds: tuple[str, ...] = ()
    rewards: int = 0


def read_property(text: str, program: Program) -> Expression:
    """Read and resolve a property, or any expression in a model's variables and labels.

    Besides the leaves of a model's expressions it may have a `label` "init" or "deadlock", and a `name` that the
    model does not declare.
    """
    with room_to_recurse():
        parser = _PropertyParser(text, program)
        if parser.token.kind == "label" and parser.ahead().text == ":":
            parser.advance()
            parser.advance()
        expression = parser.expression()
        parser.accept(";")
        if parser.token.kind != "end":
            raise parser.wanted("the end of the property")
        return _PropertyResolver(program).resolve(expression)


def read_state_condition(text: str, program: Program) -> Expression:
    """Read and resolve a condition on a model's own variables, constants, formulas and labels."""
    with room_to_recurse():
        parser = ExpressionParser(text)
        expression = parser.expression()
        if parser.token.kind != "end":
            raise parser.wanted("the end of the condition")
        return requirement(_ConditionResolver(program).resolve(expression), True, "a set of states")


class _PropertyParser(ExpressionParser):
    def __init__(self, text: str, program: Program) -> None:
        super().__init__(text)
        self._program = program
        self._declared = {*program.constants, *program.formulas, *(variable.name for variable in program.variables)}

    def _sees_operator(self, letters: Container[str]) -> bool:
        return self.token.text.upper() in letters and self.token.text not in self._declared

    def _is_function(self, word: str) -> bool:
        # In `F<=MAX (a | b)`, the bracket follows a constant.
        return super()._is_function(word) and (word.islower() or word not in self._declared)

    def primary(self) -> Expression:
        """Read an operator of the property language, or else what a model may have."""
        following = self.ahead().text
        if self.sees("filter") and following == "(":
            return self._filter()
        if self.sees("multi", "quantile") and following == "(":
            raise self.error(f"{self.token.text}(...) is not read")
        if self._sees_operator(("A", "E")) and following == "[":
            raise self.error(f"the quantifier {self.token.text} is not read: use P>=1 or P>0")
        if self.sees("p", "s", "r", "t", "lra", "pmin", "pmax", "rmin", "rmax", "tmin", "tmax") and self._opens_query():
            return self._query()
        if self._sees_operator(("F", "G", "X")) and (following in ("(", "!") or self.ahead().kind in ("word", "label")):
            raise self.error("a path formula within another (LTL) is not read")
        return super().primary()

    def _opens_query(self) -> bool:
        following = self.ahead().text
        if following == "{" or (following == "=" and self.ahead(2).text == "?"):
            return True
        # In `P>0.5 [` a bracket follows the threshold, before any sign that would end an arithmetic expression.
        steps = 2
        while self.ahead(steps).kind in ("number", "word") or self.ahead(steps).text in ("+", "-", "*", "/"):
            steps += 1
        return following in _RELATIONS and self.ahead(steps).text == "[" and self.ahead(steps - 1).text != "U"

    def _query(self) -> Expression:
        word = self.advance().text.upper()
        measure = "S" if word == "LRA" else word[0]
        rewards = self._structure() if measure == "R" else 0
        self.accept("min", "max")  # They agree on a Markov chain.
        relation = self.accept(*_RELATIONS)
        threshold = self.arithmetic() if relation else None
        if relation is None:
            self.expect("=", "?")
        self.expect("[")
        path, conditions, times = self._inside(measure)
        if self.sees("{"):
            raise self.error("a filter in braces is not read: write filter(state, ..., condition)")
        self.expect("]")
        query = Query(measure, path, tuple(bound for bound, _ in times), rewards)
        value = Expression("query", (*conditions, *(time for _, time in times)), query)
        return Expression(relation, (value, threshold)) if relation and threshold else value

    def _structure(self) -> int:
        names = [name for name, _ in self._program.rewards]
        if not names:
            raise self.error("the model has no rewards")
        if not self.accept("{"):
            return 0
        token = self.advance()
        self.expect("}")
        numbers = [str(number) for number in range(1, len(names) + 1)]
        known = [f'"{name}"' for name in names] if token.kind == "label" else numbers
        if token.text not in known:
            raise self.error(f"the model has no rewards {token.text}; it has {', '.join(known)}")
        return known.index(token.text)

    def _inside(self, measure: str) -> tuple[str, list[Expression], list[tuple[str, Expression]]]:
        """Read a bracket: its operator, its conditions and its times."""
        if measure == "S":
            return "", [self.expression()], []
        if measure == "P":
            return self._path()
        path = self.accept(*(("f", "s", "lra", "c", "i") if measure == "R" else ("f",)))
        if path is None:
            raise self.wanted("F, S, C or I" if measure == "R" else "F")
        if path == "f":
            if self._times():
                raise self.error(f"{measure} with F takes no time bound")
            return "F", [self.expression()], []
        if path == "i" or (path == "c" and not self.sees("]")):
            self.expect(relation := "=" if path == "i" else "<=")
            return path.upper(), [], [(relation, self.expression())]
        return "C" if path == "c" else "S", [], []

    def _path(self) -> tuple[str, list[Expression], list[tuple[str, Expression]]]:
        conditions = []
        if not self._sees_operator(("F", "G", "X")):
            conditions.append(self.expression())
            if not self.sees("u", "w", "r"):
                raise self.wanted("a path: F, G or X before a condition, or U between two")
        path = self.advance().text.upper()
        times = [] if path == "X" else self._times()
        conditions.append(self.expression())
        if self.sees("u", "w", "r"):
            raise self.error("a path formula within another (LTL) is not read")
        return path, conditions, times

    def _times(self) -> list[tuple[str, Expression]]:
        if self.sees("^", "{"):
            raise self.error("a bound on rewards or steps, in braces, is not read")
        if relation := self.accept(*_RELATIONS, "="):
            return [(relation, self.arithmetic())]
        if not self.accept("["):
            return []
        low = self.expression()
        self.expect(",")
        high = self.expression()
        self.expect("]")
        return [(">=", low), ("<=", high)]

    def _filter(self) -> Expression:
        self.expect("filter", "(")
        kind = self.accept(*_FILTERS, *_FILTER_SIGNS)
        if kind is None:
            raise self.wanted(f"a filter that gives one number ({', '.join(_FILTERS)})")
        self.expect(",")
        operands = (self.expression(), self.expression() if self.accept(",") else literal(True))
        self.expect(")")
        return Expression("filter", operands, _FILTER_SIGNS.get(kind, kind))


class _ConditionResolver(Resolver):
    """Resolves against a program that is resolved already."""

    def __init__(self, program: Program) -> None:
        super().__init__(program, {variable.name: variable.boolean for variable in program.variables})
        self.constants = program.constants

    def formula(self, name: str, renaming: object = None) -> Expression:
        return self.program.formulas[name]

    def label(self, label: Expression) -> Expression:
        if label.value not in self.program.labels:
            known = list(self.program.labels)
            nearest = get_close_matches(label.value[:100], known, 1)
            hint = f'did you mean "{nearest[0]}"?' if nearest else f"it has {', '.join(known) or 'none'}"
            raise InputError(f'the model has no label "{label.value}"; {hint}')
        return self.program.labels[label.value]


class _PropertyResolver(_ConditionResolver):
    def label(self, label: Expression) -> Expression:
        if label.value in ("init", "deadlock"):
            return Expression("label", (), label.value, boolean=True, varies=True)
        return super().label(label)

    def unknown(self, name: Expression) -> Expression:
        return composed(name, (), boolean=False)

    def checked(self, expression: Expression, operands: Sequence[Expression]) -> bool:
        if expression.operator == "filter":
            takes, gives = _FILTERS[expression.value]
            requirement(
                operands[0], operands[0].boolean if takes is None else takes, f"what {expression.value} filters"
            )
            requirement(operands[1], True, "the last part of a filter")
            return operands[0].boolean if gives is None else gives
        if expression.operator != "query":
            return super().checked(expression, operands)
        conditions = len(operands) - len(expression.value.bounds)
        for position, operand in enumerate(operands):
            requirement(
                operand, position < conditions, "what a property asks about" if position < conditions else "a time"
            )
        return False
