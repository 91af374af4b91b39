"""Where each key and array item of a TOML text stands, which `tomllib` does not tell."""

import re
import tomllib
from collections import Counter

KeyPath = tuple[str | int, ...]

_STRING = r'''"""(?:[^"\\]++|\\.|"(?!""))*+"{3,5}|\'\'\'.*?\'{3,5}|"(?:[^"\\]++|\\.)*+"|'[^']*+\''''
_BLANK = re.compile(r"(?:[\s,]++|#[^\n]*+)*+")
_KEY_PART = re.compile(rf"[ \t]*({_STRING}|[\w-]+)[ \t]*(\.?)", re.S)
_SCALAR = re.compile(rf"{_STRING}|[^,\]}}#\n]+", re.S)


class Layout:
    """The lines of a text that is known to be valid TOML, and its double-quoted strings as they were typed.

    >>> Layout('[[claims]]\\nid = 1\\n[[claims]]\\nsmall = [\\n  "a",\\n  "b"]').lines["claims", 1, "small", 1]
    6
    """

    def __init__(self, text: str) -> None:
        self.lines: dict[KeyPath, int] = {}
        self.escaped_values: dict[KeyPath, str] = {}
        self.escaped_keys: dict[KeyPath, str] = {}
        self._text = text
        self._position = 0
        self._line = 1
        self._lengths: Counter[KeyPath] = Counter()
        table: KeyPath = ()
        while following := self._next():
            if following == "[":
                table = self._header()
            else:
                self._pair(table)

    def _advance(self, position: int) -> None:
        self._line += self._text.count("\n", self._position, position)
        self._position = position

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str]:
        match = pattern.match(self._text, self._position)
        assert match, "tomllib has accepted the text"
        self._advance(match.end())
        return match

    def _next(self) -> str:
        """Pass blanks, commas and comments, and return the character after them."""
        self._take(_BLANK)
        return self._text[self._position : self._position + 1]

    def _header(self) -> KeyPath:
        brackets = 2 if self._text.startswith("[[", self._position) else 1
        self._position += brackets
        path = self._key(())
        self._position += brackets
        if brackets == 2:
            self._lengths[path] += 1
            path = (*path, self._lengths[path] - 1)
        self.lines[path] = self._line
        return path

    def _key(self, path: KeyPath) -> KeyPath:
        while True:
            typed, dot = self._take(_KEY_PART).groups()
            path = (*path, next(iter(tomllib.loads(f"{typed} = 0"))) if typed[0] in "\"'" else typed)
            self.lines.setdefault(path, self._line)
            if _has_escapes(typed):
                self.escaped_keys[path] = typed
            if not dot:
                return path
            if path in self._lengths:
                path = (*path, self._lengths[path] - 1)

    def _pair(self, table: KeyPath) -> None:
        path = self._key(table)
        self._position += 1
        self._value(path)

    def _value(self, path: KeyPath) -> None:
        opening = self._next()
        self.lines.setdefault(path, self._line)
        if opening not in "[{":
            typed = self._take(_SCALAR)[0]
            if _has_escapes(typed):
                self.escaped_values[path] = typed
            return
        self._position += 1
        count = 0
        while self._next() not in "]}":
            if opening == "[":
                self._value((*path, count))
            else:
                self._pair(path)
            count += 1
        self._position += 1


def _has_escapes(typed: str) -> bool:
    return typed.startswith('"') and "\\" in typed
