"""The sections of a sheet, each from what the workers found to plain data for a template."""
