"""The bracket after a name, which may hold an argument or a factor."""

from symrel.reader.scanning.tokens import Token, Tokens, unbraced, walk

BRACKETS = ("(", "[", r"\{")


def bracket_of(token: Token) -> Token | None:
    """Return the round, square or curly bracket that a token is, through any braces around it."""
    inside = unbraced([token])
    return inside[0] if len(inside) == 1 and inside[0].text in BRACKETS else None


def is_one_term(tokens: Tokens) -> bool:
    """Say whether a bracket holds so little that no product would need it, as that of `A[t]` or `A[2t]` does."""
    return bool(tokens) and not any(token.text in ("+", "-", *BRACKETS) for token in tokens)


def holds_arguments(bracket: Token) -> bool:
    """Say whether a bracket after a name that is both a value and a function makes it the function."""
    texts = {token.text for token in walk(bracket.inner)}
    is_fraction = bool(texts & {"/", r"\frac"}) and "t" not in texts
    return bracket.text == "(" or (bracket.text in BRACKETS and is_one_term(bracket.inner) and not is_fraction)
