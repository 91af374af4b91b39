"""What the names in a display are: parameters and sizes, notation, or new names that the display defines."""

from collections.abc import Sequence
from dataclasses import replace

from symrel.errors import InputError, LimitError
from symrel.formula.declarations import Declarations, Definition
from symrel.formula.names import Name
from symrel.formula.reader.grammar import Parser
from symrel.formula.reader.heads import form_of, label, variable_name
from symrel.formula.reader.tokens import Kind, Tokens, spelling, walk
from symrel.formula.tree import Constant, Measure, Node, Product, Property, Transform, symbol_for
from symrel.formula.vocabulary import Index, Signature, Vocabulary

INDEX_LETTERS = tuple("ijklmn")


def attempt(parser: Parser, tokens: Tokens) -> Node | None:
    """Return the formula that tokens are, or None if they are none with the names so far."""
    noted = len(parser.assumptions)
    try:
        return parser.formula(tokens)
    except LimitError:
        raise
    except InputError:
        return None
    finally:
        del parser.assumptions[noted:]


def mentions(tokens: Tokens, name: Name) -> bool:
    """Say whether a name's letters stand among the tokens, alone or in a run."""
    letters = name.stem.letters
    return any(letters in each.text if each.kind is Kind.WORD else each.text == letters for each in walk(tokens))


def new_signature(
    parser: Parser, declarations: Declarations, key: Tokens, body: Tokens, after_where: bool
) -> Signature | None:
    """Return what `D`, `a_i` or `g(t)` declares on the left of a definition, or None if it has a meaning already."""
    form, known = form_of(key), attempt(parser, key)
    if form is None:
        return None
    names = [variable_name(part) for part in form.arguments]
    arguments = tuple(name for name in names if name and (mentions(body, name) or declarations.can_be_given(name)))
    is_function = bool(arguments) and len(arguments) == len(names)
    # `where \mu(t) = ...` defines a function, though `\mu(t)` could be read as a product.
    if known and not (after_where and (isinstance(known, Constant) or (is_function and isinstance(known, Product)))):
        return None
    slots = tuple(_slot(parser, declarations, part, body) for part in form.subscripts)
    stem = form.stem if is_function else replace(form.stem, suffix=",".join(map(spelling, form.arguments)))
    signature = Signature(stem, slots, arguments if is_function else ())
    written = [symbol_for(slot.name) if isinstance(slot, Index) and slot.name else slot for slot in slots]
    rivals = declarations.candidates(
        stem, [one for one in written if not isinstance(one, Index)], len(signature.arguments)
    )
    return None if any(rivals) else signature


def _slot(parser: Parser, declarations: Declarations, subscript: Tokens, body: Tokens) -> int | str | Index:
    name = variable_name(subscript)
    if name is None or name.subscripts:
        return label(subscript)
    is_counter = name in declarations.sizes or name in parser.lexicon.bound
    is_free = name.stem.letters in INDEX_LETTERS and not parser.lexicon.shapes(name.stem.letters)
    return Index(name) if is_counter or (is_free and mentions(body, name)) else label(subscript)


def rests_on_parameters(formula: Node, declarations: Declarations) -> bool:
    """Say whether a formula needs no model, through its notation either."""
    seen: set[int] = set()
    waiting = [formula]
    while waiting:
        node = waiting.pop()
        if any(isinstance(part, Measure | Property | Transform) for part in node.walk()):
            return False
        fresh = [entry for entry in notation_in(node, declarations) if id(entry) not in seen]
        seen.update(map(id, fresh))
        waiting += [entry.body for entry in fresh]
    return True


def notation_in(formula: Node, declarations: Declarations) -> list[Definition]:
    """Return the notation that a formula may name."""
    return [entry for node in formula.walk() for entry in declarations.definitions_of(node)]


def with_names(vocabulary: Vocabulary, signatures: Sequence[Signature]) -> Vocabulary:
    """Return a vocabulary with more notation."""
    stems = vocabulary.notation | {signature.stem for signature in signatures}
    return replace(vocabulary, signatures=(*vocabulary.signatures, *signatures), notation=stems)
