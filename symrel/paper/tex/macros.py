"""The author's own macros: how they are defined, how long a definition lasts, and what a use stands for."""

from dataclasses import dataclass, replace

from symrel.errors import InputError
from symrel.limits import enforce
from symrel.paper.tex.source import TexSource, TexToken, joined, pieces_of

_NEW_COMMANDS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand")
_DEFS = (r"\def", r"\gdef", r"\edef", r"\xdef")
_DOCUMENT_COMMANDS = (r"\NewDocumentCommand", r"\RenewDocumentCommand", r"\DeclareDocumentCommand")
_NEW_ENVIRONMENTS = (r"\newenvironment", r"\renewenvironment")
_OTHERS = (r"\let", r"\DeclareMathOperator", r"\DeclarePairedDelimiter")
DEFINING = frozenset([*_NEW_COMMANDS, *_DEFS, *_DOCUMENT_COMMANDS, *_NEW_ENVIRONMENTS, *_OTHERS])
INPUTS = (r"\input", r"\include", r"\subfile")
FILE_TESTS = (r"\IfFileExists", r"\InputIfFileExists")
_STRUCTURAL = frozenset([r"\begin", r"\end", r"\[", r"\iftrue", r"\iffalse", *INPUTS, *FILE_TESTS, *DEFINING])
_USUAL_LENGTH = 20  # in characters; a longer expansion counts as several, which bounds memory too


@dataclass(frozen=True)
class Macro:
    """A replacement text. It has none if the definition is of a kind that cannot be followed.

    A `doubt` says why it may not be the one that TeX would use.
    """

    body: tuple[TexToken, ...] | None
    count: int = 0
    default: tuple[TexToken, ...] | None = None
    may_be_starred: bool = False
    doubt: str = ""


class Macros:
    """The definitions in force. One made inside braces or an environment ends with them."""

    def __init__(self, source: TexSource) -> None:
        self._source = source
        self._meanings: dict[str, Macro] = {}
        self._hidden: list[dict[str, Macro | None]] = []
        self._in_braces: list[bool] = []  # for each open group
        self._unread = ""  # the last file that may hold definitions, and could not be read
        self._expansions = 0

    def __contains__(self, name: str) -> bool:
        return name in self._meanings

    def is_plain(self, name: str) -> bool:
        """Say whether this is a macro that takes no argument."""
        return name in self._meanings and not self._meanings[name].count

    def begin_group(self, is_brace: bool = False) -> None:
        """Note an opening brace or environment."""
        self._hidden.append({})
        self._in_braces.append(is_brace)

    def end_group(self, is_brace: bool = False) -> None:
        """Bring back the meanings from before the group. A brace too many or too few ends with its environment."""
        while self._in_braces[-1:] == [True]:
            self._leave_group()
            if is_brace:
                return
        if self._hidden and not is_brace:
            self._leave_group()

    def _leave_group(self) -> None:
        self._in_braces.pop()
        for name, macro in self._hidden.pop().items():
            if macro is None:
                self._meanings.pop(name, None)
            else:
                self._meanings[name] = macro

    def allow_for(self, unread: str, may_redefine: bool) -> None:
        r"""Note a file that could not be read. What `\providecommand` defines later may only stand in for its own."""
        self._unread = unread
        if may_redefine:
            doubt = f"may be redefined in {unread}, which was not read"
            self._meanings = {name: replace(macro, doubt=doubt) for name, macro in self._meanings.items()}

    def define(self, command: TexToken, is_global: bool, is_certain: bool) -> None:
        """Read the definition that a command begins. One that TeX may skip leaves a macro with two meanings unknown."""
        self._source.accept("*")
        name = joined(self._source.argument())
        if command.text in _NEW_ENVIRONMENTS:
            made = {
                rf"\begin{{{name}}}": self._new_command(),
                rf"\end{{{name}}}": Macro(tuple(self._source.argument())),
            }
        else:
            try:
                made = {name: self._definition(command)}
            except InputError:
                self._meanings[name] = Macro(None)
                raise
        for key, macro in made.items():
            if command.text == r"\providecommand" and key in self:
                continue
            if command.text == r"\providecommand" and self._unread:
                macro = replace(macro, doubt=f"may be defined in {self._unread}, which was not read")
            elif not is_certain and key in self:
                macro = Macro(None, doubt="is redefined under a condition that only TeX can decide")
            if self._hidden and not (is_global or command.text in (r"\gdef", r"\xdef")):
                self._hidden[-1].setdefault(key, self._meanings.get(key))
            self._meanings[key] = macro

    def _definition(self, command: TexToken) -> Macro:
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
        """Say whether a macro matters in prose: it leads to an environment, input or definition, or hides text."""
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

    def expand(self, name: str, use: TexToken, in_maths: bool) -> None:
        """Put a macro's text, with its arguments, in front of the rest. It takes the line of the use."""
        macro, source = self._meanings[name], self._source
        if macro.body is None:
            raise InputError(f"the macro {macro.doubt or 'has a definition that cannot be followed'}")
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
        source.push([piece._replace(file=use.file, line=use.line) for part in parts for piece in part])
        if macro.doubt and in_maths:
            raise InputError(f"the macro {macro.doubt}")
