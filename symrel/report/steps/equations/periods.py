"""The regenerative-point form: the chance p_ij of each next regeneration, and the mean sojourn times."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from symrel.algebra.analysis.laplace import inverse_laplace, laplace
from symrel.algebra.core.exact import ONE, Exact, exact
from symrel.algebra.elementary.substitution import unfold
from symrel.algebra.time.inverse import RootSum
from symrel.engines.regenerative.embedded import EmbeddedChain, embedded_chain
from symrel.engines.regenerative.residues import Z, mean_over_law
from symrel.formula import tree
from symrel.formula.compose import added, multiplied
from symrel.formula.tree import Node
from symrel.laws.general import GeneralLaw
from symrel.models.model import Duration
from symrel.report.steps.layout.symbols import inline
from symrel.report.steps.layout.working import Working
from symrel.report.steps.layout.worksheet import equation

Table = Mapping[int, Mapping[int, Node]]


@dataclass(frozen=True)
class Periods:
    """The symbols for what follows a regeneration in each state. See `Period` for their meanings."""

    chain: EmbeddedChain
    times: Table
    completions: Table
    chances: Table
    sojourns: Mapping[int, Node]


def density_of(work: Working, duration: Duration, argument: Node) -> tree.Symbol:
    """Return the symbol for the density of a duration."""
    name = duration.distribution
    label = tree.symbol_for(name).subscripts
    return work.letters.symbol("density", name.stem.letters, *label, of=argument)


def show_named_laws(work: Working) -> None:
    """Show the transform of each duration that has been given a law."""
    s = exact(work.letters.variable("frequency"))
    laws = {one.distribution: one.law for one in work.model.durations.values() if not isinstance(one.law, GeneralLaw)}
    write = work.worksheet.write
    formulas = [equation(tree.Transform(name, write(s)), write(law.transform(s))) for name, law in laws.items()]
    if any(formula.operators for formula in formulas):
        work.worksheet.show("With the law that is given, the Laplace-Stieltjes transform is:", formulas)


def show_periods(work: Working, stop: frozenset[int] = frozenset()) -> Periods:
    """Show the embedded chain of a model, which ends where it enters one of `stop`."""
    worksheet, chain = work.worksheet, embedded_chain(work.model, stop)
    show_named_laws(work)
    stopping = f" Entering {work.labels.names(stop)} ends the process." if stop else ""
    worksheet.show(
        "The model regenerates when it enters a state in which no general duration runs, or starts a duration afresh. "
        f"That happens in {work.labels.names(chain.periods)}.{stopping}"
    )
    times: dict[int, Mapping[int, Node]] = {}
    completions: dict[int, Mapping[int, Node]] = {}
    sojourns = {i: worksheet.let(work.symbol("sojourn", i), one.length) for i, one in chain.periods.items()}
    for i in chain.periods:
        times[i], completions[i] = _show_period(work, chain, i) if i in work.model.durations else ({i: sojourns[i]}, {})
    chances = {
        i: {j: worksheet.let(work.symbol("jump", i, j), p) for j, p in sorted(row.items())}
        for i, row in chain.probabilities.items()
    }
    periods = Periods(chain, times, completions, chances, sojourns)
    words = f"The mean sojourn time {inline(work.letters.symbol('sojourn', 'i'))} runs from a regeneration in state i"
    sums = {i: added(times[i].values()) for i in sojourns}
    formulas = (equation(mean, sums[i], worksheet.if_short(worksheet.value(mean))) for i, mean in sojourns.items())
    worksheet.show(f"{words} to the next:", formulas)
    words = f"The next regeneration is in state j with probability {inline(work.letters.symbol('jump', 'i', 'j'))}:"
    worksheet.show(words, [_chance(work, periods, i, j) for i, row in chances.items() for j in row])
    return periods


def _chance(work: Working, periods: Periods, start: int, target: int) -> tree.Relation:
    """Return p_ij as the mean number of exponential events that lead to j, plus the ends of the duration that do."""
    ends, durations = periods.chain.subordinated.end, work.model.durations
    rates = {k: ends[k][target] for k in periods.times[start] if target in ends[k]}
    branches = {k: durations[k].branches[target] for k in periods.completions[start] if target in durations[k].branches}
    ways = added([work.weighted(rates, periods.times[start]), work.weighted(branches, periods.completions[start])])
    symbol = periods.chances[start][target]
    return equation(symbol, ways, work.worksheet.if_short(work.worksheet.value(symbol)))


def _show_period(work: Working, chain: EmbeddedChain, start: int) -> tuple[dict[int, Node], dict[int, Node]]:
    """Show the mean time in each state during a period, and the chance that the duration ends there."""
    worksheet, duration, following = work.worksheet, work.model.durations[start], chain.periods[start]
    age = work.letters.variable("age")
    x, name = worksheet.write(exact(age)), tree.symbol_for(duration.distribution)
    assert isinstance(x, tree.Symbol)
    survival = tree.Symbol(replace(name.stem, accent="bar"), name.subscripts, (x,))
    density = density_of(work, duration, x)
    times = {k: worksheet.let(work.symbol("stay", start, k), value) for k, value in sorted(following.times.items())}
    ends = {k: worksheet.let(work.symbol("completion", start, k), following.completions[k]) for k in times}

    def integral(in_state: Node | None, weight: Node, scale: Exact) -> Node | None:
        """Return an integral over the age of the duration, whose meaning follows from the integrand as written."""
        if in_state is None:
            return None
        transformed = laplace(worksheet.scalar(in_state), age, exact(Z)) * scale
        value = mean_over_law(work.model, transformed, duration.law, region)
        return worksheet.let(
            tree.Integral(multiplied([in_state, weight]), x, tree.whole(0), tree.Constant("inf")), value
        )

    formulas, region = [], chain.subordinated.region
    for k, entry in chain.subordinated.resolvent(start).items():
        chance = unfold(inverse_laplace(entry, Z, exact(age)))
        is_elementary = not any(isinstance(atom, RootSum) or atom.depth > 1 for atom in chance.functions)
        in_state = worksheet.if_short(chance) if is_elementary else None
        for symbol, weight, scale in ((times[k], survival, 1 / exact(Z)), (ends[k], density, ONE)):
            formulas.append(
                equation(symbol, integral(in_state, weight, scale), worksheet.if_short(worksheet.value(symbol)))
            )
    stay, completion = (inline(work.letters.symbol(part)) for part in ("stay", "completion"))
    worksheet.show(
        f"From state {work.labels.name(start)}, a fresh duration {inline(name)} runs, during which the model can be in "
        f"{work.labels.names(times)}. The chance that exponential events put it in each at age {inline(x)}, integrated "
        f"against the survival function, gives the mean time {stay} spent there; against the density "
        f"{inline(tree.Symbol(density.stem))}, the probability {completion} that the duration ends there:",
        formulas,
    )
    return times, ends
