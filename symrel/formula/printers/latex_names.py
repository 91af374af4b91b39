"""Names and labels as LaTeX. Whatever characters they hold stay text."""

import re
import unicodedata

from symrel.formula.spellings import ACCENTS, GREEK, LETTER_NAMES

_ESCAPES = {character: f"\\{character}" for character in "_%&#${}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_LABEL_COMMANDS = frozenset(["dagger", "circ", "top", "cdot", "to", "pm", "sim", *ACCENTS])
_LABEL_PIECE = re.compile(r"\\[A-Za-z]+ ?|[^\W\d_]+|[_^](?:[A-Za-z]+|[0-9]+)|.", re.DOTALL)
_WIDE_ACCENTS = {"bar": "overline", "hat": "widehat", "tilde": "widetilde"}


def escaped(text: str) -> str:
    r"""Return text for the inside of `\text`. A letter that pdflatex may lack is spelt by its code point."""
    return "".join(_ESCAPES.get(character) or _printable(character) for character in text)


def _printable(character: str) -> str:
    if (
        " " <= character <= "~"
        or ("À" <= character <= "ÿ" and unicodedata.decomposition(character))
        or character in "ßæøÆØ"
    ):
        return character
    return " " if character.isspace() else LETTER_NAMES.get(character) or f"U+{ord(character):04X}"


def latex_word(word: str) -> str:
    """Set the name of a state, model or measure upright."""
    if word.isascii() and word.isdecimal():
        return word
    return rf"\mathrm{{{word}}}" if word.isascii() and word.isalnum() else rf"\text{{{escaped(word)}}}"


def latex_letters(letters: str, accent: str = "") -> str:
    """Set the letters of a name: one letter in italics, a Greek name as its letter, a word upright."""
    if letters in GREEK and letters != "omicron":
        text = f"\\{letters}"
    else:
        text = letters if len(letters) == 1 and letters.isascii() and letters.isalpha() else latex_word(letters)
    if accent not in ACCENTS:
        return text
    is_wide = len(letters) > 1 and letters not in GREEK
    return f"\\{_WIDE_ACCENTS.get(accent, accent) if is_wide else accent}{{{text}}}"


def latex_label(label: str) -> str:
    r"""Set a label, such as `DU`, `01`, `T_1` or `inf`.

    >>> print(latex_label("T_1"), latex_label("inf"), latex_label(r"\input"))
    T_{1} \infty \text{\textbackslash{}input}
    """
    if label.replace("_", "").isalnum() and label.count("_") > 1:
        return latex_word(label)
    text, scripts = "", ""
    pieces = _LABEL_PIECE.findall(label)
    for position, piece in enumerate(pieces):
        if piece[0] in "_^" and len(piece) > 1 and piece[0] not in scripts:
            scripts += piece[0]
            text += f"{piece[0]}{{{latex_label(piece[1:])}}}"
            continue
        scripts = "^_" if piece == "'" else ""
        is_accent = piece[0] == "\\" and piece[1:].strip() in ACCENTS
        following = pieces[position + 1 : position + 2]
        text += _label_piece(piece) if not is_accent or (following and following[0].isalpha()) else latex_word(piece)
        text += " " * (piece in GREEK or piece == "inf") * bool(following)
    return text


def _label_piece(piece: str) -> str:
    if piece == "inf":
        return r"\infty"
    if piece.isalpha():
        return latex_letters(piece)
    if piece[0] == "\\" and piece[1:].strip() in _LABEL_COMMANDS:
        return piece.strip() + " "
    if piece == "'":
        return "{}'"
    return piece if len(piece) == 1 and piece in "0123456789+-*/=<>(),.|!:;[]" else latex_word(piece)


def latex_mark(mark: str, derivatives: int = 0) -> str:
    """Set the superscript of a name, with the primes of its derivatives."""
    own = mark.rstrip("'")
    primes = len(mark) - len(own) + derivatives
    if derivatives > 2 and own in ("", "*") and primes == derivatives:
        return f"^{{{own}({derivatives})}}"
    if not own:
        return "'" * primes
    return "^{" + latex_label(own) + r"\prime" * primes + "}"
