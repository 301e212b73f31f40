"""A launch shape is a policy: another one needs no change to a loop, a problem or a move."""

from dataclasses import dataclass

import pytest

import gpuanneal as ga
from gpuanneal.backends.cuda import CudaBackend
from gpuanneal.backends.shapes import LaunchShape
from gpuanneal.kernel import Kernel
from gpuanneal.toolchain import headers
from tests.support import assert_same_run
from tests.support.cases import PROBLEMS

HEADER = """
#include "shapes/thread_per_chain.cuh"
namespace ga {
struct LastOfFour {
  template <class Entry>
  GA_FN static void serve(i64 thread, int chains, Entry entry) {
    if (thread % 4 == 3 && thread / 4 < chains) entry(int(thread / 4), 1);
  }
  template <class Loop, class Job>
  GA_FN static void advance(const Job& job, int first, int count) {
    Job single = job;
    single.chunk.steps = 1;
    for (int step = 0; step < job.chunk.steps; ++step) {
      ThreadPerChain::advance<Loop>(single, first, count);
      ++single.chunk.first_step, ++single.chunk.table;
    }
  }
};
}
"""


@dataclass(frozen=True)
class LastOfFour(LaunchShape):
    """Four threads for each chain, of which the last takes the steps, one by one."""

    def kernel(self):
        return Kernel("shapes/last_of_four.cuh", "LastOfFour")

    def grid(self, chains):
        return -(-chains // 8), 32


@pytest.mark.parametrize("name", ["WeightedTardiness", "Ising"])
def test_another_shape_gives_the_same_result(emulated, monkeypatch, name):
    read = headers._read
    monkeypatch.setattr(headers, "_read", lambda path: HEADER if "four" in path else read(path))
    monkeypatch.setattr(CudaBackend, "shape", lambda *_: LastOfFour())
    settings = {"chains": 37, "steps": 200, "seed": 1}
    result = ga.anneal(PROBLEMS[name], backend="cuda", **settings)
    assert_same_run(result, ga.anneal(PROBLEMS[name], backend="numpy", **settings))
