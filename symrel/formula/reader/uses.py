"""Names that are declared by being given as a time or as the argument of a transform."""

from collections.abc import Iterator

from symrel.algebra.domain import Domain
from symrel.errors import InputError
from symrel.formula.builtins import MEASURES
from symrel.formula.names import Name
from symrel.formula.reader.grammar import Parser
from symrel.formula.reader.heads import variable_name
from symrel.formula.reader.tokens import Tokens, spelling, split

_DOMAINS = {"time": Domain.NONNEGATIVE, "frequency": Domain.POSITIVE, "marker": Domain.PROBABILITY}
_LONGEST_NAME = 14  # in tokens, with its model


def names_used_as_arguments(parser: Parser, tokens: Tokens, model: str | None = None) -> Iterator[tuple[Name, Domain]]:
    """Yield each such name with its domain. Only the form of the text is looked at, so other names may be unknown."""
    models = parser.lexicon.vocabulary.models
    for position, token in enumerate(tokens):
        if not token.inner:
            continue
        kinds, named = _callee(parser, tokens[max(0, position - _LONGEST_NAME) : position], token.inner)
        if token.text == "(":
            meant = [models[each]] if (each := named or model) else models.values()
            discrete = bool(meant) and all(words.discrete for words in meant)
            for kind, argument in zip(kinds, split(token.inner), strict=False):
                if kind in _DOMAINS and (name := _undeclared(parser, argument)):
                    yield name, Domain.INTEGER if kind == "time" and discrete else _DOMAINS[kind]
        yield from names_used_as_arguments(parser, token.inner, named or model)


def _callee(parser: Parser, before: Tokens, arguments: Tokens) -> tuple[tuple[str, ...], str | None]:
    """Return the kinds of argument that the name before a bracket takes, and the model that it names."""
    texts = [spelling([token]) if len(token.inner) < 8 else "" for token in before]
    for length in (3, 1):
        name = "".join(texts[-length:]).lower()
        if name == "lst":
            return ("value", "frequency"), None
        if name in MEASURES and (length > 1 or not parser.lexicon.shapes(texts[-1])):
            prefixes = ("".join(texts[start:-length]) for start in range(len(texts)))
            models = parser.lexicon.vocabulary.models
            model = next((each[:-1] for each in prefixes if each.endswith(".") and each[:-1] in models), None)
            count = len(split(arguments))
            return next((form for form in MEASURES[name] if len(form) == count), ()), model
    written = "".join(texts).rstrip("'")
    if any(written.endswith(f"{name}^*") for name in parser.lexicon.vocabulary.distributions):
        return ("frequency",), None
    return (), None


def _undeclared(parser: Parser, tokens: Tokens) -> Name | None:
    name = variable_name(tokens)
    if name is None:
        return None
    try:
        parser.formula(tokens)
    except InputError:
        shapes = parser.lexicon.shapes(name.stem.letters, name.stem.accent)
        # A slip in a subscript, as lambda_3 beside lambda_1 and lambda_2, must not declare a new name.
        return None if shapes and name.subscripts and shapes.subscripted else name
    return None
