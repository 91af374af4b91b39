"""Formulas and words for a page: their widths, their line breaks, and their spelling in LaTeX and MathML."""
