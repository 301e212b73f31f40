"""How `solve` searches for routes."""

from gpuanneal.problems.hints import SolveHints
from gpuanneal.problems.routing.ruin_and_recreate import RuinAndRecreate, T


def hints_for_routes(problem) -> SolveHints:
    move = RuinAndRecreate()
    unit = move.temperature_range(problem)[0]
    return SolveHints(move, T("DEPTH", 1e9) * problem.space.size, span=(T("T0", 1) * unit, T("T1", 0.03) * unit), cooperates=bool(T("COOP", 1)), goes_on=bool(T("ON", 0)), power=T("POW", 0))
