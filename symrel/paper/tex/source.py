"""The pieces of a TeX file and of those that it inputs, with the line that each came from."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from symrel.errors import InputError, Place
from symrel.files import path_beside, read_text
from symrel.limits import enforce

_PIECE = re.compile(
    r"""(?P<unread>%[^\n]*\n?[ \t]*
        |\\begin\s*\{(?P<verbatim>[vV]erbatim\*?|lstlisting|minted|comment|filecontents\*?)\}
            .*?(?:\\end\s*\{(?P=verbatim)\}|\Z)
        |\\verb\*?(?P<fence>[^A-Za-z\s])[^\n]*?(?:(?P=fence)|(?=\n)|\Z)
        |\\url\s*\{[^{}\n]*\})
    |\\[A-Za-z@]+|\\.|\s+|\#[1-9]|[^\W_]+|[<>]=?|.""",
    re.VERBOSE | re.DOTALL,
)
SUFFIXES = (".tex", ".ltx", ".sty")


class TexToken(NamedTuple):
    """A command, a word, a space or a sign.

    A `built_in` command keeps the meaning it had before the author's. A `fault` says why the piece cannot be followed.
    """

    text: str
    file: str
    line: int
    built_in: bool = False
    fault: str = ""

    @property
    def place(self) -> Place:
        """Return the file and line."""
        return Place(self.file, self.line)


def pieces_of(text: str, file: str) -> Iterator[TexToken]:
    r"""Yield the pieces of a text, without its comments and verbatim parts.

    >>> [piece.text for piece in pieces_of("5\\% % a remark\n\\mu", "paper.tex")]
    ['5', '\\%', ' ', '\\mu']
    """
    line = 1
    for found in _PIECE.finditer(text):
        piece = found[0]
        if found["unread"] is None:
            yield TexToken(" " if piece.isspace() or piece in ("~", "\\\n") else piece, file, line)
        line += piece.count("\n")


def written_at(use: TexToken, text: str) -> list[TexToken]:
    """Return the pieces of a text as if they stood where another does."""
    return [TexToken(piece.text, use.file, use.line) for piece in pieces_of(text, use.file)]


def joined(pieces: Iterable[TexToken]) -> str:
    """Return the pieces as one line of TeX."""
    texts: list[str] = [""]
    for piece in pieces:
        if piece.text[0].isalpha() and texts[-1][:1] == "\\" and texts[-1][-1].isalpha():
            texts.append(" ")
        if piece.text != " " or texts[-1] != " ":
            texts.append(piece.text)
    return "".join(texts).strip()


class _OpenFile(NamedTuple):
    path: Path
    pieces: Iterator[TexToken]
    waiting: list[TexToken]


class TexSource:
    """What is still to be read of a manuscript."""

    def __init__(self, path: Path) -> None:
        self.opened: list[Path] = []
        self._main = path
        self._files: list[_OpenFile] = []
        self._characters = 0
        self._open(path)

    def _open(self, path: Path) -> None:
        if any(path.resolve() == each.path for each in self._files):
            raise InputError(f"{path.name} inputs itself, directly or through other files")
        enforce("nesting", len(self._files), "files input each other too deeply")
        text = read_text(path)
        self.opened.append(path)
        self._count(len(text) + 1000)  # opening a file has its cost, even an empty one
        self._files.append(_OpenFile(path.resolve(), pieces_of(text, str(path)), []))

    def _count(self, characters: int) -> None:
        self._characters += characters
        enforce("file_bytes", self._characters - 1000, "the manuscript is too large with all that it inputs")

    def input(self, name: str) -> None:
        """Go on in another file. As in TeX, its path starts from the main file's folder."""
        self._open(path_beside(self._main, name, SUFFIXES))

    def has(self, name: str) -> bool:
        """Say whether there is such a file to input."""
        try:
            path_beside(self._main, name, SUFFIXES)
        except InputError:
            return False
        return True

    def leave_file(self) -> None:
        """Skip the rest of the current file."""
        del self._files[-1:]

    def next(self) -> TexToken | None:
        """Take the next piece, or None at the end."""
        while self._files:
            current = self._files[-1]
            if current.waiting:
                return current.waiting.pop()
            if piece := next(current.pieces, None):
                return piece
            self._files.pop()
        return None

    def push(self, pieces: list[TexToken]) -> None:
        """Put pieces in front of the rest."""
        if not self._files:
            self._files.append(_OpenFile(Path(), iter(()), []))
        self._files[-1].waiting.extend(reversed(pieces))

    def peek(self) -> str:
        """Return the text of the next piece without taking it."""
        piece = self.next()
        self.push([piece] if piece else [])
        return piece.text if piece else ""

    def next_visible(self) -> TexToken | None:
        """Take the next piece that is not a space."""
        while (piece := self.next()) and piece.text == " ":
            pass
        return piece

    def accept(self, text: str) -> bool:
        """Take the next visible piece if it is this one."""
        taken = []
        while piece := self.next():
            taken.append(piece)
            if piece.text != " ":
                break
        if taken and taken[-1].text == text:
            return True
        self.push(taken)
        return False

    def until(self, closer: str) -> list[TexToken]:
        """Take the pieces before the next `closer` outside braces, and the closer too."""
        taken: list[TexToken] = []
        depth = 0
        while piece := self.next():
            if piece.text == closer and not depth:
                return taken
            depth += (piece.text == "{") - (piece.text == "}")
            taken.append(piece)
        self._count(len(taken))
        self.push(taken)
        raise InputError(f"a {closer} is missing")

    def argument(self) -> list[TexToken]:
        """Take a macro's argument: what a pair of braces holds, or one command or character."""
        piece = self.next_visible()
        if piece is None or piece.text in ("}", r"\]"):
            self.push([piece] if piece else [])
            raise InputError("a command lacks an argument")
        if piece.text == "{":
            return self.until("}")
        if piece.text.isalnum() and len(piece.text) > 1:
            self.push([piece._replace(text=piece.text[1:])])
            return [piece._replace(text=piece.text[0])]
        return [piece]

    def optional(self) -> list[TexToken] | None:
        """Take an argument in square brackets, if one comes next."""
        return self.until("]") if self.accept("[") else None
