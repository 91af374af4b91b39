"""A plain numerical evaluator that checks verdicts and formulas, and shares no code with the algebra or the solvers."""
