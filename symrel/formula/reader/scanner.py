"""Text to tokens: layout goes, each sign gets one spelling, and brackets are paired."""

import re
from dataclasses import dataclass, field

from symrel.errors import InputError
from symrel.formula.reader import spellings
from symrel.formula.reader.tokens import Gap, Kind, Token, error_at, split
from symrel.limits import enforce

_GREEK = "".join(spellings.LETTER_NAMES)
_LETTER = rf"[^\W\d_{_GREEK}]"
_ALPHANUMERIC = rf"(?:{_LETTER}|[0-9])"
_BLANK = r"(?:[\s~]|\\[ ,;:!])"
_SPACED_WORD = rf"{_BLANK}*+{_LETTER}(?:{_ALPHANUMERIC}|{_BLANK})*+"
_BRACED = r"\s*\{(?:[^{}]|\{[^{}]*+\})*+\}"
_LENGTH = r"\s*-?[0-9.]+\s*(?:pt|em|ex|mm|cm|mu|in)"
_TOKEN = re.compile(
    rf"""(?P<word>{_LETTER}{_ALPHANUMERIC}*+)
    |(?P<space>\s+|\\\s)
    |(?P<number>(?:(?<![\^_])[0-9]{{1,3}}(?:\\,[0-9]{{3}}(?![0-9]))+|[0-9]+)
        (?:\.(?:[0-9]{{3}}\\,(?=[0-9]))*[0-9]+)?(?:[eE][-+]?[0-9]+)?|\.[0-9]+(?:[eE][-+]?[0-9]+)?)
    |(?P<text>\\(?:{"|".join(spellings.TEXT_FONTS.split())})\*?\s*
        \{{(?P<words>{_SPACED_WORD}(?:-(?:{_ALPHANUMERIC}|[ -])++)?)\}})
    |(?P<font>\\(?:{"|".join(spellings.MATH_FONTS.split())})(?:\s*\{{(?P<braced>{_SPACED_WORD})\}}|\s+(?P<one>{_LETTER}))
        |\{{\s*\\(?:rm|it|bf|sf|tt|cal)\b(?P<switched>{_SPACED_WORD})\}})
    |(?P<unseen>\\(?:tag|label|[hv]space|mspace|[hv]?phantom|(?:text)?color)\*?{_BRACED}|\\(?:m?kern|[hm]skip){_LENGTH}
        |\\operatorname\*|\\eqno\s*\([^()]*\))
    |(?P<environment>\\(?P<edge>begin|end)\s*\{{\s*(?P<title>[A-Za-z]+\*?)\s*\}})
    |(?P<sized>\\(?P<size>left|right|middle|[bB]igg?[lrm]?)(?![A-Za-z])\s*(?P<bracket>\\[A-Za-z]+|\\.|.))
    |(?P<comment>%[ \t]*\n)
    |(?P<newline>\\\\\*?(?:\[{_LENGTH}\s*\])?)
    |(?P<sign>\\not\s*=|\\[A-Za-z]+|\\.|\.\.\.?|\*\*|[<>=!~:]=|<>|->|&&|.)""",
    re.VERBOSE | re.DOTALL,
)
_COLUMNS = re.compile(rf"\s*(?:\[[tbc]\])?{_BRACED}")
_BLANKS = re.compile(_BLANK)
_REPEATED_AT_A_BREAK = frozenset(["+", "-", "*", r"\cdot", "=", "<", ">", "<=", ">=", r"\approx"])
_TABLES = frozenset(spellings.TABLE_ENVIRONMENTS.values())
_OPENERS = {closer: opener for opener, closer in spellings.CLOSERS.items()}


@dataclass(frozen=True)
class Scanned:
    """The tokens of a text, the text that their positions refer to, and whether it is LaTeX.

    `assumptions` gathers what the scanner, and then the parser, take for granted, in short sentences.
    """

    tokens: tuple[Token, ...]
    text: str
    is_latex: bool
    assumptions: list[str] = field(default_factory=list)


def scan(text: str) -> Scanned:
    r"""Return the tokens of a formula.

    >>> [token.text for token in scan(r"$2\,\lambda \times \left(1 - c\right)$").tokens]
    ['2', 'lambda', '\\cdot', '(']
    """
    scanner = _Scanner(spellings.ordinary_characters(text), is_latex=bool(re.search(r"\\|[\^_]\{|\$|\{,\}", text)))
    return Scanned(scanner.run(), scanner.text, scanner.is_latex)


@dataclass
class _Bracket:
    """A bracket that is still open."""

    opener: Token
    closer: str
    tokens: list[Token] = field(default_factory=list)
    keeps_rows: bool = False
    boxed: bool = False
    signs: int = 0
    unseen_opener: int | None = None  # where `\left.` stood


