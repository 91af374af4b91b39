"""Displays as authors print them get the verdict of what they say.

The unit has A = mu/(lambda + mu), R(t) = exp(-lambda t) and M = 1/lambda. With n units in parallel the mean life is
(1 + 1/2 + ... + 1/n)/lambda, which first exceeds 2/lambda at n = 4.
"""

import pytest

from symrel.check import check_claim
from symrel.claims.claim import Verdict
from symrel.engines.evaluator import Evaluator
from tests.support.documents import read

PAPER = """
parameters = { lambda = "positive", mu = "positive", h = "positive" }
sizes = { n = 2 }
[models.unit]
initial = "working"
up = "{working}"
transitions = ["working -> failed: lambda", "failed -> working: mu"]
[models.parallel]
variables = { x = "0..n" }
initial = "x = n"
up = "x > 0"
rules = [{ when = "x > 0", set = "x = x - 1", rate = "x*lambda" }]
[notation]
A = "unit.availability"
U = "1 - unit.availability"
'R(t)' = "unit.reliability(t)"
M = "unit.mttf"
'L[n]' = "parallel.mttf"
'p[j]' = "rho^j"
rho = "lambda/mu"
'A(\\text{failure})' = "2"
missiontime = "3"
"""


def claim_of(printed, keys=""):
    document = read(f"{PAPER}[[claims]]\nprinted = '''{printed} '''\n{keys}")
    return document.claims[0], document.spec


def checked(printed, keys=""):
    claim, spec = claim_of(printed, keys)
    return check_claim(Evaluator(spec), claim)


def table(text):
    """Return rows of a display, perhaps its keys, and what is expected. ⏎ is a line end."""
    rows = [line.replace("⏎", "\n").split(" ==> ") for line in text.strip().splitlines()]
    return [(*printed.partition(" @ ")[::2], expected) for printed, expected in rows]


GAPS = r"""
, | ; | \quad | \qquad | \;\; | \,\,\, | ~~ | \ \  | \enspace | \hfill | & | && | \\ | \\[2pt] | \\ &\qquad | .\quad |
\hspace{1cm} | \hspace*{\fill} | \kern2em | \mkern18mu | \hskip 1cm plus 1fil | \phantom{xx} | \text{~~~} | {\quad} |
\makebox[1cm]{} | \forall | \text{for} | ,\text{if} | \text{ for all } | \mbox{, for } | \mathrm{for}\  |
"""


@pytest.mark.parametrize("gap", [*GAPS.split("|")[:-1], "\u2003"])
def test_a_range_after_any_gap_is_no_factor(gap):
    assert checked(rf"M = \frac{{1}}{{\lambda^2}} {gap} \lambda > 0").verdict is Verdict.REFUTED
    assert checked(rf"A > \frac12 {gap} \mu > \lambda").verdict is Verdict.PROVED


