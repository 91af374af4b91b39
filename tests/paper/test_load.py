import pickle
from fractions import Fraction

import pytest

from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError, Place
from symrel.formula.names import plain
from symrel.formula.printers.plain import plain_text
from symrel.models.descriptions import After, Rest
from symrel.paper.load import files_below, load_document
from symrel.paper.questions import setting_for
from tests.support.documents import UNIT, claims, read, refusal, saved

RULES = """\
[sizes]
n = 2
[models.m]
variables = { x = "0..n" }
initial = "x = 0"
rules = [
  { when = "x < n", set = "x = x + 1", rate = 0.5 },
  { each = "k in 0..n", set = "x = k", rate = "k" },
]
"""


def domains(spec):
    return {parameter.signature.stem.letters: parameter.domain for parameter in spec.declarations.parameters}


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("transitions", "transitons", 8, "did you mean transitions"),
        ("[notation]", "[notations]", 12, "did you mean notation"),
        ('mu = "positive"', 'mu = "postive"', 4, "did you mean positive"),
        ('mu = "positive"', 'mu = "positive"\n"μ" = "real"', 5, "declared twice: here and on line 4"),
        ('mu = "positive"', "'mu[i]' = 'positive'", 4, "write a family"),
        ('A = "availability"', 'mu = "availability"', 13, "declared twice"),
        ('A = "availability"', 'A = ["availability"]', 13, "must be a text"),
        ("working: mu", "working: kappa", 10, "kappa"),
        ("working: mu", "working: u", 10, "u is not declared"),
        ("working: mu", "working: after B", 10, "not a distribution"),
        ("failed -> working", "failed working", 10, "FROM -> TO"),
        ("failed -> working", "failed <-> working", 10, "FROM -> TO"),
        ("failed -> working", "failed, lost -> working", 10, "one name"),
        ('initial = "working"', 'initial = "workin"', 6, "did you mean working"),
        ('initial = "working"', "", 5, "has no initial"),
        ('initial = "working"', 'initial = "working"\nInitial = "failed"', 7, "given twice"),
        ('initial = "working"', "units = { a = { fail = 1 } }", 6, "cannot have units"),
        ("{working}", "{workng}", 7, "workng"),
        ("[models.unit]", "[models]", 6, "[models.NAME]"),
        ("title =", "format = 2\nnovelty = 1\ntitle =", 1, "format 2"),
        ("[notation]", "[claims]", 12, "[[claims]]"),
    ],
)
def test_a_fault_has_its_line_and_cause(old, new, line, words):
    number, cause = refusal(UNIT.replace(old, new))
    assert number == line
    assert words in cause


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ('rate = "k"', 'rate = "j"', 8, "j is not declared"),
        (', rate = "k"', "", 8, "rate is missing"),
        ("n = 2", "n = 2.5", 2, "whole number"),
        ("n = 2", "n = true", 2, "whole number"),
        ("n = 2", "n = 2\nx = 1", 5, "declared twice"),
    ],
)
def test_a_fault_in_rules_has_its_line_and_cause(old, new, line, words):
    number, cause = refusal(RULES.replace(old, new))
    assert number == line
    assert words in cause


def test_keywords_may_have_any_case_and_numbers_any_quoting():
    document = read("""\
Format = "1"
[SIZES]
n = "3"
[Parameters]
p = "Probability"
[Models.m]
Time = "DISCRETE"
Initial = 1
Transitions = ["1 → 0: p", "1 -> 1: REST"]
[[Claims]]
ID = 3.20
Printed = "mttf = 10"
At = { p = 0.1 }
Expect = "Proved"
""")
    model, (claim,) = document.spec.models["m"], document.claims
    assert document.spec.declarations.sizes == {plain("n"): 3}
    assert (model.discrete, model.initial[0][0], model.transitions[1].trigger) == (True, "1", Rest())
    assert (claim.id, claim.expect, claim.place) == ("3.20", "proved", Place("paper.toml", 12))
    assert claim.at[plain("p")].value == Fraction(1, 10)


