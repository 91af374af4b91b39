"""What may follow the colon of a transition: a rate, `rest`, or `after B with c`."""

import re
from collections.abc import Iterable

from symrel.errors import InputError
from symrel.formula.names import Name, plain
from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import Call, Symbol, symbol_for
from symrel.formula.vocabulary import Vocabulary
from symrel.models.descriptions import After, Rate, Rest, Trigger
from symrel.reader.read import read_formula, read_law
from symrel.reader.remarks.advice import UndeclaredTimeError

_AFTER = re.compile(r"(after)\s+(.+?)(?:\s+with\b(.*))?", re.I | re.S)
_TIME_IN_A_RATE = (
    "t is not declared. A rate in t is a hazard in the time since the start once t is the time of a measure, "
    "so put one under [notation], such as 'R(t)' = \"reliability(t)\"; give a constant another name"
)
_RESTART = re.compile(r"(.*\S)\s+(restart)", re.I | re.S)


def read_trigger(text: str, vocabulary: Vocabulary, bound: Iterable[Name] = (), model: str | None = None) -> Trigger:
    """Read what sets off a transition. Its words may be in any case, and a declared name beats them.

    >>> read_trigger("Rest", Vocabulary())
    Rest()
    """

    def is_keyword(word: str) -> bool:
        return not any(signature.covers(plain(word)) for signature in vocabulary.signatures)

    text, bound = text.strip(), tuple(bound)
    if text.lower() == "rest" and is_keyword(text):
        return Rest()
    marked = _RESTART.fullmatch(text) if text.lower().endswith("restart") else None
    restart = bool(marked and is_keyword(marked[2]))
    if marked and restart:
        text = marked[1]
    # The end of a duration restarts it anyway, so there the mark adds nothing.
    if (after := _AFTER.fullmatch(text)) and is_keyword(after[1]):
        branch = None if after[3] is None else read_formula(after[3], vocabulary, bound, model)
        law = read_law(after[2], vocabulary, bound, model)
        declared = [name for name in vocabulary.distributions if symbol_for(name) == law]
        written = plain_text(law) if isinstance(law, Call | Symbol) else f"({plain_text(law)})"
        return After(declared[0], branch) if declared else After(plain(written), branch, law)
    try:
        assumed: list[str] = []
        formula = read_formula(text, vocabulary, bound, model, assumed)
        return Rate(formula, restart, tuple(assumed))
    except UndeclaredTimeError:
        raise InputError(_TIME_IN_A_RATE) from None