VERDICTS = r"""
R(t) = exp(-lambda*t)  t >= 0 ==> proved
R(t) = exp(-lambda*t)/t	t > 0 ==> refuted
R(t) = exp(-lambda*t) for t >= 0 ==> proved
R(t) = exp(-lambda*t) (t >= 0) ==> proved
R(t) = exp(-lambda*t)⏎t >= 0 ==> proved
A > 1/2 if mu > lambda ==> proved
A > 1/2, ∀ μ > λ ==> proved
A > \frac12 \qquad (\mu > \lambda). ==> proved
A > \frac12 \ \left(\mu > \lambda\right) ==> proved
A > \frac12, \quad [\mu > \lambda] ==> proved
A > \frac12 \quad \text{(for $\mu > \lambda$)} ==> proved
A > \frac12 \quad (\text{if } \mu > \lambda) ==> proved
A > \frac12 \text{ when $\mu > \lambda$.} ==> proved
A > \frac12 \quad \text{provided that } \rho < 1 ==> proved
A > \frac12, \quad \rho < 1 ==> proved
A > \frac12, \quad \rho < 2 ==> refuted
A > \frac12 \quad \text{where } \rho = \lambda/\mu < 1 ==> proved
A > \frac12 \quad \text{for } \mu > 1 \text{ and } \lambda < 1 ==> proved
A > \frac12, \quad \mu > 1 \text{ and } \lambda < 1 ==> proved
\boxed{A > \frac12} \qquad \mu > \lambda ==> proved
\text{If } \mu > \lambda \text{ then } A > \frac12 ==> proved
\forall t > 0: R(t) < 1 ==> proved
\forall t: R(t) < 1 ==> refuted
\forall t, \; R(t) \le 1 ==> proved
R(t) \le 1 \quad \text{for all } t ==> proved
R(t) < 1, \quad t \in (0, \infty) ==> proved
R(t) < 1, \quad t \in [0, \infty) ==> refuted
R(t) < 1, \quad 0 < t < \infty ==> proved
R(t) < 1 \quad t \in \left(0, 1\right] ==> proved
A = \frac{\mu}{\lambda+\mu} \quad \lambda, \mu > 0 ==> proved
A = \frac{\mu}{\lambda(\lambda+\mu)} \quad \lambda, \mu > 0 ==> refuted
\lambda\mu > 1, \quad \lambda, \mu > 1 ==> proved
(\lambda - \mu)^2 > 0, \quad \lambda \ne \mu ==> proved
A = \frac12, \quad \lambda = \mu ==> proved
A = \frac12 \quad (\lambda = \mu = 3) ==> proved
A = 0.952, \quad \lambda = 0.1,\ \mu = 2 ==> matches
\lambda = 0.1, \quad \mu = 2, \quad A = 0.952 ==> matches
A = 0.952 \text{ where } \lambda = 0.1 \text{ and } \mu = 2 ==> matches
A = 0.952, \quad \lambda = 0.1 @ at = { lambda = 0.1, mu = 2 } ==> matches
R(t) = e^{-1}, \quad t = M ==> proved
M = 1/\lambda, \quad \lambda = 1/M ==> proved
M = 1/\lambda, \quad \lambda = 2/M ==> refuted
M = 1/\lambda, \quad \lambda + \mu = 1 ==> refuted
A = \mu \quad \text{where } \lambda + \mu = 1 ==> proved
M \ge \frac12, \quad \lambda = 1, 2 ==> proved
M \ge \frac12, \quad \lambda = 1, 3 ==> refuted
L_n < 2/\lambda, \quad n = 1, 2, 3 ==> proved
L_n < 2/\lambda, \quad n = 1,\dots,4 ==> refuted
L_n < 2/\lambda \qquad n \ge 1 ==> refuted
L_n < 2/\lambda \qquad (1 \le n < 4) ==> proved
L_n < 2/\lambda \qquad 4 \ge n > 0 ==> refuted
L_n < 2/\lambda \quad \forall n \in \{1, 3\} ==> proved
L_n < 2/\lambda \quad n \in \mathbb{N}^* ==> refuted
L_n < 2/\lambda, \; n = \overline{1, 3} ==> proved
L_n < 2/\lambda, \quad n = 4 ==> refuted
L_n < 2/\lambda, \quad n \ge 1 @ each = "n in 1..3" ==> proved
L_n > 1/\lambda, \quad n \ge 2 @ each = "n in 1..3" ==> proved
p_{j+1} = \rho p_j, \quad j = 0, 1, \ldots, n-1 ==> proved
p_k = \rho^k \quad (k \ge 0) ==> proved
p_i p_j = p_{i+j}, \quad i, j = 0, 1, 2 ==> proved
j \le n, \quad j = 0, \ldots, n, \; n = 1, \ldots, 3 ==> proved
j < n \quad j = 0, \ldots, n \quad n = 1, \ldots, 3 ==> refuted
j \le k, \quad 0 \le j \le k \le 3 ==> proved
p_0 = 1 \\ p_j = \rho p_{j-1}, \quad j = 1, 2, 3 \\ M = 1/\lambda ==> proved
A + U = 1, \qquad M = 1/\lambda, \qquad U = \rho A ==> proved
A + U = 1 \qquad M = 1/\mu \qquad U = \rho A ==> refuted
A + U = 1 \;\;\; M = 1/\lambda ==> proved
A + U = 1 \quad \text{and} \quad M = 1/\mu ==> refuted
A + U = 1; M = 1/lambda and U < 1 ==> proved
A + U = 1, \quad U < \frac12 ==> refuted
A + U &= 1 & M &= 1/\lambda \\ U &= \rho A & A &= \mu M U ==> proved
-\lambda A + \mu U &= 0 \\ -\mu U + \lambda A &= 1 ==> refuted
\left\{ \begin{aligned} \lambda A &= \mu U \\ A + U &= 1 \end{aligned} \right. ==> proved
\begin{cases} \lambda A = \mu U, \\ A + U = 2. \end{cases} ==> refuted
R(t) &= 1, & t &= 0 \\ R(t) &< 1, & t &> 0 ==> proved
R(t) &< 1, & t &\ge 0 \\ R(t) &< 1, & t &> 0 ==> refuted
A + U = 1, \quad M = 333.3 @ at = { lambda = 0.003 } ==> matches
\begin{multline} 1 = A \\ + U = 1 \end{multline} ==> proved
\begin{gather} 1 = A \\ {} + U = 1 \end{gather} ==> proved
\begin{gather*} \fitline{A + U = 1} \\ -A = U - 1 \end{gather*} ==> proved
M = \int_0^\infty R(t) \;\; dt = 1/\lambda ==> proved
U = \rho\,A = 1 - A ==> proved
A = \mu/D, \quad \text{where } D = \lambda + \mu ==> proved
A = \mu/D \text{, where $D = \lambda + 2\mu$.} ==> refuted
A = \mu/D, \quad D = \lambda + \mu ==> proved
A + U = 1 \text{ where } D = 2, \; D^2 = 5 ==> refuted
A = \mu/D \text{ where } D = \lambda + \mu = \mu + 2\lambda ==> refuted
A + U = 1, \quad M = 1/\lambda < 1 ==> refuted
M = 3 \text{ where } \lambda = 1/3 = 0.333 ==> matches
R(t) = e^{-\lambda t}, \text{ where } \lambda \text{ is the failure rate} ==> proved
A > \frac12 \quad \text{s.t.} \quad \mu > \lambda ==> proved
R(t) \le 1 \quad \forall t \in \mathbb{R}_+ ==> proved
p_{k+1} = \rho p_k \quad \forall k ==> proved
L_n < 2/\lambda \quad \text{for all } n ==> refuted
L_n < 2/lambda for n in 1..3 ==> proved
M = 250 \text{ landings} @ at = { lambda = 0.004 } ==> proved
M = 1/\lambda \quad \text{mean time to failure} ==> proved
A(\text{failure}) = 2 = A\,(\text{failure}) ==> proved
6 = 2\,\text{mission time} ==> proved
2 = \int_0^1 2\,\mathrm{d}\mathrm{y} ==> proved
M = \frac{10}{3}\,\mathrm{days} @ at = { lambda = 0.3 } ==> proved
U \; = \; \rho \; A \; < \; 1 ==> proved
A = mu/D where D = lambda + mu ==> proved
A = \frac{N}{D} \\ \text{where } D = N + \lambda \text{ and } N = \mu ==> proved
R(t) = g(\lambda t), \quad t \ge 0, \quad \text{with } g(x) = e^{-x} ==> proved
g(2) = 1 \text{ where } g(\lambda) = \lambda M ==> proved
L_n = \sum_{i=1}^n a_i, \quad n = 1, 2, 3, \quad \text{where } a_i = \frac{1}{i\lambda} ==> proved
A = \frac{1}{1+\rho} \text{ where } \rho = \mu/\lambda ==> refuted
A = \frac12 \text{ where } \mu = D, \; D = \lambda ==> proved
M = 333.3 \text{ hours} @ at = { lambda = 0.003 } ==> matches
M = 333.3\,\mathrm{hr}. @ at = { lambda = 0.003 } ==> matches
M = 333.3 hours @ at = { lambda = 0.003 } ==> matches
M = 3.3 \times 10^{3}~\text{days} @ at = { lambda = 0.003 } ==> refuted
M = \SI{333.3}{\hour} @ at = { lambda = 0.003 } ==> matches
M = \frac{1}{0.004\ \mathrm{yr^{-1}}} = 250 \text{ [years]} @ at = { lambda = 0.004 } ==> proved
1/M = 0.003/\text{hour} = 3 \cdot 10^{-3} \text{ failures per hour} @ at = { lambda = 0.003 } ==> matches
M = 250 \text{ hours on average}, \quad \lambda = 0.004 \text{ hr}^{-1} ==> proved
M = 125 \text{ h} @ at = { lambda = 0.004, h = 2 } ==> proved
A &= 1 - U && \text{by (3)} \\ &= \mu M U && \text{(see Eq.~\eqref{a})} ==> proved
A &= 1 - U, && \text{by definition} \\ &= \lambda M U, && \text{by balance} ==> refuted
\text{Availability:}\quad A = 1 - U \quad (\text{steady state}) ==> proved
A = 1 - U \qquad \text{(3)} ==> proved
A \stackrel{\text{def}}{=} 1 - U \underset{(2)}{\le} 1 ==> proved
A = 1 % not the whole⏎ - U \, ==> unreadable
A = 1 - U % + \lambda⏎ ==> proved
\begin{numcases}{A =} \frac12 & if $\lambda = \mu$ \\ 1 - U & otherwise \end{numcases} ==> proved
\begin{empheq}[left=\empheqlbrace, box=\fbox]{align} A &= 1 - U \\ M &= 1/\lambda \end{empheq} ==> proved
"""