def test_triggers_are_read_and_a_declared_name_beats_their_words():
    model = read("""\
parameters = { rest = "positive", c = "probability" }
distributions.B.mean = "b"
models.m.initial = "a"
models.m.transitions = ["a -> b: After B with 1 - c", "b -> a: after B", "a -> a: 2 rest restart", "b -> b: rest"]
""").spec.models["m"]
    branch, bare, marked, named = (transition.trigger for transition in model.transitions)
    assert plain_text(branch.branch) == "1 - c"
    assert bare == After(plain("B"))
    assert (plain_text(marked.formula), marked.restart) == ("2*rest", True)
    assert (plain_text(named.formula), named.restart) == ("rest", False)


def test_the_working_states_may_be_a_list():
    assert read(UNIT.replace('"{working}"', '["working"]')).spec.models["unit"].up.members == ("working",)


def test_a_state_has_one_spelling():
    text = 'models.m = { initial = "S_{0}", up = "{S₀}", transitions = ["S₀ -> S_1: 1", "S₁ -> S_0: 1"] }'
    assert read(text).spec.vocabulary.models["m"].states == {"S_0", "S_1"}


@pytest.mark.parametrize(
    ("notation", "cycle"),
    [
        ('a = "b + 1"\nb = "c"\nc = "2a"', "a -> b -> c -> a"),
        ('a = "a"', "a -> a"),
        ("'P[j]' = '1 - Q[j]'\n'Q[k]' = 'P[k]'", "P[j] -> Q[k] -> P[j]"),
    ],
)
def test_circular_notation_is_named(notation, cycle):
    assert refusal(f"[notation]\n{notation}") == (2, f"the notation is circular: {cycle}")


def test_a_recurrence_or_a_hidden_name_is_no_cycle():
    notation = "[notation]\nx = 'mean(x)'\n'a[0]' = 1\n'a[k]' = 'k*a[k - 1]'\n'b[k]' = 'if(k = 0, 1, b[0])'"
    assert len(read(RULES + notation).spec.declarations.notation) == 4


@pytest.mark.parametrize(
    "part",
    ['at = { kappa = 1 }', 'at = { mu = "1,5" }', 'at = "mu = 1"', 'where = "mu >"', 'each = "n"', 'small = "x"',
     'label = "eq:1"'],
)  # fmt: skip
def test_an_unreadable_claim_spoils_only_itself(part):
    spoilt, sound = read(UNIT + claims(f'printed = "A < 1"\n{part}\nnote = "kept"', "A > 0")).claims
    assert (spoilt.id, spoilt.note, spoilt.statement.place.line) == ("1", "kept", 17)
    assert (sound.id, sound.statement.operators) == ("2", (">",))


def test_an_id_may_not_repeat_even_a_default_one():
    line, cause = refusal(claims("id = 2\nprinted = '1 < 2'", "2 < 3"))
    assert (line, cause) == (4, "the id 2 is used twice: here and on line 2")


def test_names_are_declared_by_use():
    text = UNIT + "'F(x)' = '1 - R(x)'\n'f(y)' = 'y^2'\n" + claims("laplace(R(t), t, s) > 0", "F(u) < 1", "f(y) > 0")
    document = read(text)
    assert [isinstance(claim.statement, InputError) for claim in document.claims] == [False, False, True]
    assert domains(document.spec).items() >= {"t": "nonnegative", "s": "positive", "u": "nonnegative"}.items()
    setting = setting_for(document.spec, ["uptime(T)"], [("T", "2")])
    assert domains(setting.spec)["T"] == "nonnegative"
    assert setting_for(document.spec, ["A"]).spec is document.spec


