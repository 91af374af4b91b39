"""Read the keys that declare names, such as `mu`, `lambda[1..n]` and `P[j](t)`."""

import re
from dataclasses import replace

from symrel.errors import InputError
from symrel.formula.depth import room_to_recurse
from symrel.formula.names import Name, plain
from symrel.formula.spellings import GREEK, LETTER_COMMANDS
from symrel.formula.vocabulary import Index, Signature, Vocabulary
from symrel.reader.constructs import calls
from symrel.reader.grammar import Grammar
from symrel.reader.names.heads import Form, form_of, label, variable_name
from symrel.reader.names.lexicon import Lexicon
from symrel.reader.parser import Parser
from symrel.reader.scanning.scanner import Scanned, scan
from symrel.reader.scanning.tokens import Kind, Tokens, spelling, split

_SIMPLE = re.compile(r"([A-Za-z][A-Za-z0-9]*)(?:_(0|[1-9][0-9]{0,8}))?")
_NOT_VARIABLES = (plain("inf"), plain("infinity"))


def _form(text: str) -> tuple[Form, Scanned]:
    with room_to_recurse():
        scanned = scan(text)
        form = form_of(scanned.tokens)
    if form is None:
        raise InputError(f"`{text[:80]}` is not a name; a name is like mu, lambda_1, MTTF, P[j] or R(t)")
    return form, scanned


def read_name(text: str) -> Name:
    r"""Read one name by its form alone.

    >>> read_name(r"\lambda_{1}") == read_name("λ₁") == read_name("lambda[1]") == plain("lambda", 1)
    True
    """
    if found := _SIMPLE.fullmatch(text):  # Printing a result reads each of its variables, so spare these the scanner.
        return plain(LETTER_COMMANDS.get(found[1], found[1]), *map(int, filter(None, [found[2]])))
    return _form(text)[0].name()


def read_signature(key: str, vocabulary: Vocabulary, definition: str | None = None) -> Signature:
    """Read the key of a declaration. `E(T)` is a fixed label if its definition does not use `T`.

    >>> read_signature("R(t)", Vocabulary(), "reliability(t)").arguments
    (Name(stem=Stem(letters='t', accent='', mark='', suffix=''), subscripts=()),)
    >>> read_signature("E(T)", Vocabulary(), "mttf").stem.suffix
    'T'
    """
    form, scanned = _form(key)
    parser = Grammar(scanned, Lexicon(vocabulary))
    if _is_expectation(form) and definition is not None and not _is_open(parser, form.subscripts[0], definition):
        form = Form(form.stem, arguments=form.subscripts)
    with room_to_recurse():
        slots = tuple(_slot(parser, part, form.in_brackets) for part in form.subscripts)
    names = [variable_name(part) for part in form.arguments]
    arguments = tuple(name for name in names if name is not None and name not in _NOT_VARIABLES)
    is_open = definition is None or any(_is_open(parser, part, definition) for part in form.arguments)
    if len(arguments) < len(names) or not is_open:
        return Signature(replace(form.stem, suffix=",".join(map(spelling, form.arguments))), slots)
    bound = [*arguments, *(slot.name for slot in slots if isinstance(slot, Index) and slot.name)]
    if len(set(bound)) < len(bound):
        raise InputError(f"`{key}` uses one name for two of its indices or arguments")
    return Signature(form.stem, slots, arguments)


def _is_expectation(form: Form) -> bool:
    """Say whether a key is like `E[T]`, whose square bracket may hold no index."""
    is_operator = form.stem.letters in ("E", "Var", "V", "D") and form.in_brackets and not form.arguments
    inside = spelling(form.subscripts[0]) if is_operator and len(form.subscripts) == 1 else ""
    return inside[:1].isupper() or inside.partition("_")[0] in GREEK


def _slot(parser: Parser, tokens: Tokens, in_brackets: bool) -> int | str | Index:
    ends = split(tokens, "..")
    if len(ends) == 2 and all(ends):
        return Index(None, parser.formula(ends[0]), parser.formula(ends[1]))
    fixed = label(tokens)
    if len(ends) == 1 and (not in_brackets or isinstance(fixed, int)):
        return fixed
    name = variable_name(tokens)
    if name is None:
        raise parser.error("an index in a key is a number, a name, or a range such as 1..n", tokens[0])
    return Index(name)


def _is_open(parser: Parser, tokens: Tokens, definition: str) -> bool:
    """Say whether the tokens name a size, or something that the definition uses."""
    name = variable_name(tokens)
    if name is None:
        return False
    try:
        return name in parser.lexicon.vocabulary.sizes or _mentions(parser.lexicon, scan(definition).tokens, name)
    except InputError:
        return True  # the fault is reported when the definition is read


def _mentions(lexicon: Lexicon, tokens: Tokens, name: Name) -> bool:
    letters = name.stem.letters
    for position, token in enumerate(tokens):
        after = [each.text for each in tokens[position + 1 : position + 4]]
        subscripted = (
            lexicon.shapes(tokens[position - 2].text) if position > 1 and tokens[position - 1].text == "_" else None
        )
        if subscripted and spelling([token]) in subscripted.labels:
            continue
        if token.inner and _mentions(lexicon, token.inner, name):
            return True
        if not token.lettered or "." in after[:1] or (after and "".join([token.text, *after[:2]]) in calls.NAMES):
            continue
        if token.text == letters and (after[:1] == ["_"]) == bool(name.subscripts):
            return True
        is_run = token.kind is not Kind.NAME and token.text != letters and letters in token.text
        if is_run and not _is_one_word(lexicon, token.text):
            return True
    return False


def _is_one_word(lexicon: Lexicon, word: str) -> bool:
    """Tell a name, a state or an abbreviation from a product such as `kt`."""
    if (
        lexicon.shapes(word)
        or word.lower() in (*calls.NAMES, "up", "down", "and", "or", "not", "in", "inf")
        or word in (*GREEK, *calls.NAMES)
    ):
        return True
    if any(word in words.states or word == model for model, words in lexicon.vocabulary.models.items()):
        return True
    return len(word) > 2 and word.isupper() and sum(not lexicon.shapes(letter) for letter in set(word)) > 1
