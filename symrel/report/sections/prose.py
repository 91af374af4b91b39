"""Setting the formulas that symrel's own sentences quote in plain text."""

import re
import unicodedata
from collections.abc import Sequence

from symrel.errors import InputError
from symrel.formula import tree
from symrel.formula.names import Name
from symrel.formula.printers.latex_names import latex_letters
from symrel.formula.printers.plain import plain_text
from symrel.formula.spellings import GREEK, LETTER_NAMES
from symrel.formula.vocabulary import Vocabulary
from symrel.reader.read import read_condition, read_formula
from symrel.report.sections.words import inline
from symrel.report.typesetting.text import Math, Text

_MOST_WORDS = 60
_CLOSING = ".,:;"
_LETTER = re.compile(rf"([A-Za-z{''.join(LETTER_NAMES)}])([₀-₉ₐₑₒₓₕ-ₜᵢ-ᵥⱼ]*)((?:\([a-z0-9]\))?)")


def prose(sentence: str, vocabulary: Vocabulary, bound: Sequence[Name] = ()) -> Text:
    """Return a sentence with its formulas set. Only a stretch that prints back as the very same text is taken for one.

    >>> from symrel.formula.names import plain
    >>> prose("a factor 2*lambda is missing.", Vocabulary(), [plain("a"), plain("lambda")])
    ('a factor ', Math(latex='2 \\\\lambda'), ' is missing.')
    """
    names = {signature.stem.letters for signature in vocabulary.signatures} | {name.stem.letters for name in bound}
    words = re.sub(r"`([^`]*)`", r"“\1”", sentence).split(" ")
    spans: list[str | Math] = [""]
    position = 0
    while position < len(words):
        count, formula = _formula_at(words[position : position + _MOST_WORDS], names, vocabulary, bound)
        position += count or 1
        last, space = words[position - 1], " " * (position < len(words))
        if setting := inline(formula, vocabulary) if formula else _letter(last.rstrip(_CLOSING)):
            spans += [*setting, last[len(last.rstrip(_CLOSING)) :] + space]
        else:
            spans[-1] = f"{spans[-1]}{last}{space}"
    return tuple(filter(None, spans))


def _letter(word: str) -> Text:
    """Set an arrow, or a letter with any Unicode subscripts and argument, as a derivation's own are."""
    if word == "->":
        return (Math(r"\to"),)
    parts = _LETTER.fullmatch(word)
    if parts is None or word in ("a", "A", "I"):
        return ()
    letter, subscript = latex_letters(LETTER_NAMES.get(parts[1], parts[1])), unicodedata.normalize("NFKC", parts[2])
    return (Math(letter + (f"_{{{subscript}}}" if subscript else "") + parts[3]),)


def _formula_at(
    words: Sequence[str], names: set[str], vocabulary: Vocabulary, bound: Sequence[Name]
) -> tuple[int, tree.Node | None]:
    """Return the longest formula that some words begin with, and how many words it has."""
    bare = [word.rstrip(_CLOSING) for word in words]
    most = next((k for k, word in enumerate(bare) if word.isalpha() and word not in names), len(words))
    for count in range(most, 0, -1):
        text = " ".join(words[:count]).rstrip(_CLOSING)
        # A lone name may be a word too, as "a" is.
        is_doubtful = text.isalpha() and text not in GREEK and (len(text) > 1 or text in "aAI")
        if is_doubtful or not re.search("[A-Za-z]", text) or text.count("(") != text.count(")"):
            continue
        try:
            formula = (read_condition if re.search("[<=>]", text) else read_formula)(text, vocabulary, bound)
        except InputError:
            continue
        if plain_text(formula) == text:
            return count, formula
    return 0, None
