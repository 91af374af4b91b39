"""The commands that the scanner must take with their arguments: spaces, boxes, marks, quantities and comments."""

import re

from symrel.formula import spellings
from symrel.reader.scanning import layout, numerals
from symrel.reader.scanning.token_buffer import TokenBuffer
from symrel.reader.scanning.tokens import COMPARISONS, Kind

_CONDITION = re.compile(r"[=<>]|\\(?:[lg]eq?|ll|gg|to|rightarrow|uparrow|downarrow)\b")


def command(scanner: TokenBuffer, written: str) -> None:
    """Deal with a command, and with those of its arguments that are not printed."""
    match name := written[1:]:
        case "hspace" | "mspace":
            scanner.skip("s")
            scanner.widen(layout.width_of_length(scanner.mandatory()))
        case "kern" | "mkern" | "hskip" | "mskip" if length := layout.LENGTH.match(scanner.text, scanner.position):
            scanner.position = length.end()
            scanner.widen(layout.width_of_length(length[0]))
        case "phantom" | "hphantom":
            scanner.widen(layout.width_of_phantom(scanner.mandatory()))
        case "makebox" | "framebox" | "mathmakebox" | "hbox" if box := layout.EMPTY_BOX.match(
            scanner.text, scanner.position
        ):
            scanner.position = box.end()
            scanner.widen(layout.width_of_length(box[1] or box[2]))
        case "rule":
            scanner.skip("o")
            width, height = (layout.width_of_length(scanner.mandatory()) for _ in range(2))
            if width > 0 and height > 0:
                raise scanner.error("a rule that shows has no meaning in a formula")
            scanner.widen(width)
        case "cfrac":
            scanner.skip("c")
            scanner.sign(written)
        case "overset" | "underset" | "stackrel" | "xlongequal" if _marked_relation(scanner, name):
            pass
        case "num" | "SI" | "qty" | "si" | "unit":
            _quantity(scanner, name)
        case "intertext" | "shortintertext":
            scanner.new_line()
            scanner.last_command = r"\text"
        case _ if name in layout.COMMANDS:
            scanner.skip(layout.COMMANDS[name])
            scanner.widen()
        case _:
            scanner.sign(written)


def _marked_relation(scanner: TokenBuffer, command: str) -> bool:
    r"""Take `\overset{mark}{=}` for the sign alone, and say whether that is what comes."""
    ahead = layout.Arguments(scanner.text, scanner.position)
    below = ahead.optional() if command == "xlongequal" else None
    mark = ahead.mandatory().strip() + (below or "")
    base = "=" if command == "xlongequal" else ahead.mandatory().strip("{ }")
    if (sign := spellings.SIGNS.get(base, base)) not in COMPARISONS:
        return False
    if _CONDITION.search(mark):
        raise scanner.error("the mark on a relation sign may be a remark or a condition; put a condition after a comma")
    if sign == "=" and mark in (".", r"\cdot", r"\sim", r"\approx"):
        sign = r"\approx"
    elif mark:
        scanner.assumptions.append(f"the mark `{mark}` on a relation sign is a remark")
    scanner.position = ahead.position
    scanner.add(Kind.SIGN, sign)
    return True


def _quantity(scanner: TokenBuffer, command: str) -> None:
    """Read the number and the unit of a command of siunitx."""
    scanner.skip("o")
    if command not in ("si", "unit"):
        written = "".join(scanner.mandatory().split())
        if written[:1] in ("+", "-"):
            scanner.sign(written[0])
        scanner.number(numerals.from_siunitx(written.lstrip("+-")))
    unit = "" if command == "num" else scanner.mandatory().strip()
    if unit in (r"\percent", r"\%"):
        scanner.add(Kind.SIGN, "%")
    elif unit:
        scanner.units.append(" ".join(unit.replace("\\", " ").split()))


def percent(scanner: TokenBuffer) -> None:
    """Deal with a bare %: per cent after a number, and in LaTeX a comment anywhere else."""
    before = scanner.open[-1].tokens
    rest, newline, _ = scanner.text[scanner.position :].partition("\n")
    in_script = len(before) > 1 and before[-2].text in ("^", "_") and scanner.spacing.gap
    begins_line = not scanner.text[: scanner.start].rpartition("\n")[2].strip()
    after_number = bool(before) and before[-1].kind is Kind.NUMBER and not in_script and not begins_line
    if not scanner.is_latex or (not newline and (not rest.strip() or (not before and rest.startswith("}")))):
        scanner.add(Kind.SIGN, "%")
    elif not after_number:
        scanner.position += len(rest)
        if rest.strip():
            scanner.assumptions.append(f"`%{rest.rstrip()}` is a comment")
    elif newline and (scanner.spacing.gap or not rest.strip()):
        raise scanner.error(r"% may be per cent or begin a comment; write \% or leave it out")
    else:
        scanner.add(Kind.SIGN, "%")
