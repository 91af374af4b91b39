"""symrel beside SymPy and Storm. Run `python -m benchmarks --help` from the checkout."""