class _Scanner:
    def __init__(self, text: str, is_latex: bool) -> None:
        self.text = text
        self.is_latex = is_latex
        self.open = [_Bracket(Token(Kind.GROUP, "", 0), "")]
        self.gap = Gap.NONE
        self.start = self.position = 0
        self.last_command = ""

    def run(self) -> tuple[Token, ...]:
        while found := _TOKEN.match(self.text, self.position):
            self.start, self.position = found.span()
            self.handle(found)
        if len(self.open) > 1:
            opener = self.open[-1].opener
            raise error_at(self.text, opener.start, f"a bracket is opened and its {self.open[-1].closer} is missing")
        return tuple(self.open[0].tokens)

    def handle(self, found: re.Match[str]) -> None:
        match found.lastgroup:
            case "word":
                self.add(Kind.WORD, found[0])
            case "sign":
                self.sign(found[0])
            case "space":
                self.widen(Gap.LINE if "\n" in found[0] and not self.is_latex else Gap.SPACE)
            case "number":
                self.add(Kind.NUMBER, found[0].replace(r"\,", ""))
            case "text":
                self.add(Kind.NAME, _BLANKS.sub("", found["words"]))
            case "font":
                self.add(Kind.FONT, _BLANKS.sub("", found["braced"] or found["one"] or found["switched"]))
            case "unseen":
                self.widen(Gap.WIDE if found[0].startswith(r"\hspace") else Gap.SPACE)
            case "environment":
                self.environment(found["edge"], found["title"])
            case "sized":
                self.sized(found["size"], spellings.SIGNS.get(found["bracket"], found["bracket"]))
            case "comment":
                self.line_end_percent()
            case "newline":
                self.sign(r"\\")

    def error(self, cause: str) -> InputError:
        return error_at(self.text, self.start, cause)

    def widen(self, gap: Gap) -> None:
        self.gap = max(self.gap, gap)

    def add(self, kind: Kind, text: str) -> None:
        self.open[-1].tokens.append(Token(kind, text, self.start, self.gap))
        self.gap = Gap.NONE
        self.last_command = ""

    def sign(self, written: str) -> None:
        text = "!=" if written.startswith(r"\not") and written.endswith("=") else spellings.SIGNS.get(written, written)
        if text in spellings.CLOSERS:
            self.begin(text, spellings.CLOSERS[text])
        elif text in _OPENERS:
            self.end(text)
        elif text in spellings.LETTER_NAMES:
            self.add(Kind.NAME, spellings.LETTER_NAMES[text])
        elif text[0] == "\\" and text[1:] in spellings.LETTER_COMMANDS:
            self.add(Kind.NAME, spellings.LETTER_COMMANDS[text[1:]])
        elif text == r"\Pr":
            self.add(Kind.NAME, "Pr")
        elif not self.layout(text):
            self.operator(text)

    def layout(self, text: str) -> bool:
        """Deal with a sign that is layout, and say whether it was."""
        if text == "&&" and self.is_latex:
            return self.layout("&") and self.layout("&")
        if text in ("&", r"\\") and self.open[-1].keeps_rows:
            self.add(Kind.SIGN, text)
        elif text in ("&", r"\\"):
            self.widen(Gap.COLUMN if text == "&" else Gap.LINE)
        elif text in spellings.WIDE_SPACES:
            self.widen(Gap.WIDE)
        elif text in spellings.SILENT or (text == "~" and self.is_latex):
            self.widen(Gap.SPACE)
            self.last_command = text
        else:
            return False
        return True

    def line_end_percent(self) -> None:
        """Deal with a % that ends a line, which in LaTeX only hides the line break."""
        before = self.open[-1].tokens
        if not self.is_latex:
            self.add(Kind.SIGN, "%")
            self.widen(Gap.LINE)
        elif before and before[-1].kind is Kind.NUMBER:
            raise self.error(r"% may be per cent or begin a comment; write \% or leave it out")

    def operator(self, text: str) -> None:
        before = self.open[-1].tokens
        if text in ("+", "-"):
            self.open[-1].signs += 1
            enforce("terms", self.open[-1].signs, "a sum has too many terms")
        if self.gap is Gap.LINE and text in _REPEATED_AT_A_BREAK and before and before[-1].text == text:
            self.gap = Gap.SPACE
        elif text == r"\ldots":
            raise self.error(r"an ellipsis leaves terms to be guessed; write them out, or use \sum or \prod")
        elif text < " ":
            raise self.error("a control character is in the formula; in TOML, put LaTeX between 'single quotes'")
        elif text == "~":
            raise self.error("~ may be a space or an approximation; write a space or ≈")
        elif self.is_latex and self.text.startswith("~=", self.start):
            self.add(Kind.SIGN, "=")  # in LaTeX, ~ is a space
        else:
            self.add(Kind.SIGN, r"\land" if text == "&&" else text)
            self.last_command = text

    def begin(self, text: str, closer: str) -> None:
        enforce("nesting", len(self.open), "brackets are nested too deeply")
        bracket = _Bracket(Token(Kind.GROUP, text, self.start, self.gap), closer)
        bracket.keeps_rows = text in _TABLES or self.last_command == r"\substack"
        bracket.boxed = text == "{" and self.last_command == r"\boxed"
        self.open.append(bracket)
        self.gap = Gap.NONE
        self.last_command = ""

    def end(self, closer: str) -> None:
        bracket = self.open[-1]
        if closer != bracket.closer:
            due = f"where {bracket.closer} is due" if bracket.closer else "but no bracket is open"
            raise self.error(f"{closer} closes a bracket, {due}")
        self.open.pop()
        self.gap = Gap.NONE
        outer, inner = self.open[-1].tokens, bracket.tokens
        if bracket.opener.text == "{" and self.is_latex and _only_spacing(bracket, outer):
            outer.extend(token._replace(gap=max(token.gap, bracket.opener.gap)) for token in inner[:1])
            outer.extend(inner[1:])
            self.gap = Gap.NONE if inner else bracket.opener.gap
        else:
            is_braces = bracket.opener.text == "{"
            outer.append(bracket.opener._replace(inner=_over_as_fraction(inner) if is_braces else tuple(inner)))

    def sized(self, size: str, bracket: str) -> None:
        self.widen(Gap.SPACE)
        opens, closes = size == "left" or size.endswith("l"), size == "right" or size.endswith("r")
        current = self.open[-1]
        if bracket == ".":
            if opens:
                current.unseen_opener = len(current.tokens)
            elif current.closer == r"\}" and [token.text for token in current.tokens] == [r"\cases"]:
                self.end(r"\}")
        elif bracket == "|" and opens:
            self.sign(r"\lvert")
        elif bracket in ("|", r"\rvert") and closes and current.closer != r"\rvert":
            self.evaluation_bar(current)
        else:
            self.sign(r"\rvert" if bracket == "|" and closes else bracket)

    def evaluation_bar(self, current: _Bracket) -> None:
        r"""Turn `\left. f \right|` into one token that holds f, or else leave a plain bar."""
        if current.unseen_opener is None:
            self.add(Kind.SIGN, "|")
            return
        inner = tuple(current.tokens[current.unseen_opener :])
        current.tokens[current.unseen_opener :] = [Token(Kind.GROUP, r"\left.", self.start, Gap.SPACE, inner)]
        current.unseen_opener = None
        self.gap = Gap.NONE

    def environment(self, edge: str, title: str) -> None:
        closer = rf"\end{{{title}}}"
        table = spellings.TABLE_ENVIRONMENTS.get(title)
        if not table and not spellings.LAYOUT_ENVIRONMENTS.fullmatch(title):
            raise self.error(f"the environment {title} is not one that can be read")
        if edge == "end":
            if table or self.open[-1].closer == closer:
                self.end(closer)
            return
        if title.startswith(("array", "alignat", "alignedat")) and (
            columns := _COLUMNS.match(self.text, self.position)
        ):
            self.position = columns.end()
        around = self.open[-1]
        if title == "array" and not around.tokens and around.opener.text in ("(", "[", r"\lvert", r"\{"):
            table = r"\cases" if around.opener.text == r"\{" else r"\matrix"
        if table == r"\matrix" and title != "bmatrix" and around.opener.text == "(" and not around.tokens:
            table = r"\pmatrix"
        if table:
            self.begin(table, closer)


def _over_as_fraction(tokens: list[Token]) -> tuple[Token, ...]:
    r"""Rewrite `a \over b` as `\frac{a}{b}`."""
    halves = split(tokens, r"\over")
    if len(halves) != 2 or not all(halves):
        return tuple(tokens)
    braced = (Token(Kind.GROUP, "{", half[0].start, inner=tuple(half)) for half in halves)
    return (Token(Kind.SIGN, r"\frac", tokens[0].start), *braced)


def _only_spacing(braces: _Bracket, before: list[Token]) -> bool:
    r"""Say whether braces group nothing, as in `{}`, `{-}` and `\boxed{+ a}`."""
    inner = braces.tokens
    if before and before[-1].text in ("^", "_"):
        return False
    if braces.boxed and inner and inner[0].text in ("+", "-"):
        return True
    return not inner or (len(inner) == 1 and inner[0].text in (*_REPEATED_AT_A_BREAK, ",", ".", "/", "%", "!"))
