"""Rectangles of text with a baseline, from which a formula is laid out for a terminal."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

_TALL_BRACKETS = {
    "(": "⎛⎜⎝",
    ")": "⎞⎟⎠",
    "[": "⎡⎢⎣",
    "]": "⎤⎥⎦",
    "|": "│││",
    "⌊": "⎢⎢⎣",
    "⌋": "⎥⎥⎦",
    "⌈": "⎡⎢⎢",
    "⌉": "⎤⎥⎥",
}


def columns(text: str) -> int:
    """Return the width of a line on a terminal, where an accent takes no room."""
    return len(text) if text.isascii() else sum(not unicodedata.combining(character) for character in text)


@dataclass(frozen=True)
class Block:
    """Lines of equal width. `baseline` is the one that lines up with the neighbours."""

    lines: tuple[str, ...]
    width: int
    baseline: int = 0

    @classmethod
    def of(cls, text: str) -> Block:
        """Return a block of one line."""
        return cls((text,), columns(text))

    def centred(self, width: int) -> Block:
        """Return the block with room on both sides."""
        left = (width - self.width) // 2
        lines = tuple(" " * left + line + " " * (width - self.width - left) for line in self.lines)
        return Block(lines, width, self.baseline)


def beside(parts: Sequence[Block | str]) -> Block:
    """Set blocks side by side on one baseline."""
    blocks = [Block.of(part) if isinstance(part, str) else part for part in parts]
    above = max(block.baseline for block in blocks)
    below = max(len(block.lines) - block.baseline for block in blocks)
    lines = tuple(
        "".join(
            [
                block.lines[line + block.baseline]
                if 0 <= line + block.baseline < len(block.lines)
                else " " * block.width
                for block in blocks
            ]
        )
        for line in range(-above, below)
    )
    return Block(lines, sum(block.width for block in blocks), above)


def stacked(blocks: Sequence[Block], main: int) -> Block:
    """Centre blocks above each other, on the baseline of the one at position `main`."""
    width = max(block.width for block in blocks)
    lines = tuple(line for block in blocks for line in block.centred(width).lines)
    return Block(lines, width, sum(len(block.lines) for block in blocks[:main]) + blocks[main].baseline)


def fraction(numerator: Block, denominator: Block) -> Block:
    r"""Set one block over another.

    >>> print("\n".join(fraction(Block.of("μ"), Block.of("λ + μ")).lines[1:]))
    ─────
    λ + μ
    """
    return stacked([numerator, Block.of("─" * max(numerator.width, denominator.width)), denominator], 1)


def raised(base: Block, exponent: Block) -> Block:
    """Set an exponent above the right of its base."""
    lines = [" " * base.width + line for line in exponent.lines] + [line + " " * exponent.width for line in base.lines]
    return Block(tuple(lines), base.width + exponent.width, len(exponent.lines) + base.baseline)


def enclosed(block: Block, left: str = "(", right: str = ")") -> Block:
    """Put brackets as tall as the block around it."""
    if len(block.lines) == 1:
        return Block((left + block.lines[0] + right,), block.width + 2)
    parts = [0, *[1] * (len(block.lines) - 2), 2]
    lines = (
        _TALL_BRACKETS[left][part] + line + _TALL_BRACKETS[right][part]
        for part, line in zip(parts, block.lines, strict=True)
    )
    return Block(tuple(lines), block.width + 2, block.baseline)


def grid(rows: Sequence[Sequence[Block]]) -> Block:
    """Set the entries of a matrix in columns."""
    widths = [max(entry.width for entry in column) for column in zip(*rows, strict=True)]
    lines = [beside([entry.centred(width + 2) for entry, width in zip(row, widths, strict=True)]) for row in rows]
    if any(len(line.lines) > 1 for line in lines):
        lines = [block for line in lines for block in (Block.of(""), line)][1:]
    table = stacked(lines, 0)
    return enclosed(Block(table.lines, table.width, (len(table.lines) - 1) // 2), "[", "]")
