"""Special functions: the error function, incomplete gamma functions, Lambert W and the arctangent."""