@pytest.mark.parametrize(("printed", "keys", "verdict"), table(VERDICTS))
def test_verdict(printed, keys, verdict):
    outcome = checked(printed, keys)
    assert outcome.verdict == verdict, (outcome.reading, outcome.method)
    if verdict != "unreadable":
        again = checked(outcome.reading, keys)
        assert (again.verdict, again.reading) == (verdict, outcome.reading), again.method


REFUSALS = r"""
R(t) = e^{-\lambda t}/t \ t > 0 ==> two readings
R(t) = e^{-\lambda t}/t     t > 0 ==> two readings
R(t) = e^{-\lambda t} \, t \ge 0 ==> two readings
A = 1 - U⏎ M = 1/\lambda ==> two readings
U = \rho \;\; A = 1 - A ==> two readings
\begin{gather} A = 1 \\ + U = 1 \end{gather} ==> two readings
A + U = 1 \\ -A = U - 1 ==> two readings
R(t) \le 1 \qquad -1 < t < 1 ==> two readings
A &= 1 - U & M &= 1/\lambda \\ &= \mu M U & &= M ==> two readings
R(t) &= 1, \quad t = 0 \\ &= e^{-\lambda t}, \quad t > 0 ==> two readings
A > \frac12, \quad \mu > \lambda \\ U < \frac12 ==> two readings
\lambda^2 \ge 0 \\ \lambda + \mu \le 2\sqrt{\lambda\mu} ==> two readings
A > \frac12 \text{ and } \mu > \lambda ==> two readings
A > 0, \quad 0 < \lambda, \mu < 1 ==> two readings
A = 1 \qquad (\text{M}) \cdot 2 \quad \lambda \;\; \mu \quad t > 0 ==> two readings
M = 2, \quad \lambda = 0,5 ==> two readings
L_n > 0 \quad \text{for all } n ==> two readings
L_n > 0, \quad n \in \mathbb{N} ==> two readings
R(t) < 1, \quad t \in \mathbb{R}_+ ==> two readings
R(t) = exp(-lambda*t) t >= 0 ==> two readings
L_n < 2/\lambda, \quad n \le 5 ==> where this size starts
L_n > 0, \quad n = 1, 3, \ldots ==> steps of 1
\sin(\pi y) = 0, \quad y \ge 0 ==> y is not declared
A = 1 - U, \quad V = 2 ==> V is not declared
A = D \text{ where } D = N, N = D ==> circular
A = 1 - U \text{ where } p_j = 1 ==> j is not declared
\text{for } t > 0 ==> only a range
M = 2\,\text{repair time} ==> not declared
R(t) = 5, \quad t < 0 ==> where
R(t) = \left\{\begin{aligned} 1, &\quad t < 1 \\ h, &\quad t \ge 1 \end{aligned}\right. ==> missing
$R(t) = e^{-\lambda t}/t$ $t > 0$ ==> two readings
M = 2 \text{ MTBF} ==> MTBF is not declared
M = 2 \text{ million hours} ==> not declared
M = 2 \quad \text{million hours} ==> may change what is claimed
A = 1 \quad \text{(approximately)} ==> may change what is claimed
A > \frac12 \quad \text{(valid while not $\lambda > \mu$)} ==> neither a remark
A = 1 \quad \text{if repair is instant} ==> may change what is claimed
R(t) \approx 0 \quad \text{for large } t ==> neither a remark
A = 1 \quad \text{or} \quad A = 1 - U ==> or
M = 1 \text{ year} = 1 \text{ hour} ==> converted
1/M = 500 \text{ FIT} @ at = { lambda = 5e-7 } ==> may stand for a factor
A \overset{\lambda = \mu}{=} \frac12 ==> a remark or a condition
A = 1 + \ldots + U, \quad t > 0 ==> ellipsis
M = 2, \quad \lambda = 0.5 @ at = { lambda = 1 } ==> where
"""


