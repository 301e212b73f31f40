from gpuanneal.problems.hints import SolveHints
from gpuanneal.problems.routing.ruin_and_recreate import RuinAndRecreate, T
import numpy as np

def hints_for_routes(problem) -> SolveHints:
    move = RuinAndRecreate()
    n = problem.network
    def span(state):
        c = np.flatnonzero(state > 0)
        unit = n.lengths.of(c + 1, state[c]).mean() / n.scale
        if T("V", 0): print(unit, move.temperature_range(problem)[0], problem.cost(state) / len(state))
        return (T("T0", 1) * unit, T("T1", 0.03) * unit)
    return SolveHints(move, T("DEPTH", 1e9) * problem.space.size, span=span, cooperates=bool(T("COOP", 1)), goes_on=bool(T("ON", 0)), power=T("POW", 0))
