"""What `gpuanneal selftest` runs."""

import importlib.util
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpuanneal import backends, cooperation, problems
from gpuanneal.api.anneal import anneal
from gpuanneal.arrays import Array
from gpuanneal.backends import KernelSpec
from gpuanneal.backends.cuda import CudaBackend
from gpuanneal.errors import BackendUnavailableError
from gpuanneal.moves import ByteSweep, ColourSweep, FlipChain
from gpuanneal.schedules import Constant, ModifiedLam, Stages
from gpuanneal.space_moves import Move
from gpuanneal.spaces import Bits, Permutation
from gpuanneal.user import cpp, jit

# More than two warps, the last of them not full.
CHAINS = 70
_STEPS, _SLOW_STEPS = 500, 40
_SECONDS_TO_TIME = 0.2
_SWEEPS = 5
_TOUR_IN_CPP = """
long cost(State x) {
  long total = lround(sqrt(x[0]));
  for (int k = 1; k < x.size(); ++k) total += d(x[k - 1], x[k]);
  return total;
}"""


class Answer(NamedTuple):
    """Arrays that every backend must give alike, and whether the costs passed a recount."""

    arrays: list[Array]
    is_true: bool
    steps_per_second: float


class Case(ABC):
    spec: KernelSpec

    def shape_names(self) -> tuple[str, ...]:
        """Of the launch shapes that can run it."""
        return CudaBackend().shape_names(self.spec, CHAINS)

    def obstacle(self, backend: str) -> str | None:
        """What this backend lacks for it, besides what every case needs."""
        return None

    @abstractmethod
    def answer(self, backend: str) -> Answer: ...

    def rate(self, backend: str, checked: Answer) -> float:
        """Steps a second."""
        return checked.steps_per_second


class Annealing(Case):
    def __init__(self, problem: problems.Problem, move: Move | None = None, **more: Any) -> None:
        schedule = more.get("schedule") or (Constant(1) if more else ModifiedLam())
        self.spec = KernelSpec(problem, move or problem.default_move(), schedule)
        self._settings = {"move": self.spec.move, "progress": False, **more}

    def answer(self, backend: str) -> Answer:
        problem = self.spec.problem
        steps = _SLOW_STEPS if self.spec.effort > 1 else _STEPS
        result = anneal(
            problem, backend=backend, chains=CHAINS, steps=steps, seed=1, **self._settings
        )
        is_true = np.array_equal(result.costs, problem.cost(result.states))
        rate = result.evaluations / result.seconds
        return Answer([result.states, result.final_states], is_true, rate)

    def rate(self, backend: str, checked: Answer) -> float:
        """With enough chains to fill the hardware."""
        if backend == "numpy":
            return checked.steps_per_second
        chains = max(128, 4 * backends.open_backend(backend).width(self.spec))
        limits: dict[str, Any] = {"steps": 10**6 - 1, "time_limit": _SECONDS_TO_TIME}
        result = anneal(
            self.spec.problem, backend=backend, chains=chains, **limits, **self._settings
        )
        return result.evaluations / result.seconds


class _Linked(Annealing):
    def obstacle(self, backend: str) -> str | None:
        is_missing = backend == "cuda" and importlib.util.find_spec("numba_cuda") is None
        return "numba-cuda is not installed" if is_missing else None


class _Sampling(Case):
    """A ring of spins."""

    def __init__(self, move: Move, reads: int, **more: Any) -> None:
        from gpuanneal.dimod import AnnealingSampler
        from gpuanneal.dimod.models import as_problem, dimod

        couplings = {(k, (k + 1) % 40): 1 if k % 3 else -1 for k in range(40)}
        self._model = dimod.BQM({0: 1}, couplings, 0, "SPIN")
        self._sampler, self._settings = AnnealingSampler(), {"num_reads": reads, **more}
        self.spec = KernelSpec(as_problem(self._model)[0], move, Constant(1), keeps_best=False)

    def answer(self, backend: str) -> Answer:
        samples = self._sampler.sample(
            self._model, num_sweeps=_SWEEPS, seed=1, backend=backend, **self._settings
        )
        record = samples.record
        is_true = np.array_equal(record.energy, self._model.energies(samples))
        return Answer([record.sample], is_true, 0.0)


def each_problem() -> dict[str, problems.Problem]:
    draw = np.random.default_rng(0).integers
    built_in = [
        problems.OneMax(300),
        problems.BoundMax(40, 7),
        problems.Haystack(150),
        problems.PolynomialRoots([12500, -2500, -5, 1]),
        problems.WeightedTardiness(
            draw(50, 150, 40), draw(0, 10, 40), draw(0, 4000, 40), draw(0, 50, (40, 40))
        ),
        problems.MaxCut(np.triu(draw(0, 12, (90, 90)) == 0, 1)),
        problems.QUBO(draw(-99, 99, (40, 40))),
        problems.TSP(draw(0, 1000, (40, 2)), metric="EUC_2D"),
        problems.QAP(draw(0, 9, (12, 12)), draw(0, 9, (12, 12))),
        problems.Bisection.random(60, 4, seed=0),
        problems.Knapsack(draw(1, 99, 50), draw(1, 99, 50), 800),
        problems.Floorplan(draw(1, 30, (5, 2))),
        problems.Model(-draw(1, 99, 30), constraints=(draw(0, 9, (4, 30)), 0, 60)),
        problems.VehicleRouting(draw(0, 99, (7, 2)), draw(1, 9, 6), 15, rounding="nearest"),
        problems.JobShop(draw(0, 4, (5, 4)), draw(1, 99, (5, 4))),
    ]
    array_cost = problems.Problem(Bits(50), lambda x: (x == 0).sum(axis=1))
    return {type(case).__name__: case for case in built_in} | {"array cost": array_cost}


def each_feature() -> dict[str, Case | str]:
    """In place of a case that needs something missing is the reason."""
    draw = np.random.default_rng(0).integers
    cut = problems.MaxCut(np.triu(draw(0, 20, (90, 90)) == 0, 1))
    data = {"d": draw(1, 99, (12, 12))}

    def tour(cost: Any) -> problems.Problem:
        return problems.Problem(Permutation(12), cost, data=data)

    makers: dict[str, Callable[[], Case]] = {
        "colour sweep": lambda: Annealing(cut, ColourSweep(), schedule=Stages([2.0, 1.0, 0.3])),
        "flip chain": lambda: Annealing(cut, FlipChain()),
        "ga.jit cost": lambda: _Linked(tour(jit(_tour_in_python))),
        "ga.cpp cost": lambda: Annealing(tour(cpp(_TOUR_IN_CPP))),
        "population annealing": lambda: Annealing(
            cut, cooperation=cooperation.PopulationAnnealing(every=100)
        ),
        "parallel tempering": lambda: Annealing(
            cut, cooperation=cooperation.ParallelTempering(every=100)
        ),
        "merging": lambda: Annealing(cut, cooperation=cooperation.Merging(every=100)),
        "sampler": lambda: _Sampling(ByteSweep(), CHAINS),
        "sampler, one read": lambda: _Sampling(ByteSweep(), 1),
        "sampler, by colour": lambda: _Sampling(ColourSweep(), CHAINS, order="colour"),
    }
    cases: dict[str, Case | str] = {}
    for name, make in makers.items():
        try:
            cases[name] = make()
        except (ImportError, BackendUnavailableError) as error:
            cases[name] = str(error)
    return cases


def _tour_in_python(x: Any, d: Any) -> Any:
    total = 0
    for k in range(len(x)):
        total += d[x[k - 1], x[k]] // (1 + k % 2)
    return total
