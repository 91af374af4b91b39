"""Slips in copying a number: one wrong digit, two swapped, one lost or doubled, or a misplaced point."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from flint import arb

from symrel.diagnosis.screening.inventory import HIGHEST_INDEX
from symrel.diagnosis.screening.sites import Edit, Site
from symrel.formula import tree

_MOST_DIGITS = 60
_FARTHEST_POINT = 9


def digit_edits(site: Site, true: arb | None = None) -> Iterator[Edit]:
    """Yield the numbers that a printed one may be a bad copy of. Those nearest to the `true` value cost least."""
    # Every small index is tried as a wrong index.
    node, smallest = site.node, HIGHEST_INDEX if site.role == "index" else 10
    if not isinstance(node, tree.Number) or (node.last_digit is None and node.value < smallest):
        return
    for number, slip, cost in _miscopied(node):
        if number.value and number != node:
            off = 0.0 if true is None else float((abs(abs(true) - _ball(number.value)) / _ball(_unit(number))).mid())
            yield Edit(site, number, f"{slip}: {{old}} should be {{new}}", cost + min(off, 1) / 20)


def _ball(number: Fraction) -> arb:
    return arb(number.numerator) / number.denominator


def _unit(number: tree.Number) -> Fraction:
    return number.last_digit or Fraction(1)


def _miscopied(node: tree.Number) -> Iterator[tuple[tree.Number, str, float]]:
    unit = _unit(node)
    units = node.value / unit
    if units.denominator != 1 or units > 10**_MOST_DIGITS:
        return
    # Zeros after the point are digits too, as is the one before it.
    places = len(str(unit.denominator)) if unit.denominator < 10**_FARTHEST_POINT else 0
    digits = str(units).zfill(places)

    def spelt(text: str, shift: int = 0) -> tree.Number:
        step = unit * Fraction(10) ** shift if node.last_digit else unit
        return replace(node, value=int(text) * step, last_digit=node.last_digit and step)

    for place, digit in enumerate(digits):
        before, after = digits[:place], digits[place + 1 :]
        for other in "0123456789":
            yield spelt(before + other + after), "one wrong digit", 0.8
            yield spelt(before + other + digit + after, -1), "a digit is missing", 1.3
        if after:
            yield spelt(before + after[0] + digit + after[1:]), "two digits are swapped", 0.8
        if len(digits) > 2 and unit * 10 != 1:
            yield spelt(before + after, 1), "a digit too many", 1.3
    for shift in range(-_FARTHEST_POINT, _FARTHEST_POINT + 1) if node.last_digit else ():
        if unit * Fraction(10) ** shift != 1:
            yield spelt(digits, shift), "a wrong power of ten", 1
