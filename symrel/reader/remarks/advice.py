"""What to say of a name that is not declared.

Any name can be declared a parameter, and is then a free factor. That gives a wrong verdict if it was a function, a
word or a measure, so each kind of name gets its own advice.
"""

import re

from symrel.errors import InputError
from symrel.formula.builtins import FUNCTIONS
from symrel.formula.names import Stem
from symrel.formula.spellings import GREEK
from symrel.measures.catalogue import MEASURES
from symrel.reader.names import known_words
from symrel.reader.names.arguments import bracket_of, is_one_term
from symrel.reader.names.lexicon import Lexicon, as_key, nearest
from symrel.reader.parser import Parser
from symrel.reader.scanning.tokens import COMPARISONS, Kind, Token, spelling

# Letters that name a measure or a matrix wherever there is a model.
_MEASURE_LETTERS = ("A", "R", "U", "P", "Q", "pi")
_AFTER_A_NUMBER = re.compile(r"\d[}]?(?:\s+|\s*\\[,;: ]\s*|\s*/\s*)$")
AFTER_A_LAW = (
    'a transition is written `after B`, with B = { mean = "b" } under [distributions]; '
    'a claim gives B its law, as in at = { B = "weibull(k, eta)" }'
)


class UndeclaredError(InputError):
    """A word of a formula is neither declared nor built in."""


class UndeclaredTimeError(UndeclaredError):
    """`t` is used and not declared. What to do about it depends on whether it stands in a rate."""


def unknown_word(parser: Parser) -> InputError:
    """Return the error for the word that comes next, which is neither declared nor built in."""
    stream, token = parser.stream, parser.stream.peek()
    written, after, length = token.text, stream.peek(1), 1
    if after.text == "_":
        parts = stream.identifier() if token.kind is Kind.WORD and not parser.is_latex else []
        parts = parts if len(parts) > 2 else [token, after, stream.peek(2)]
        written, length = spelling(parts), len(parts)
    advice = _for_a_symbol(parser, token) or _for_a_word(parser, token) or _for_a_run(parser, token)
    error = undeclared(parser, written, Stem(token.text), token, _past_marks(parser, length), advice)
    return (UndeclaredTimeError if written == "t" else UndeclaredError)(error.cause)


def _past_marks(parser: Parser, length: int) -> Token:
    """Return the token after a name of so many tokens, or the argument of `F'(t)`, `F^*(s)` or `F*(s)`."""
    stream, end = parser.stream, length
    while stream.peek(end).text in ("'", "*", "^"):
        end += 2 if stream.peek(end).text == "^" else 1
    return stream.peek(end if is_one_term(stream.peek(end).inner) else length)


def undeclared(parser: Parser, written: str, stem: Stem, first: Token, after: Token, advice: str = "") -> InputError:
    """Return the error for a name that is not declared as it is written. `after` is the token that follows it."""
    lexicon = parser.lexicon
    advice = advice or _for_a_distribution(lexicon, stem) or _for_a_function(parser, written, stem, after)
    if advice:
        return parser.error(f"{written[:60]} is not declared ({advice})", first)
    return parser.error(lexicon.undeclared(written, MEASURES, _for_a_quantity(lexicon, written, stem)), first)


def _for_a_symbol(parser: Parser, token: Token) -> str:
    """Advise on a letter that mathematics has its own use for."""
    text, after = token.text, parser.stream.peek(1)
    if text in ("Sigma", "Pi") and {after.text, parser.stream.peek(3).text} == {"_", "^"}:
        return f"write \\{'sum' if text == 'Sigma' else 'prod'} for the operator"
    if text == "C" and after.text in ("_", "^", "("):
        # Books differ on which count of C_n^k is the upper one.
        return r"a binomial coefficient is written \binom{n}{k}; declare a cost under [parameters] or [notation]"
    if text == "Delta" and after.lettered:
        return "an increment is one quantity, not a product; call it by one letter, and declare that"
    if (
        text == "delta"
        and after.text == "_"
        and re.fullmatch(r"[i-n],?[i-n\d]", spelling([parser.stream.peek(2)]).strip("{}"))
    ):
        return """for Kronecker's delta, define 'delta[i, j]' = "if(i = j, 1, 0)" under [notation]"""
    if text == "L" and parser.text.startswith((r"\mathcal", r"\mathscr"), token.start):
        return "a Laplace transform is written laplace(f, t, s)"
    if text == "d" and (token.kind is Kind.FONT or (after.text == "^" and parser.stream.peek(3).lettered)):
        return r"a differential belongs in \int_a^b f \, dx or \frac{d^2 f}{dx^2}"
    if text in "SPRT" and "?" in (parser.stream.peek(k).text for k in (2, 3)):
        return 'a PRISM property is written as S=? [ "label" ]'
    if text in ("O", "o") and bracket_of(after):
        return "leave the remainder out, write ≈, and name what tends to 0 in `small`"
    if text == "I" and not (bracket_of(after) and any(each.text in COMPARISONS for each in after.inner)):
        return 'for the identity matrix, define I = "identity(n)" under [notation]' * (after.text != "_")
    if text in ("i", "j") and after.text != "_":
        return f"an index needs a sum over it, or its range in `each`, as in {text} in 1..n"
    if text[0] == "d" and len(text) == 2 and parser.lexicon.shapes(text[1]):
        return (
            rf"a differential belongs in \int_a^b f \, {text} or \frac{{d}}{{{text}}}; for a product, write d*{text[1]}"
        )
    return ""


