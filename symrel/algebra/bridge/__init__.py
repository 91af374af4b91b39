"""The conversion to SymPy. These modules import it, so they are loaded on first use."""
