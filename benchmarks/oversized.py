"""Files that are each past one limit, as a user with too large an input would write them."""

from collections.abc import Callable
from dataclasses import dataclass

Files = dict[str, str]

HEADER = """\
parameters = { a = "positive", b = "positive", c = "positive", 'r[1..n]' = "positive" }
sizes = { n = %d }
"""
RESULTS = """\
[notation]
A = "availability"
T = "mttf"
F = "frequency"
[[claims]]
printed = "A < 1"
"""


@dataclass(frozen=True)
class Oversized:
    """An input, and the limit that refuses it. The first of its files is the one to open."""

    limit: str
    name: str
    files: Callable[[], Files]


def model(body: str, n: int = 3) -> Files:
    """Return a derivation file with one model."""
    return {"paper.toml": f"{HEADER % n}[models.m]\n{body}\n{RESULTS}"}


def listed(transitions: list[str]) -> Files:
    """Return a model that starts and works in state 0."""
    lines = "".join(f'"{transition}",\n' for transition in transitions)
    return model(f'initial = "0"\nup = "{{0}}"\ntransitions = [\n{lines}]')


def counter(rate: str, n: int, when: str = "x < n", more: str = "") -> Files:
    """Return a model that counts up to n."""
    rule = f'{{ when = "{when}", set = "x = x + 1", rate = "{rate}" }}, {more}'
    return model(f'variables = {{ x = "0..n" }}\ninitial = "x = 0"\nup = "x < 2"\nrules = [{rule}]', n)


def switches(rate: str, n: int) -> Files:
    """Return n units that are written as rules."""
    rules = (
        f'{{ each = "i in 1..n", when = "w[i] = 1", set = "w[i] = 0", rate = "{rate}" }},'
        '{ each = "i in 1..n", when = "w[i] = 0", set = "w[i] = 1", rate = "b" }'
    )
    return model(f"""variables = {{ 'w[1..n]' = "0..1" }}\ninitial = "w = 1"\nup = "w[1] = 1"\nrules = [{rules}]""", n)


def units(n: int, up: str) -> Files:
    """Return n independent units."""
    return model(f"""up = "{up}"\nunits = {{ 'x[1..n]' = {{ index = "i", fail = "r[i]", repair = "b" }} }}""", n)


def prism(text: str) -> Files:
    """Return a derivation file with a CTMC in the PRISM language."""
    return model('prism = "model.sm"') | {"model.sm": f"ctmc const double p; const double q;\n{text}"}


def prism_counter(rate: str, n: int = 3, more: str = "") -> Files:
    """Return a PRISM model that counts up to n."""
    return prism(f"{more}\nmodule m x : [0..{n}]; [] x < {n} -> {rate} : (x'=x+1); endmodule")


def prism_copies(command: str, count: int) -> Files:
    """Return a PRISM model of many like modules."""
    copies = "".join(f"module m{i} = m [x=x{i}] endmodule\n" for i in range(count))
    return prism(f"module m x : [0..1]; {command} endmodule\n{copies}")


def claim(printed: str, more: str = "") -> Files:
    """Return a file with one claim."""
    return {"paper.toml": f"{HEADER % 3}[[claims]]\nprinted = '{printed}'\n{more}"}


def manuscript(text: str, **inputs: str) -> Files:
    """Return a file whose claim is the equation `one` of a manuscript."""
    paper = 'manuscript = "paper.tex"\nparameters = { a = "positive" }\nclaims = [{ label = "one" }]'
    return {"paper.toml": paper, "paper.tex": text} | {f"{name}.tex": text for name, text in inputs.items()}


def equation(text: str, label: str = "one") -> str:
    """Return an equation of a manuscript."""
    return f"\\begin{{equation}}\\label{{{label}}} {text} \\end{{equation}}\n"


_DOUBLING = "".join(f"\\def\\m{chr(98 + i)}{{\\m{chr(97 + i)}\\m{chr(97 + i)}}}" for i in range(25))
_FORMULAS = "formula f0 = x;" + "".join(f"formula f{i + 1} = f{i} + f{i};" for i in range(60))
_NESTED_SUM = "sum(sum(sum(%s, k in 1..1000), j in 1..1000), l in 1..1000)"
_JUMPS = '{ each = "k in 0..n", set = "x = k", rate = "b" }'
_IDLE = '{ each = "k in 1..2000", when = "x + k < 0", set = "x = 0", rate = "b" }'
_MANY = '{ each = "j in 1..1000, k in 1..1000", set = "x = 0", rate = "b" }'
_TRIPLES = """\
variables = { x = "1..10^90000" }
initial = "x = 1"
rules = [{ when = "3*x < 10^90000", set = "x = 3*x", rate = "a" }]"""