def test_plots_tables_and_illegible_formulas_are_read():
    document = read(f"""{UNIT}
[[illegible]]
id = 4.10
note = "torn"
[[plots]]
x = "T"
range = [0, "5/lambda"]
y = "availability(T)"
series = [{{ mu = 1 }}, {{ mu = 2 }}]
log = "Y"
[[tables]]
over = {{ lambda = [1, 2], mu = [3, 4] }}
columns = ["A", "mttf"]
""")
    (plot,), (table,) = document.plots, document.tables
    assert (document.illegible[0].id, document.illegible[0].note) == ("4.10", "torn")
    assert (plot.x, plain_text(plot.range[1]), len(plot.series), plot.log) == (plain("T"), "5/lambda", 2, "y")
    assert ["".join(map(plain_text, row.values())) for row in table.rows] == ["13", "14", "23", "24"]
    assert pickle.loads(pickle.dumps(document)).tables[0].columns == table.columns
    assert "either rows or over" in refusal(UNIT + "[[tables]]\ncolumns = 'A'")[1]


def test_claims_point_into_the_manuscript(tmp_path):
    equation = "\\begin{{equation}}{}\\end{{equation}}\n".format
    saved(tmp_path, "Text.\n\\input{part}\n" + equation(r"A > 0 \label{eq:left}"), "main.tex")
    part = saved(tmp_path, "\n\n" + equation(r"\label{eq:one} A < 1"), "part.tex")
    text = 'manuscript = "main.tex"\n' + UNIT + claims('label = "eq:one"\n', 'label = "eq:on"\n')
    document = load_document(saved(tmp_path, text))
    found, missing = document.claims
    assert (found.place, found.statement.operators) == (Place(str(part), 3), ("<",))
    assert "did you mean eq:one" in missing.statement.cause
    assert [equation.label for equation in document.uncovered] == ["eq:left"]
    assert [path.name for path in document.inputs] == ["paper.toml", "main.tex", "part.tex"]


def test_a_prism_model_lends_its_constants_unless_the_file_declares_them(tmp_path):
    model = (
        "ctmc const int N; const double a; const double b; module m x: [0..N]; [] x < N -> a + b: (x'=x+1); endmodule"
    )
    alone = load_document(saved(tmp_path, model, "m.sm")).spec
    assert (alone.declarations.sizes, set(domains(alone))) == ({plain("N"): None}, {"a", "b"})
    text = 'sizes.N = 2\nparameters.a = "real"\nmodels.m = { prism = "m.sm", up = "x < N" }'
    spec = load_document(saved(tmp_path, text)).spec
    assert (spec.declarations.sizes, domains(spec)["a"]) == ({plain("N"): 2}, "real")
    evaluator = Evaluator(spec)
    model = evaluator.model("m", evaluator.scope())
    assert {model.states[state] for state in model.up} == {(0,), (1,)}
    with pytest.raises(InputError, match=r"inner\.toml:3: .*outside the folder"):
        load_document(saved(tmp_path, text.replace("m.sm", "../m.sm"), "below/inner.toml"))


def test_a_manuscript_by_itself_is_told_how_to_be_checked(tmp_path):
    with pytest.raises(InputError, match=r"manuscript = 'main\.tex'"):
        load_document(saved(tmp_path, "Text.", "main.tex"))


def test_a_folder_is_searched_in_order(tmp_path):
    for name in ["b.toml", "a/c.TOML", "pyproject.toml", ".venv/d.toml", "e.txt"]:
        saved(tmp_path, "", name)
    assert files_below(tmp_path) == [tmp_path / "a" / "c.TOML", tmp_path / "b.toml"]


def test_notation_with_one_stem_keeps_the_domains_of_its_arguments_apart(tmp_path):
    text = """
    models.m = { time = "discrete", initial = "1", up = "{1}", transitions = ["1 -> 0: 1"] }
    [notation]
    'Z(t)' = "reliability(t)"
    'Z(h, k)' = "k*generating(Z(t), t, h)"
    """
    assert domains(load_document(saved(tmp_path, text)).spec) == {"t": "integer", "h": "probability"}