def _for_a_word(parser: Parser, token: Token) -> str:
    """Advise on a word of the file format, of a model or of English."""
    text, lower, after = token.text, token.text.lower(), parser.stream.peek(1)
    if after.text == "_":
        return ""
    for name, model in parser.lexicon.vocabulary.models.items():
        if any(variable.stem.letters == text for variable in model.variables):
            return f"it is a variable of the model {name}, and has a value only inside a measure, as in mean({text})"
        if text in (name, "up", "down") or (text in model.states and len(text) > 1):
            return f"it names a model or its states; write a measure, such as {_measure_of(name, text)}"
    if lower in known_words.LAW_NAMES:
        return f'a law is no number; give it to a distribution, as in at = {{ B = "{_law_like(lower)}" }}'
    if lower == "after":
        return AFTER_A_LAW
    if lower in known_words.KEYWORDS and len(text) > 2:
        return "it is a word of transitions, as in `after B with c`, and has no place in a formula"
    if lower in known_words.UNITS:
        return "a unit is no factor; leave it out, and give all times and rates in one unit"
    if text in ("h", "d", "y", "s") and _AFTER_A_NUMBER.search(parser.text[max(0, token.start - 20) : token.start]):
        return f"if it is a unit, leave it out; for a factor, write *{text}"
    is_listed = text in known_words.ENGLISH or (lower in known_words.ENGLISH and len(text) > 2 and text.istitle())
    if is_listed or re.search(r"\w\w \w\w", token.words):
        return "words are no part of a formula; leave them out, and give a range in `each` or `where`"
    return ""


def _measure_of(model: str, word: str) -> str:
    if word == model:
        return f"{model}.availability"
    return f"steady({word})" if word in ("up", "down") else f"steady({{{word}}})"


def _law_like(name: str) -> str:
    return "weibull(k, eta)" if name == "weibull" else "erlang(2, mu)"


def _for_a_run(parser: Parser, token: Token) -> str:
    """Advise on letters such as `ct`, which are more likely a product that lacks one name than a name."""
    text = token.text
    missing = [letter for letter in text if not parser.lexicon.shapes(letter)]
    is_run = token.kind is Kind.WORD and len(text) == 2 and text.isalpha() and text not in GREEK and text != "pi"
    if is_run and len(missing) == 1 and missing != ["e"] and text not in known_words.FUNCTION_NAMES:
        return f"if it is {text[0]} times {text[1]}, then {missing[0]} is missing; declare that, or else {text} itself"
    return ""


def _for_a_distribution(lexicon: Lexicon, stem: Stem) -> str:
    for name in lexicon.vocabulary.distributions:
        if name.stem.letters == stem.letters:
            return distribution_advice(str(name))
    return ""


def distribution_advice(name: str) -> str:
    """Say what a formula can ask of a distribution."""
    return (
        f"{name} is a distribution, not a number; it has the transform {name}^*(s), cdf({name}, t) and pdf({name}, t)"
    )


def _for_a_function(parser: Parser, written: str, stem: Stem, after: Token) -> str:
    """Advise on a name that is used as a function, or is known as one."""
    bracket = bracket_of(after)
    is_known = stem.letters in known_words.FUNCTION_NAMES
    if is_known and (bracket or stem.letters not in GREEK):
        return "no such function is built in; write it out, or define it under [notation]"
    if bracket is None:
        return ""
    inside = spelling(bracket.inner).strip()
    if any(token.text in COMPARISONS for token in bracket.inner) or stem.letters in ("E", "V"):
        label = as_key(f"{written}({inside})")
        return f"for a probability, a mean or an indicator, define {label} under [notation] by a measure or by if(...)"
    if stem.letters in GREEK and stem.letters.islower() and not is_one_term(bracket.inner):
        return ""  # as in lambda(1 - c)
    if written not in GREEK and (near := nearest(written, [*FUNCTIONS, *MEASURES], 0.8)):
        return f"did you mean {near}? If not, define the function under [notation]"
    if bracket.text == "[" and is_one_term(bracket.inner):
        return f"declare a family '{written}[1..n]' under [parameters], or define '{written}[j]' under [notation]"
    key = as_key(f"{written}({inside if inside.replace(',', '').isalpha() else 'x'})")
    return f"for a function, define {key} under [notation]; for a factor, write {written} \\cdot (...)"


def _for_a_quantity(lexicon: Lexicon, written: str, stem: Stem) -> str:
    """Advise on a name that stands for a value, unless nothing speaks against its being a parameter."""
    vocabulary = lexicon.vocabulary
    if written == "t":
        return (
            'declare a time by giving it to a measure, as in reliability(t), or as t = "nonnegative" under [parameters]'
        )
    is_measure = stem.letters.lower() in known_words.MEASURE_NAMES or stem.letters.lower() in MEASURES
    is_like_notation = any(each.letters == stem.letters for each in vocabulary.notation)
    is_derived = bool(stem.accent in ("bar", "dot") and lexicon.shapes(stem.letters))  # as a complement is
    if is_measure or is_like_notation or is_derived or (vocabulary.models and stem.letters in _MEASURE_LETTERS):
        return f'say what it stands for under [notation], as {as_key(written)} = "..."'
    return ""