OVERSIZED = [
    Oversized("file_bytes", "a file of 50 MB", lambda: claim("a = a", "# a remark\n" * 4_600_000)),
    Oversized("file_bytes", "1 MB input 100 times", lambda: manuscript("\\input{part}" * 100, part="word " * 200_000)),
    Oversized("nesting", "a claim in 100,000 brackets", lambda: claim("(" * 10**5 + "a" + ")" * 10**5 + " = a")),
    Oversized("nesting", "PRISM: 1,000,000 brackets", lambda: prism_counter("(" * 10**6 + "p" + ")" * 10**6)),
    Oversized("exponent", "listed: a rate of a^(9^9)", lambda: listed(["0 -> 1: a^(9^9)"])),
    Oversized("exponent", "PRISM: pow(p + x, 10^9)", lambda: prism_counter("pow(p + x, 1000000000)")),
    Oversized("digits", "a claim with (10^9)!", lambda: claim("(10^9)! > a")),
    Oversized("digits", "rules: a rate cubed 40 times", lambda: counter("(" * 40 + "x + 2" + ")^3" * 40, 3)),
    Oversized("terms", "a sum of 2,000,000 written terms", lambda: claim("a + " * 2_000_000 + "a > 0")),
    Oversized("terms", "PRISM: a sum of 2,000,000 terms", lambda: prism_counter("x + " * 2_000_000 + "p")),
    Oversized("terms", "a claim with three sums to 1,000", lambda: claim(_NESTED_SUM % "a*j*k*l" + " > 0")),
    Oversized("terms", "rules: three sums to 1,000", lambda: counter(_NESTED_SUM % "a*x*j*k*l", 3)),
    Oversized("terms", "rules: 5,000 rates of 5,000 terms", lambda: switches("sum(w[j]*r[j], j in 1..n)", 5000)),
    Oversized("terms", "rules: `each` 1,000 by 1,000", lambda: counter("a", 3, more=_MANY)),
    Oversized("terms", "units: 1,000,000,000 of them", lambda: units(10**9, "x[1]")),
    Oversized("terms", "PRISM: a formula doubled 60 times", lambda: prism_counter("f60", more=_FORMULAS)),
    Oversized(
        "macro_expansions",
        "a macro doubled 25 times",
        lambda: manuscript(f"\\def\\ma{{a+}}{_DOUBLING}" + equation("\\mz a > 0")),
    ),
    Oversized(
        "macro_expansions",
        "PRISM: 5,000 copies of a long module",
        lambda: prism_copies(f"[] {' & '.join(['x = 0'] * 1000)} -> p : (x'=1);", 5000),
    ),
    Oversized("states", "listed: 250,000", lambda: listed([f"{i} -> {i + 1}: a" for i in range(250_000)])),
    Oversized("states", "rules: 10^9, each with its own rate", lambda: counter("a/(1 + x)^5 + x*b", 10**9)),
    Oversized("states", "rules: 2^60, with shared load", lambda: switches("a + sum((1 - w[j])*r[j], j in 1..n)", 60)),
    Oversized(
        "states", "rules: 2^60, with 60 sums multiplied", lambda: switches("product(w[j] + r[j], j in 1..n)", 60)
    ),
    Oversized("states", "rules: 2^2,000", lambda: switches("r[i]", 2000)),
    Oversized("states", "units: 300, with a weighted vote", lambda: units(300, "sum(i*x[i], i in 1..n) >= 20000")),
    Oversized("states", "PRISM: 10^9, each with its own rate", lambda: prism_counter("p/(q + x)", 10**9)),
    Oversized("states", "PRISM: 2^60", lambda: prism_copies("[] true -> p : (x'=1-x);", 59)),
    Oversized("transitions", "rules: 3,000 by 3,000", lambda: counter("a", 3000, more=_JUMPS)),
    Oversized(
        "transitions",
        "PRISM: 40 modules in step",
        lambda: prism_copies("[go] true -> p : (x'=0) + q : (x'=1);", 39),
    ),
    Oversized("steps", "rules: 2,000 tried in each of 10^9 states", lambda: counter("a", 10**9, more=_IDLE)),
    Oversized("steps", "rules: 10^9 states, a root in the guard", lambda: counter("a", 10**9, when="sqrt(x) < n")),
    Oversized("steps", "rules: 2^50,000 states", lambda: switches("r[i]", 50_000)),
    Oversized("memory", "rules: a variable that triples to 10^90000", lambda: model(_TRIPLES)),
]
