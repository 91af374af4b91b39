"""The author's own macros: how they are defined, how long a definition lasts, and what a use stands for."""

from dataclasses import dataclass

from symrel.limits import enforce
from symrel.paper.tex.source import Piece, Source, joined, pieces_of

_NEW_COMMANDS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand")
_DEFS = (r"\def", r"\gdef", r"\edef", r"\xdef")
_DOCUMENT_COMMANDS = (r"\NewDocumentCommand", r"\RenewDocumentCommand", r"\DeclareDocumentCommand")
_NEW_ENVIRONMENTS = (r"\newenvironment", r"\renewenvironment")
_OTHERS = (r"\let", r"\DeclareMathOperator", r"\DeclarePairedDelimiter")
DEFINING = frozenset([*_NEW_COMMANDS, *_DEFS, *_DOCUMENT_COMMANDS, *_NEW_ENVIRONMENTS, *_OTHERS])
_STRUCTURAL = frozenset([r"\begin", r"\end", r"\input", r"\include", r"\[", r"\iftrue", r"\iffalse"])
_USUAL_LENGTH = 20  # in characters; a longer expansion counts as several, which bounds memory too


@dataclass(frozen=True)
class Macro:
    """A replacement text. It has none if the definition is of a kind that cannot be followed."""

    body: tuple[Piece, ...] | None
    count: int = 0
    default: tuple[Piece, ...] | None = None
    may_be_starred: bool = False


class Macros:
    """The definitions in force. One made inside braces or an environment ends with them."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._meanings: dict[str, Macro] = {}
        self._hidden: list[dict[str, Macro | None]] = []
        self._expansions = 0

    def __contains__(self, name: str) -> bool:
        return name in self._meanings

    def is_plain(self, name: str) -> bool:
        """Say whether this is a macro that takes no argument."""
        return name in self._meanings and not self._meanings[name].count

    def begin_group(self) -> None:
        """Note an opening brace or environment."""
        self._hidden.append({})

    def end_group(self) -> None:
        """Bring back the meanings from before the group."""
        for name, macro in (self._hidden.pop() if self._hidden else {}).items():
            if macro is None:
                self._meanings.pop(name, None)
            else:
                self._meanings[name] = macro

    def define(self, command: Piece, is_global: bool, is_certain: bool) -> None:
        """Read the definition that a command begins. One that TeX may skip leaves a macro with two meanings unknown."""
        self._source.accept("*")
        name = joined(self._source.argument())
        if command.text in _NEW_ENVIRONMENTS:
            made = {
                rf"\begin{{{name}}}": self._new_command(),
                rf"\end{{{name}}}": Macro(tuple(self._source.argument())),
            }
        else:
            made = {name: self._definition(command)}
        for key, macro in made.items():
            if command.text == r"\providecommand" and key in self:
                continue
            if self._hidden and not (is_global or command.text in (r"\gdef", r"\xdef")):
                self._hidden[-1].setdefault(key, self._meanings.get(key))
            self._meanings[key] = macro if is_certain or key not in self else Macro(None)

    def _definition(self, command: Piece) -> Macro:
        source = self._source
        if command.text in _NEW_COMMANDS:
            return self._new_command()
        if command.text in _DEFS:
            pattern = joined(source.until("{"))
            count, body = pattern.count("#"), source.until("}")
            if command.text in (r"\edef", r"\xdef") and any(piece.text in self for piece in body):
                return Macro(None)
            return Macro(tuple(body) if pattern == "".join(f"#{k + 1}" for k in range(count)) else None, count)
        if command.text in _DOCUMENT_COMMANDS:
            kinds, body = joined(source.argument()).replace(" ", ""), source.argument()
            return Macro(None if kinds.strip("m") else tuple(body), len(kinds))
        if command.text == r"\let":
            source.accept("=")
            other = source.next_visible() or command
            return self._meanings.get(other.text) or Macro((other._replace(built_in=True),))
        if command.text == r"\DeclareMathOperator":
            return Macro(tuple(pieces_of(rf"\operatorname{{{joined(source.argument())}}}", command.file)))
        left, right = joined(source.argument()), joined(source.argument())
        return Macro(tuple(pieces_of(rf"\left{left} #2 \right{right} ", command.file)), 2, (), may_be_starred=True)

    def _new_command(self) -> Macro:
        count = joined(self._source.optional() or []) or "0"
        default = self._source.optional()
        body = tuple(self._source.argument())
        if len(count) > 1 or count not in "0123456789":
            return Macro(None)
        return Macro(body, int(count), None if default is None else tuple(default))

    def shapes_the_document(self, name: str) -> bool:
        r"""Say whether a macro leads to `\begin`, `\end` or `\input`, or hides text. No other matters in prose."""
        if self._meanings[name].body == ():
            return True
        waiting, seen = [name], {name}
        while waiting and len(seen) < 100:
            texts = {piece.text for piece in self._meanings[waiting.pop()].body or ()}
            if texts & _STRUCTURAL:
                return True
            found = {text for text in texts if text in self} - seen
            waiting += found
            seen |= found
        return False

    def expand(self, name: str, use: Piece) -> None:
        """Put a macro's text, with its arguments, in front of the rest. It takes the line of the use."""
        macro, source = self._meanings[name], self._source
        if macro.body is None:
            # The reader refuses this, whereas it might know the bare name with another meaning.
            source.push([use._replace(text=f"{use.text}Unexpanded", built_in=True)])
            return
        if macro.may_be_starred:
            source.accept("*")
        arguments = []
        if macro.default is not None:
            given = source.optional()
            arguments.append(list(macro.default) if given is None else given)
        arguments += [source.argument() for _ in range(macro.count - len(arguments))]
        by_mark = {f"#{position}": argument for position, argument in enumerate(arguments, 1)}
        parts = [by_mark.get(piece.text, [piece]) for piece in macro.body]
        sizes = {mark: sum(len(piece.text) for piece in argument) for mark, argument in by_mark.items()}
        self._expansions += 1 + sum(sizes.get(piece.text, len(piece.text)) for piece in macro.body) // _USUAL_LENGTH
        enforce("macro_expansions", self._expansions, f"expanding {name} takes too long; it may be defined by itself")
        source.push([Piece(piece.text, use.file, use.line, piece.built_in) for part in parts for piece in part])
