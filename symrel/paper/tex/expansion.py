"""A manuscript as TeX would see it: files input, macros expanded, switched-off parts left out."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from symrel.errors import InputError, LimitError, located
from symrel.formula.spellings import ACCENTS, MATH_FONTS, SIGNS
from symrel.paper.tex.macros import DEFINING, FILE_TESTS, INPUTS, Macros
from symrel.paper.tex.source import TexSource, TexToken, joined, written_at

_TESTS_WITH_BRANCHES = (r"\ifthenelse", r"\iftoggle", r"\ifbool", r"\@ifundefined", r"\@ifpackageloaded")
_PICTURES = (".pgf", ".tikz", ".pdf_tex", ".pstex_t", ".pdf_t", ".eps_tex", ".bbl")
_TESTS_WITH_ARGUMENTS = re.compile(r"\\if(thenelse|toggle|bool|undef|str|blank|def(?!ined))")
_ARGUMENT_COUNTS = {
    **{sign: 2 for sign in (r"\frac", r"\binom", *SIGNS) if SIGNS.get(sign, sign) in (r"\frac", r"\binom")},
    **{rf"\{name}": 1 for name in (*ACCENTS, *MATH_FONTS.split()) if name not in ("overline", "underline")},
}


class MacroExpansion:
    r"""The pieces of a manuscript, in order. `\begin{name}` and `\end{name}` come as one piece each.

    A command that cannot be carried out comes as a piece with a fault, and the reading goes on after it.
    """

    def __init__(self, path: Path) -> None:
        self.in_maths = False
        self._source = TexSource(path)
        self._macros = Macros(self._source)
        self._switches: dict[str, bool | None] = {r"\iftrue": True, r"\iffalse": False}
        self._branches: list[bool] = []  # for each open conditional, whether its outcome is known
        self._previous = ""
        self._in_preamble = False
        self._owed = [0]  # for each open brace, how many arguments a command such as \frac still takes

    @property
    def files(self) -> tuple[Path, ...]:
        """Return the files that have been opened."""
        return tuple(dict.fromkeys(self._source.opened))

    def __iter__(self) -> Iterator[TexToken]:
        while piece := self._source.next():
            if self._owed[-1] and self._braces_argument(piece):
                continue
            if piece.text[0] == "\\":
                try:
                    with located(piece.place):
                        kept = self._command(piece)
                except LimitError:
                    raise
                except InputError as error:
                    kept = [piece._replace(fault=f"{piece.text}: {error.cause}")]
                self._previous = piece.text
                yield from kept
                continue
            if piece.text == "{":
                self._macros.begin_group(is_brace=True)
                self._owed.append(0)
            elif piece.text == "}":
                self._macros.end_group(is_brace=True)
                del self._owed[max(len(self._owed) - 1, 1) :]
            yield piece

    def _braces_argument(self, piece: TexToken) -> bool:
        r"""Count off an argument. One that is a macro goes back in braces, as `\frac1\total` takes all of it."""
        if self._macros.is_plain(piece.text) and not piece.built_in:
            self._source.push([piece._replace(text="{"), piece, piece._replace(text="}")])
            return True
        taken = len(piece.text) if piece.text.isalnum() else piece.text != " "
        self._owed[-1] = max(self._owed[-1] - taken, 0)
        return False

    def _command(self, piece: TexToken) -> list[TexToken]:
        """Carry out a command, and return what is left of it."""
        text = piece.text
        if text in self._macros and not piece.built_in:
            is_only_named = not self._macros.is_plain(text) and self._source.peek() == "}"
            if self.in_maths or (self._macros.shapes_the_document(text) and not is_only_named):
                self._macros.expand(text, piece, self.in_maths)
        elif text in DEFINING:
            self._macros.define(piece, self._previous == r"\global", all(self._branches))
        elif text in (r"\begin", r"\end"):
            return self._environment(piece)
        elif text in (r"\begingroup", r"\endgroup"):
            (self._macros.begin_group if text == r"\begingroup" else self._macros.end_group)()
        elif text in _ARGUMENT_COUNTS and self.in_maths:
            self._owed[-1] = _ARGUMENT_COUNTS[text]
            return [piece]
        elif text in INPUTS:
            self._input()
        elif text in FILE_TESTS:
            self._test_for_file(piece)
        elif text in _TESTS_WITH_BRANCHES:
            self._source.argument()
            self._take_both(piece, self._source.argument(), self._source.argument())
        elif text == r"\documentclass":
            self._in_preamble = True
        elif text in (r"\usepackage", r"\RequirePackage"):
            self._use_packages()
        elif text == r"\endinput":
            if all(self._branches):
                self._source.leave_file()
        elif text in (r"\label", r"\tag", r"\intertext", r"\shortintertext") and self._source.peek() != "}":
            self._source.accept("*")
            return [piece._replace(text=f"{text}{{{joined(self._source.argument())}}}")]
        elif text not in (r"\xspace", r"\relax", r"\protect") and not self._conditional(text):
            return [piece]
        return []

    def _environment(self, piece: TexToken) -> list[TexToken]:
        whole = f"{piece.text}{{{joined(self._source.argument())}}}"
        self._in_preamble &= whole != r"\begin{document}"
        if piece.text == r"\begin":
            self._macros.begin_group()
        is_own = whole in self._macros and (self.in_maths or self._macros.shapes_the_document(whole))
        if is_own:
            self._macros.expand(whole, piece, self.in_maths)
        if piece.text == r"\end":
            self._macros.end_group()
        return [] if is_own else [piece._replace(text=whole)]

    def _input(self) -> None:
        if self._source.accept("{"):
            name = joined(self._source.until("}"))
        else:
            parts = [first] if (first := self._source.next_visible()) else []
            while (piece := self._source.next()) and piece.text != " " and piece.text[0] not in "\\}":
                parts.append(piece)
            self._source.push([piece] if piece else [])
            name = joined(parts)
        name = name.strip('"')
        # These hold no equations, and the last comes with TeX itself.
        if PurePosixPath(name).suffix in _PICTURES or name == "glyphtounicode":
            return
        try:
            self._source.input(name)
        except LimitError:
            raise
        except InputError as error:
            self._macros.allow_for(name, may_redefine=self._in_preamble)
            effect = "the macros before it are in doubt" if self._in_preamble else "it is taken to redefine no macro"
            raise InputError(f"{error.cause}; {effect}") from None

    def _test_for_file(self, test: TexToken) -> None:
        """Take the branch that TeX would. Of a file that may lie elsewhere, nothing is known."""
        name, present, absent = (self._source.argument() for _ in range(3))
        path = PurePosixPath(joined(name).strip('"'))
        is_input = test.text == r"\InputIfFileExists"
        if self._source.has(str(path)):
            command = [*written_at(test, r"\input{"), *name, *written_at(test, "}")]
            self._source.push(present + command if is_input else present)
        elif path.suffix not in ("", ".tex", ".ltx") or path.is_absolute() or ".." in path.parts:
            self._take_both(test, present, absent)
            if is_input:
                raise InputError(f"{path} is not looked for; it is taken to redefine no macro")
        else:
            self._source.push(absent)
            raise InputError(f"there is no file {path}, so the rest is read as TeX sets it without that file")

    def _take_both(self, test: TexToken, first: list[TexToken], second: list[TexToken]) -> None:
        """Go on with both branches of a test, as those of a conditional whose outcome is not known."""
        opening, middle, closing = written_at(test, r"\ifx\else\fi")
        self._source.push([opening, *written_at(test, " "), *first, middle, *second, closing])

    def _use_packages(self) -> None:
        """Read the author's own style files, which lie beside the manuscript."""
        self._source.optional()
        names = self._source.argument()
        local = [f"{name.strip()}.sty" for name in joined(names).split(",") if self._source.has(f"{name.strip()}.sty")]
        self._source.push([names[0]._replace(text=text) for name in local for text in (r"\input", "{", name, "}")])

    def _conditional(self, text: str) -> bool:
        r"""Follow `\iffalse` and the switches of `\newif`, and say whether the command was one of theirs."""
        name = text[1:].removesuffix("true" if text.endswith("true") else "false")
        if text == r"\newif":
            self._switches[joined(self._source.argument())] = False
        elif self._is_conditional(text):
            outcome = self.in_maths or None if text == r"\ifmmode" else self._switches.get(text)
            if outcome is not False or self._skip_branch() == r"\else":
                self._branches.append(outcome is not None)
            return outcome is not None
        elif text in (r"\else", r"\fi") and self._branches:
            is_known = self._branches[-1]
            if text == r"\fi" or (is_known and self._skip_branch()):
                self._branches.pop()
            return is_known
        elif text != f"\\{name}" and name and rf"\if{name}" in self._switches:
            self._switches[rf"\if{name}"] = text.endswith("true") if all(self._branches) else None
        else:
            return False
        return True

    def _skip_branch(self) -> str:
        r"""Skip to the `\else` or `\fi` of the open conditional, and return which it was."""
        depth = 0
        while piece := self._source.next():
            if not depth and piece.text in (r"\else", r"\fi"):
                return piece.text
            if piece.text == r"\newif":
                self._source.next_visible()
            depth += self._is_conditional(piece.text) - (piece.text == r"\fi")
        return r"\fi"

    def _is_conditional(self, text: str) -> bool:
        r"""Say whether a command ends at `\fi`. A class brings its own, but `\ifthenelse` and its like take braces."""
        if text in self._switches:
            return True
        if not text.startswith(r"\if") or text == r"\iff":
            return False
        if text in self._macros:
            return self._macros.is_plain(text)
        return self._source.peek() != "{" and not _TESTS_WITH_ARGUMENTS.match(text)
