"""A TOML file as data that knows its lines, with the usual slips of typing explained."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from symrel.errors import InputError, LimitError, Place, located
from symrel.limits import enforce
from symrel.paper.layout import KeyPath, Layout

_USE_SINGLE_QUOTES = "put LaTeX in single quotes ('...'), or in '''...''' if it has a prime or several lines"

_QUOTED = re.compile(r"""'''.*?'''|"(?:[^"\\]|\\.)*"|'[^']*'|#.*""")
_SEPARATORS = "\u2028\u2029"
_TEXT_OR_SEPARATOR = re.compile(
    rf"""('{{3}}|"{{3}}).*?\1|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#[^\n{_SEPARATORS}]*+|([{_SEPARATORS}])""",
    re.DOTALL,
)
# What a line that TOML refuses may look like once each quoted text is Q, and what to say. The first that fits is taken.
_SLIPS = [
    (r"^\s*```", "take away the fence of Markdown"),
    (r"[“”„‘’«»]", "curly quotes are not quotes to TOML; type ' or \""),
    (r"=\s*[-+]?\d+,\d+([eE][-+]?\d+)?\s*([,}]|$)", "a decimal comma; write a point, as in 0.5"),
    (r"Q[^\s,=\]}].*'|Q [^,=\]}]*=.*'", "a prime ends a text in single quotes; put the text in '''...'''"),
    (r"[\"']", "a quote is not closed"),
    (r"Q\s*[Q{]|}\s*{", "a list needs a comma between its items"),
    (r"(^|{)[^={]*[^\sA-Za-z0-9_.={-][^={]*=", "put this key in single quotes"),
    (
        r"=(?!\s*([\[{]|(Q|[-+]?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?)\s*([,}]|$)))",
        "put this value in quotes, unless it is a plain number such as 0.5",
    ),
]
# After \n only TeX's own words count, as a line break before a name is sound. TOML 1.1 swallows \e too.
_SWALLOWED = re.compile(
    r"\\\\|(\\[bef][a-zA-Z]*|\\[tr][a-z]+"
    r"|\\n(?:u|e|eq|eg|ot|otin|otag|abla|onumber|olimits|ewline|icefrac|leq|geq|egthinspace)(?![a-zA-Z]))"
)


@dataclass(frozen=True, eq=False)
class Source:
    """The data of a TOML file. A float is the text of its exact value."""

    file: str
    data: dict[str, Any]
    layout: Layout

    def place(self, *path: str | int) -> Place:
        """Return the place of a key or item, or else of the nearest table around it."""
        found: KeyPath = ()
        table: Any = self.data
        for part in path:
            if isinstance(table, dict) and part not in table:
                part = next((key for key in table if key.lower() == part), part)
            if (*found, part) not in self.layout.lines:
                break
            found, table = (*found, part), table[part]
        return Place(self.file, self.layout.lines.get(found))

    def at(self, *path: str | int) -> AbstractContextManager[None]:
        """Blame a key or item for the errors of a block."""
        return located(self.place(*path))

    def swallowed_commands(self) -> Iterator[tuple[KeyPath, InputError]]:
        r"""Find LaTeX in double quotes that TOML took in silence, as it takes \beta for a backspace and `eta`."""
        for path, typed in [*self.layout.escaped_keys.items(), *self.layout.escaped_values.items()]:
            for command in filter(None, _SWALLOWED.findall(typed)):
                cause = f"in double quotes TOML turns the {command[:2]} of {command} into a control character"
                yield path, InputError(f"{cause}; {_USE_SINGLE_QUOTES}", self.place(*path))
                break


def parse_toml(text: str, file: str) -> Source:
    """Read TOML text.

    >>> parse_toml("mu = 1.50e-3", "pump.toml").data
    {'mu': '0.00150'}
    >>> parse_toml("at = { mu = 1,5 }", "pump.toml")
    Traceback (most recent call last):
    symrel.errors.InputError: pump.toml:1: not valid TOML: a decimal comma; write a point, as in 0.5
    """
    text = _with_line_feeds(text)
    with located(Place(file)):
        _refuse_long_keys(text, file)
        try:
            data = tomllib.loads(text, parse_float=lambda typed: _exact_text(typed, text, file))
            return Source(file, data, Layout(text))
        except tomllib.TOMLDecodeError as error:
            raise _explained(str(error), text, file) from None
        except RecursionError:
            raise LimitError("arrays or tables are nested too deeply") from None
        except ValueError:
            place = _place_of(r"\d{600}", text, file)
            raise InputError("put a whole number of this length in quotes", place) from None


def _with_line_feeds(text: str) -> str:
    """Let Unicode's line and paragraph separators end a line, as editors show them. In quotes they are only space."""
    if not any(separator in text for separator in _SEPARATORS):
        return text
    return _TEXT_OR_SEPARATOR.sub(lambda found: "\n" if found[2] else found[0], text)


def _refuse_long_keys(text: str, file: str) -> None:
    """Bound the depth of a dotted key, for which `tomllib` needs quadratic time and memory."""
    part = r"""[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+"""
    for key in re.finditer(rf"(?:^|[\[{{,])((?:{part}\.){{20,}}+){part}[=\]]", text, re.M):
        with located(Place(file, text.count("\n", 0, key.start()) + 1)):
            enforce("nesting", key[1].count("."), "tables are nested too deeply")


def _exact_text(typed: str, text: str, file: str) -> str:
    try:
        enforce("exponent", abs(float(typed.lower().partition("e")[2] or 0)), "the exponent of a number is too large")
    except LimitError as error:
        error.place = _place_of(re.escape(typed), text, file)
        raise
    number = Decimal(typed)
    return format(number, "f") if number.is_finite() else typed.removeprefix("+")


def _place_of(pattern: str, text: str, file: str) -> Place:
    match = re.search(pattern, text)
    return Place(file, text.count("\n", 0, match.start()) + 1 if match else None)


def _explained(message: str, text: str, file: str) -> InputError:
    lines = text.rstrip("\n").split("\n")
    complaint = re.sub(r" \(at [^()]*\)$", "", message)
    position = re.search(r"\(at line (\d+), column \d+\)$", message)
    number = min(int(position[1]), len(lines)) if position else len(lines)
    if complaint.startswith('Expected "\'"'):
        # For a single quote that is never closed, `tomllib` blames the end of the file.
        number = text.count("\n", 0, text.rfind("'")) + 1
    return InputError(f"not valid TOML: {_cause(complaint, lines[number - 1][:2000])}", Place(file, number))


def _cause(complaint: str, line: str) -> str:
    if complaint.startswith(("Unescaped", "Invalid hex", "Escaped character")):
        return f"a backslash in double quotes starts an escape; {_USE_SINGLE_QUOTES}"
    if complaint.startswith(("Cannot", "Duplicate")):
        return f"{line.split('=')[0].strip() if complaint.startswith('Cannot') else 'a key'} is declared twice"
    outline = _QUOTED.sub(lambda quoted: "" if quoted[0].startswith("#") else "Q", line.replace("Q", "q"))
    for pattern, advice in _SLIPS:
        if re.search(pattern, outline):
            return advice
    if complaint.startswith("Unclosed array"):
        return "a list needs a comma between its items, and ] at its end"
    if complaint.startswith("Invalid initial character for a key") and outline.rstrip().endswith(("{", ",")):
        return "a table in { } must stand on one line, with no comma at its end"
    return complaint[0].lower() + complaint[1:]
