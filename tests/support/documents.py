"""A small paper to test with, and ways to read variations of it."""

from pathlib import Path

import pytest

from symrel.errors import InputError
from symrel.paper.load import read_document

# Its availability is mu/(lambda + mu), and its mean time to failure 1/lambda.
UNIT = """\
title = "One unit, après Poincaré"
[parameters]
lambda = "positive"
mu = "positive"
[models.unit]
initial = "working"
up = "{working}"
transitions = [
  "working -> failed: lambda",
  "failed -> working: mu",
]
[notation]
A = "availability"
'R(t)' = "reliability(t)"
"""

# Three small chains, in `lambda`, `mu` and a nonnegative `nu`.
SMALL_MODELS = """
[models.unit]
initial = "1"
up = "{1}"
transitions = ["1 -> 0: lambda", "0 -> 1: mu"]

[models.fork]
initial = "a"
up = "{a, b}"
transitions = ["a -> b: nu", "b -> z: lambda"]

[models.stages]
initial = "1"
up = "{1, 2}"
transitions = ["1 -> 2: lambda", "2 -> 3: mu"]
"""

# The long-run law of this chain has far too many terms to derive, and no product form.
HEAVY = """\
[parameters]
'a[1..8]' = "positive"
'b[1..8]' = "positive"
[models.heavy]
variables = { 'x[1..8]' = "0..1" }
initial = "x = 1"
up = "x[1] + x[2] > 0"
rules = [
  { each = "i in 1..8", when = "x[i] = 1", set = "x[i] = 0", rate = "a[i]" },
  { each = "i in 1..8", when = "x[i] = 0", set = "x[i] = 1", rate = "b[i]/(1 + sum(j*x[j], j in 1..8))" },
]
"""


def claims(*bodies):
    """Return the text of claims. A body that is no more than a formula is its `printed`."""
    tables = [body if "\n" in body else f"printed = '{body}'" for body in bodies]
    return "".join(f"[[claims]]\n{table}\n" for table in tables)


def read(text):
    return read_document(text, Path("paper.toml"))


def refusal(text):
    """Return the line and the cause of a file's error."""
    with pytest.raises(InputError) as caught:
        read(text)
    assert caught.value.place.file == "paper.toml"
    return caught.value.place.line, caught.value.cause


def saved(folder, text, name="paper.toml"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path
