"""The former place of `inequalities.certainty`."""

from symrel.algebra.inequalities.certainty import certain_sign, has_signs

__all__ = ["certain_sign", "has_signs"]
