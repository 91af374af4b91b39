"""Global optima and solutions of equations in one variable, by sign charts."""