@pytest.mark.parametrize(("printed", "keys", "cause"), table(REFUSALS))
def test_refusal(printed, keys, cause):
    outcome = checked(printed, keys)
    assert outcome.verdict is Verdict.UNREADABLE, outcome.reading
    assert cause in outcome.method


@pytest.mark.parametrize(
    ("printed", "said"),
    [
        (r"M = 100 \text{ h}", "`h` is declared, so it is a factor and not a unit"),
        (r"M = 100 \text{ hours}", "`hours` is a unit, and nothing is converted"),
        (r"A = 1 - U \quad \text{(by balance)}", "`(by balance)` is a remark"),
        (r"A < 1, \quad \mu > \lambda", "`mu > lambda` is a range, and is not itself checked"),
    ],
)
def test_the_verdict_says_what_was_taken_for_granted(printed, said):
    assert said in checked(printed).assumptions


def test_a_repair_mends_the_relation_that_fails_and_keeps_the_rest():
    outcome = checked(r"A = \mu/D, \quad U = \frac{\mu}{D}, \quad t > 0, \text{ where } D = \lambda + \mu")
    assert outcome.method.startswith("in relation 2 of 2")
    assert outcome.correct == "lambda/(lambda + mu)"
    mended = checked(outcome.repairs[0].printed)
    assert (mended.verdict, mended.method[:22]) == (Verdict.PROVED, "in each of 2 relations")
