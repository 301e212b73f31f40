"""The share of `solve(time_limit=1)` that the host spends between launches, on a card of 128
multiprocessors. The host's own work, CuPy's included, is timed. The card's is modelled: no step is
taken, and the clock is put forward as if it had been.
"""

import functools
import time
import timeit

import cupy
import numpy as np
from common import arguments, table
from cuda_cases import mock_card

import gpuanneal as ga
from gpuanneal.backends.cuda import CudaBackend
from tests.support.mock_card.driver import Driver
from tests.support.mock_card.runtime import Runtime

# What a real driver is taken to need for a launch, and for a copy with its wait.
LAUNCH_SECONDS, COPY_SECONDS, BYTES_PER_SECOND = 5e-6, 15e-6, 8e9


class Clock:
    """Stands still inside the mock card, and runs on by what a real one would take."""

    def __init__(self):
        self._real, self._shift, self._depth, self.in_steps = time.perf_counter, 0.0, 0, 0.0
        # What it takes a call to get from C into the mock card's Python and back.
        self.way_in = 0.0

    def __call__(self):
        return self._real() + self._shift

    def take_steps(self, seconds):
        self._shift += seconds
        self.in_steps += seconds

    def modelling(self, method):
        name = method.export[0]

        @functools.wraps(method)
        def call(api, *arguments):
            began, self._depth = self._real(), self._depth + 1
            try:
                return method(api, *arguments)
            finally:
                self._depth -= 1
                if not self._depth:
                    in_mock = self._real() - began + self.way_in
                    self._shift += modelled_seconds(name, arguments) - in_mock

        return call


def modelled_seconds(name, arguments):
    if name in ("cudaMemcpy", "cudaMemcpyAsync"):
        return COPY_SECONDS + arguments[2] / BYTES_PER_SECOND
    return LAUNCH_SECONDS if name in ("cuLaunchKernel", "cudaMemsetAsync") else 0


def install(clock):
    for api in (Driver, Runtime):
        for name, method in list(vars(api).items()):
            if hasattr(method, "export"):
                setattr(api, name, clock.modelling(method))
    time.perf_counter = clock
    card = mock_card.install(multiprocessors=128, memory=2**33, global_races=False, watchdog=900.0)
    cupy.cuda.set_allocator(cupy.get_default_memory_pool().malloc)  # as on a real card
    clock.way_in = min(timeit.repeat(cupy.cuda.runtime.getDevice, timer=clock, number=1000)) / 1000
    return card


def skip_steps(clock, steps_per_second, load=CudaBackend.load):
    """`steps_per_second` is one chain's, while the card has room for all."""

    def load_without_steps(backend, program):
        launch = load(backend, program)
        paths = [parameter.path for parameter in program.parameters]
        slot, count = paths.index("chunk.steps"), paths.index("chains.count")

        def launch_without_steps(entry, arguments, chains, steps):
            if entry == "advance":
                clock.take_steps(int(arguments[slot]) / steps_per_second)
            if entry not in ("draw_states", "price_states"):  # interpreting it would take minutes
                arguments, chains = list(arguments), 1
                arguments[slot], arguments[count] = np.int32(0), np.int32(entry == "advance")
            launch(entry, arguments, chains, steps)

        return launch_without_steps

    CudaBackend.load = load_without_steps


def sparse(size, degree, weights):
    ends = np.random.default_rng(0).integers(0, size, (size * degree // 2, 2))
    return {(one, other): next(weights) for one, other in ends.tolist() if one < other}


def cases():
    """With a chain's steps a second, roughly as simulated."""
    draw = np.random.default_rng(0)
    ones, reals = iter(lambda: 1, 0), iter(draw.normal, None)
    yield "tour, 1000", ga.problems.TSP(draw.integers(0, 9999, (1000, 2)), metric="EUC_2D"), 5e3
    yield "bisection, 2000", ga.problems.Bisection.random(2000, 5, seed=1), 2e6
    yield "real Ising, 2000", ga.problems.Ising(None, sparse(2000, 12, reals)), 2e6
    jobs = (draw.integers(1, most, 60) for most in (150, 10, 4000))
    yield "tardiness, 60", ga.problems.WeightedTardiness(*jobs, draw.integers(0, 50, (60, 60))), 2e6
    yield "max-cut, 2000", ga.problems.MaxCut(sparse(2000, 40, ones)), 1.2e7
    yield "max-cut, 20,000", ga.problems.MaxCut(sparse(20_000, 8, ones)), 6e7


def row(clock, card, name, problem, steps_per_second):
    skip_steps(clock, steps_per_second)
    ga.solve(problem, time_limit=1, chains=32, backend="cuda")  # lays the problem out
    card.log.clear()
    clock.in_steps = 0
    result = ga.solve(problem, time_limit=1, seed=1, backend="cuda")
    host = result.seconds - clock.in_steps
    return name, len(result.costs), f"{result.seconds:.2f}", f"{host:.3f}"


if __name__ == "__main__":
    only, clock = arguments(__doc__, only="").only, Clock()
    card = install(clock)
    rows = (row(clock, card, *case) for case in cases() if only in case[0])
    table(("problem", "chains", "seconds", "of which on the host"), rows)
