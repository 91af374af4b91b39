"""The Python interface: SymPy in, SymPy out."""
