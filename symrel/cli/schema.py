"""`symrel schema`."""

import json

import click


@click.command()
def schema() -> None:
    """Print the JSON Schema of a derivation file, for editors."""
    from symrel.paper.schema import json_schema

    print(json.dumps(json_schema(), indent=2))
