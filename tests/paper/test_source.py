import json
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symrel.errors import InputError
from symrel.paper.layout import Layout
from symrel.paper.source import parse_toml
from tests.support.documents import UNIT, claims, read, refusal

AWKWARD = '''\
# a = [ "comment
"a.b" . 'c d' = """
x = ] # "" \\""" """"
when = 1979-05-27 07:32:00Z
[[t]]
[[t.rows]]
[[ t.rows ]]  # ]]
list = [ # [
  [1, '#'],

  { k = \'''it's
\''', m = { n = "}" } },
]
[t.more]
'' = 1
'''


def test_lines_are_found_whatever_the_strings_and_comments_hold():
    tomllib.loads(AWKWARD)
    lines = Layout(AWKWARD).lines
    row = ("t", 0, "rows", 1)
    paths = [("a.b", "c d"), ("when",), row, (*row, "list", 0, 1), (*row, "list", 1, "m", "n"), ("t", 0, "more", "")]
    assert [lines[path] for path in paths] == [2, 4, 7, 9, 12, 15]


texts = st.text("ab#=[]{},.'\"\\\n ", max_size=6)
values = st.recursive(
    texts | st.integers(), lambda inner: st.lists(inner) | st.dictionaries(texts, inner), max_leaves=8
)


def written(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {written(item)}" for key, item in value.items()) + "}"
    return "[" + ",\n".join(map(written, value)) + "]" if isinstance(value, list) else json.dumps(value)


def paths_of(value, path):
    yield path
    parts = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, item in parts:
        yield from paths_of(item, (*path, key))


@settings(derandomize=True, deadline=None, max_examples=50)
@given(values)
def test_the_layout_has_just_the_paths_that_tomllib_reads(value):
    text = f"top = {written(value)}"
    assert set(Layout(text).lines) == set(paths_of(tomllib.loads(text)["top"], ("top",)))


def test_floats_keep_every_digit():
    data = parse_toml("a = [0.1, 3.20, +1_0.5, 2e-3, 0.123456789012345678901, inf]", "f").data
    assert data["a"] == ["0.1", "3.20", "10.5", "0.002", "0.123456789012345678901", "inf"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (r'printed = "\lambda = 1"', "single quotes"),
        (r'printed = "\underline{a} = 1"', "single quotes"),
        ("printed = “A = 1”", "curly quotes"),
        ("printed = 'A = 1’", "curly quotes"),
        ("at = { mu = 1,5 }", "decimal comma"),
        ("mu = 0,25", "decimal comma"),
        ("at = { mu = 2,5e-3 }", "decimal comma"),
        ("printed = 'R'(t) = 1'", "prime"),
        ('P[j] = "1"', "key in single quotes"),
        ('λ = "positive"', "key in single quotes"),
        ("lambda = positive", "value in quotes"),
        ("at = { mu = 1/3 }", "value in quotes"),
        ("```toml", "Markdown"),
        ("id = 3.1.2", "value in quotes"),
        ('title = "b"', "title is declared twice"),
        ('source = "a = b', "not closed"),
        ("source = 'a = b\nformat = 1", "not closed"),
        ("at = {\nmu = 1 }", "one line"),
        ('list = ["a = 1" "b = 2"]', "comma between"),
        ("a = 1e999999999999", "exponent"),
        ("a" + ".a" * 5000 + " = 1", "nested too deeply"),
    ],
    ids=lambda value: value[:24],
)
def test_a_slip_of_typing_is_named_with_its_line(line, words):
    number, cause = refusal(f'title = "a"\n{line}\n')
    assert number == 2
    assert words in cause


def test_deep_arrays_are_refused():
    assert "nested too deeply" in refusal("a = " + "[" * 50_000)[1]


@pytest.mark.parametrize("command", [r"\frac12", r"\beta", r"\nu", r"\tau", r"\rho", r"\text{A}"])
def test_latex_that_toml_swallows_is_never_read(command):
    spoilt, sound = read(UNIT + claims(f'printed = "A = {command}"\n', "A < 1")).claims
    assert spoilt.statement.place.line == 16
    assert "control character" in spoilt.statement.cause
    assert not isinstance(sound.statement, InputError)
    line, cause = refusal(f'[notation]\nx = "2 {command}"')
    assert line == 2
    assert "single quotes" in cause


def test_a_swallowed_key_is_refused():
    assert refusal('[parameters]\n"\\beta" = "positive"')[0] == 2


def test_escapes_that_are_meant_are_kept():
    (claim,) = read(UNIT + claims(r'printed = "A = \\frac{\\mu}{lambda +\nmu}"' + "\n")).claims
    assert claim.statement == read(UNIT + claims("A = mu/(lambda + mu)")).claims[0].statement


@pytest.mark.parametrize("separator", ["\u2028", "\u2029"])
def test_a_unicode_separator_ends_a_line_outside_quotes(separator):
    source = parse_toml(separator.join(["# it's a comment", "a = 1", "b = 'x +", "y'", ""]), "paper.toml")
    assert source.data == {"a": 1, "b": f"x +{separator}y"}
    assert source.place("b").line == 3
