"""Finding the equations of a manuscript."""

import pytest

from symrel.errors import InputError, LimitError, Place
from symrel.formula.printers.plain import plain_text
from symrel.paper.manuscript import read_manuscript
from symrel.reader.read import read_statement
from tests.support.spelling import VOCABULARY


@pytest.fixture
def equations(tmp_path):
    def read(text, **others):
        for name, content in {"paper": text, **others}.items():
            (tmp_path / f"{name}.{'sty' if name == 'style' else 'tex'}").write_text(content, encoding="utf-8")
        return read_manuscript(tmp_path / "paper.tex").equations

    return read


def readings(found):
    for each in found:
        if each.fault:
            raise each.fault
    return [(each.label, plain_text(read_statement(each.text, VOCABULARY))) for each in found]


def test_every_environment_gives_its_equations_and_lines(equations):
    found = equations(
        r"""\begin{document} Prose with $a = b$ and 5\% of it.
        \begin{equation}\label{eq:one_a}
          a = b % + c
        \end{equation}
        \begin{align}
          a &= 1, \label{first} \\[2mm]
          -b &= \begin{cases} 1 & n = 1 \\ 2 & \text{otherwise} \end{cases} \nonumber \\
          c &= 3 \\
        \end{align}
        \begin{gather*} a = 4 \tag{x}\label{tagged} \\ b = 5 \end{gather*}
        \begin{multline} a = b \\ + c \label{long} \end{multline}
        \begin{eqnarray} a & = & b \nonumber \\ & & {} - c \label{array} \end{eqnarray}
        \begin{alignat}{2} a &= 6 \end{alignat} \[ a = 7 \]
        \end{document} \begin{equation} a = 8 \end{equation}"""
    )
    assert readings(found) == [
        ("eq:one_a", "a = b"),
        ("first", "a = 1"),
        (None, "-b = if(n = 1, 1, 2)"),
        (None, "c = 3"),
        ("tagged", "a = 4"),
        (None, "b = 5"),
        ("long", "a = b + c"),
        ("array", "a = b - c"),
        (None, "a = 6"),
        (None, "a = 7"),
    ]
    assert [each.place.line for each in found] == [3, 6, 7, 8, 10, 10, 11, 12, 13, 13]
    assert [each.numbered for each in found] == [True, True, False, True, True, False, True, True, True, False]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (r"a &= b \notag\\ &= c \label{x}", [("x", "a = b = c")]),
        (r"a &= b \label{x}\\ &= c \notag", [("x", "a = b = c")]),
        (r"a &= b \label{x}\\ &\quad - c", [("x", "a = b - c")]),
        (r"a &= b \label{x}\\ &= c \label{y}", [("x", "a = b"), ("y", "a = c")]),
        (r"a &\le b \label{x}\\ &= c \label{y}", [("x", "a <= b"), ("y", "b = c")]),
        (r"& a + b \notag\\ &= c \label{x}", [("x", "a + b = c")]),
        (r"a &= b + \notag\\ & c = p \label{x}", [("x", "a = b + c = p")]),
        (r"& a = b \label{x}\\ \intertext{so = } & -c = p \label{y}", [("x", "a = b"), ("y", "-c = p")]),
        (r"a &= b \label{x}\\ c + p \notag\\ &= t \label{y}", [("x", "a = b"), ("y", "c + p = t")]),
        (r"a &= b \label{x}\\ -c \notag\\ &= t \label{y}", [("x", "a = b"), ("y", "-c = t")]),
        (r"& a = b. \label{x}\\ & c \notag\\ &= t \label{y}", [("x", "a = b"), ("y", "c = t")]),
        (r"a &= b \notag\\ & (c + p) \label{x}\\ &= t \label{y}", [("x", "a = b*(c + p)"), ("y", "a = t")]),
    ],
)
def test_lines_that_continue_an_equation_are_joined_to_it(equations, rows, expected):
    assert readings(equations(rf"\begin{{align}}{rows}\end{{align}}")) == expected


def test_a_line_that_may_end_one_equation_or_begin_the_next_is_given_to_neither(equations):
    found = equations(r"\begin{align} &a = b \label{x}\\ &c \notag\\ &= t \label{y} \end{align}")
    assert [each.label for each in found] == ["x", "y"]
    for each in found:
        with pytest.raises(InputError, match="may go on with the equation above it or begin another"):
            readings([each])


