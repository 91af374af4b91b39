"""The constructs of a formula, each read by functions of the parser."""
