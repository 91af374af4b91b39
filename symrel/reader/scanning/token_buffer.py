"""The tokens of a text so far, with the brackets that are open and the layout since the last token."""

from abc import ABC, abstractmethod

from symrel.errors import InputError
from symrel.reader.scanning import layout, numerals
from symrel.reader.scanning.brackets import Bracket
from symrel.reader.scanning.tokens import Gap, Kind, Token, error_at, spaced_as

NO_LAYOUT = Token(Kind.END, "", 0)


class TokenBuffer(layout.Arguments, ABC):
    """What the scanner and the commands add tokens and space to."""

    def __init__(self, text: str, is_latex: bool) -> None:
        super().__init__(text, 0)
        self.is_latex = is_latex
        self.open = [Bracket(Token(Kind.GROUP, "", 0), "")]
        self.environments: list[str] = []
        self.spacing = NO_LAYOUT  # what has come since the last token
        self.start = 0
        self.last_command = ""
        self.assumptions: list[str] = []
        self.units: list[str] = []

    def error(self, cause: str) -> InputError:
        return error_at(self.text, self.start, cause)

    def widen(self, width: float = 0, gap: Gap = Gap.SPACE) -> None:
        width += self.spacing.width
        gap = max(self.spacing.gap, gap, Gap.WIDE if width >= layout.WIDE else gap)
        self.spacing = self.spacing._replace(gap=gap, width=width)

    def spaced(self, token: Token) -> Token:
        """Give a token the layout that came before it."""
        token = token._replace(words=token.text) if self.open[-1].in_text and not token.words else token
        if self.spacing is not NO_LAYOUT:
            token, self.spacing = spaced_as(self.spacing, token), NO_LAYOUT
        self.last_command = ""
        return token

    def append(self, token: Token) -> None:
        self.open[-1].tokens.append(self.spaced(token))

    def add(self, kind: Kind, text: str) -> None:
        self.append(Token(kind, text, self.start))

    def new_line(self) -> None:
        r"""Begin a line. Those of `multline` go on with one formula, as indented lines do."""
        environment = self.environments[-1] if self.environments else ""
        self.spacing = NO_LAYOUT._replace(gap=Gap.LINE, centred="gather" in environment)
        self.widen(layout.QUAD if "multline" in environment else 0)

    def number(self, written: str) -> None:
        try:
            self.add(Kind.NUMBER, numerals.without_separators(written))
        except InputError as error:
            raise self.error(error.cause) from None

    @abstractmethod
    def sign(self, written: str) -> None:
        """Add an operator, a bracket or a command that takes no argument."""