@pytest.mark.parametrize(
    ("preamble", "written", "meant"),
    [
        (r"\newcommand{\la}{\lambda}", r"\la t", "lambda*t"),
        (r"\newcommand*\f[2][1]{\frac{#1}{#2}}", r"\f{a} + \f[b]c", "1/a + b/c"),
        (r"\def\sq#1#2{(#1+#2)^2}", r"\sq ab c", "(a + b)**2*c"),
        (r"\def\total{a+b}", r"2\total", "2*a + b"),
        (r"\DeclareMathOperator*{\life}{MTTF}", r"\life", "MTTF"),
        (r"\DeclarePairedDelimiter\abs{\lvert}{\rvert}", r"\abs*{a}\abs[\big]{b}", "abs(a)*abs(b)"),
        (r"\NewDocumentCommand{\twice}{m}{2#1}", r"\twice{a}", "2*a"),
        (r"\newcommand\r{a}\renewcommand\r{b}\providecommand\r{c}", r"\r", "b"),
        (r"\let\old\mu \renewcommand{\mu}{\old_1}", r"\mu", "mu_1"),
        (r"\def\r{a}{\def\r{b}}\begin{proof}\def\r{c}\end{proof}", r"\r", "a"),
        (r"\newif\ifnew\newtrue \ifnew\def\r{a}\else\def\r{b}\fi", r"\r", "a"),
        (r"\newcommand{\r}{\ensuremath{\lambda}\xspace} The rate \r is", r"\r_1", "lambda_1"),
        (r"\def\total{a+b}", r"\frac1\total + \dfrac\total{\frac 12}\total", "1/(a + b) + (a + b)/(1/2)*a + b"),
        (r"\def\r{a}\begingroup\def\r{b}\endgroup", r"\r", "a"),
        (r"\def\r{a}\iffalse \ifCLASSOPTIONdraft \fi \def\r{b} \fi", r"\r", "a"),
        (r"\def\r{a}\ifthenelse{\x}{}{} \ifdef{\x}{}{} $\iff$ \def\r{b}", r"\r", "b"),
        (r"\newcommand\hide[1]{} \robustify{\hide} \hide{\[ a = b \]}", "a", "a"),
        (r"\let\ifnew\iftrue \ifnew\def\r{a}\else\newif\ifold \def\r{b}\fi", r"\r", "a"),
        (r"\usepackage{amsmath, style}", r"\own", "rho"),
    ],
)
def test_the_authors_macros_are_expanded(equations, preamble, written, meant):
    found = equations(rf"{preamble} \begin{{equation}} A = {written} \end{{equation}}", style=r"\def\own{\rho}")
    assert readings(found) == [(None, f"A = {meant}")]


@pytest.mark.parametrize("test", [r"\ifx\a\b", r"\ifCLASSOPTIONdraft"])
def test_a_macro_whose_meaning_is_not_certain_makes_its_equation_unreadable(equations, test):
    found = equations(test + r" \def\mu{a} \else \def\mu{b} \fi \begin{equation} A = \mu \end{equation}")
    with pytest.raises(InputError, match="only TeX can decide"):
        readings(found)


def test_macros_may_stand_for_environments(equations):
    found = equations(
        r"""\def\be{\begin{equation}} \def\ee{\end{equation}} \be a = 1 \label{x} \ee
        \newenvironment{eq}[1]{\begin{equation}\label{#1}}{\end{equation}} \begin{eq}{y} a = 2 \end{eq}"""
    )
    assert readings(found) == [("x", "a = 1"), ("y", "a = 2")]


def test_what_tex_does_not_set_is_left_out(equations):
    hidden = r"\begin{equation} a = 0 \end{equation}"
    text = rf"""% {hidden}
        \iffalse \ifx\a\b\fi {hidden} \fi \verb|{hidden}| \begin{{verbatim}} {hidden} \end{{verbatim}}
        \begin{{comment}} {hidden} \end{{comment}} \begin{{equation}} a = 1 \end{{equation}}"""
    assert readings(equations(text)) == [(None, "a = 1")]


def test_an_input_file_is_read_in_place(equations, tmp_path):
    found = equations(r"\input macros \include{part}", macros=r"\def\r{b}", part="\n\\[ a = \\r \\]")
    assert readings(found) == [(None, "a = b")]
    assert found[0].place == Place(str(tmp_path / "part.tex"), 2)
    assert [path.stem for path in read_manuscript(tmp_path / "paper.tex").inputs] == ["paper", "macros", "part"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\input{../other}", "outside"),
        (r"\input{absent}", "there is no"),
        (r"\input{paper}", "inputs itself"),
        (r"\begin{equation} a = b", r"has no \end{equation}"),
        (r"\newcommand{\r}{a", "is missing"),
        (r"\IfFileExists{absent.tex}{\input{absent}}{To come.}", "there is no file absent.tex"),
        (r"\InputIfFileExists{absent}{}{}", "there is no file absent"),
        (r"\def\dif#1{d#1} \[ \frac{\dif}{\dif t} \]", r"\dif: a command lacks an argument"),
        (r"\def\dif#1{d#1} \[ a \dif \]", "lacks an argument"),
        (r"\def\dif#1{d#1} \[ \dif{t \]", "is missing"),
    ],
)
def test_a_fault_is_reported_with_its_line_and_spoils_no_other_equation(equations, tmp_path, text, cause):
    found = equations("\n" + text + "\n" + r"\begin{equation} a = 1 \label{x} \end{equation}")
    assert readings(found[-1:]) == [("x", "a = 1")]
    fault = read_manuscript(tmp_path / "paper.tex").skipped[0]
    assert cause in fault.cause
    assert fault.place.line == 2


@pytest.mark.parametrize("definition", [r"\def\r#1{\r{#1#1}}", r"\def\r{\r\r}"])
def test_endless_expansion_is_stopped(equations, definition):
    with pytest.raises(LimitError, match="macro_expansions"):
        equations(definition + r"\[ \r{a} \]")


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (r"a &= b \left( 1 + c \right. \nonumber \\ & \left. + 2 \right) \label{x}", "a = b*(1 + c + 2)"),
        (r"a &= b \left[ 1 + c \right. \nonumber \\ & \left. p \right]. \label{x}", "a = b*(1 + c*p)"),
        (r"a &= \left( c \right. \label{x} \\ & \left. {} - 2 \right) \nonumber \\ &= 3 \nonumber", "a = c - 2 = 3"),
    ],
)
def test_a_bracket_may_run_over_a_line_end(equations, lines, expected):
    assert readings(equations(rf"\begin{{align}} {lines} \end{{align}}")) == [("x", expected)]


def test_a_test_of_etoolbox_opens_no_conditional(equations):
    found = equations(r"\ifdef\x{}{} \def\r{b} \def\r{c} \begin{equation} a = \r \label{x} \end{equation}")
    assert readings(found) == [("x", "a = c")]
