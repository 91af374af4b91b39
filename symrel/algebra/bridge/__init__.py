"""The conversions to and from SymPy. These modules import it, so they are loaded on first use."""
