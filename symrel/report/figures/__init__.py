"""Diagrams and plots, laid out once as drawings that TikZ and SVG both render."""
