"""The long run of a Markov chain: balance equations, their solution relative to one state, and normalisation."""

from collections.abc import Mapping, Sequence

from symrel.algebra.core.exact import ONE, Exact, total
from symrel.algebra.solving.graph import closed_classes
from symrel.engines.markov.long_run import long_run_law
from symrel.formula import tree
from symrel.formula.compose import added, divided, negated
from symrel.formula.tree import Node
from symrel.report.steps.equations.first_step import jumps_until, show_reach
from symrel.report.steps.layout.symbols import inline
from symrel.report.steps.layout.working import TOO_LONG, Goal, Working, conclude
from symrel.report.steps.layout.worksheet import equation


def balance_equation(work: Working, state: int, symbols: Mapping[int, Node]) -> tree.Relation:
    """Return the equation of one state, in the symbols of those that lead to it."""
    rates, discrete = work.model.rates, work.model.discrete
    inflow = {i: rates[i][state] for i in symbols if state in rates[i] and (discrete or i != state)}
    outflow = ONE if discrete and rates[state] else work.outflow(state)
    return equation(work.weighted({state: outflow}, symbols), work.weighted(inflow, symbols))


def balance_words(work: Working, example: tree.Symbol | None = None) -> str:
    """Return what the balance equations say."""
    letter = f" {inline(tree.Symbol(example.stem))}" if example else ""
    law = (
        "one more step leaves them as they are"
        if work.model.discrete
        else "the flow out of a state equals the flow into it"
    )
    return f"The long-run probabilities{letter} obey the balance equations, as {law}"


def show_classes(work: Working, classes: Sequence[Sequence[int]], chances: Sequence[Exact]) -> list[Node]:
    """Show where a model ends up, and return the formula for the probability of each closed class."""
    recurrent = frozenset(state for states in classes for state in states)
    if len(classes) == 1:
        if passing := set(work.within_reach()) - recurrent:
            work.worksheet.show(f"Sooner or later the model leaves {work.labels.names(passing)} for good.")
        return [tree.whole(1)]
    symbols: list[Node] = [work.letters.symbol("class", tree.whole(k + 1)) for k in range(len(classes))]
    parts = (
        f"{work.labels.names(states)}, with probability {inline(one)}"
        for states, one in zip(classes, symbols, strict=True)
    )
    work.worksheet.show(f"The model ends in one of {len(classes)} closed classes: {'; '.join(parts)}.")
    jumps = jumps_until(work, recurrent)
    for states, symbol, chance in zip(classes[:-1], symbols, chances, strict=False):
        show_reach(work, Goal(symbol, chance), frozenset(states), jumps)
    rest = added([tree.whole(1), *map(negated, symbols[:-1])])
    conclude(work.worksheet, "The last class has the probability that is left:", Goal(symbols[-1], chances[-1]), rest)
    return symbols


def show_balance(work: Working) -> dict[int, tree.Symbol]:
    """Derive the long-run probabilities, and return the symbols of those that are not 0."""
    model, worksheet = work.model, work.worksheet
    law, classes = long_run_law(model), closed_classes(model.rates, model.initial)
    shares = show_classes(work, classes, [total(law[state] for state in states) for states in classes])
    symbols = work.probabilities("steady", sorted(law))
    for state, symbol in symbols.items():
        worksheet.let(symbol, law[state])
    for states, share in zip(classes, shares, strict=True):
        own = {state: symbols[state] for state in states}
        if len(own) == 1:
            words = f"Once in {work.labels.names(own)} the model stays there, so its long-run probability is:"
            worksheet.show(words, [equation(*own.values(), share)])
        else:
            worksheet.show(
                f"{balance_words(work, own[states[0]])}:", [balance_equation(work, state, own) for state in own]
            )
            _show_solution(work, own, share)
    return symbols


def _show_solution(work: Working, symbols: Mapping[int, Node], share: Node) -> None:
    worksheet = work.worksheet
    home = next((state for state in symbols if state in work.model.initial), min(symbols))
    base = symbols[home]
    ratios = {
        state: worksheet.scalar(symbol) / worksheet.scalar(base) for state, symbol in symbols.items() if state != home
    }
    written = [formula for ratio in ratios.values() if (formula := worksheet.if_short(ratio)) is not None]
    whole = equation(added(symbols.values()), share)
    if len(written) < len(ratios):
        worksheet.show(f"With their sum, these fix the probabilities. The solution {TOO_LONG}.", [whole])
        return
    formulas = (equation(symbols[state], worksheet.combination([(ratio, base)])) for state, ratio in ratios.items())
    worksheet.show(f"Solving them relative to {work.labels.names([home])}:", formulas)
    reciprocal = divided(share, added([tree.whole(1), *written]))
    result = equation(base, reciprocal if len(written) < 6 else None, worksheet.if_short(worksheet.value(base)))
    worksheet.show("Normalising:", [whole, result])
