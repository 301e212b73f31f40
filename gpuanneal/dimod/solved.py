"""The samples of the models that `solve` searches: constrained, discrete and of higher order."""

import inspect
import warnings
from typing import Any

import numpy as np

from gpuanneal import checks
from gpuanneal.api.solve import solve
from gpuanneal.arrays import Array
from gpuanneal.dimod.models import dimod
from gpuanneal.engine.plan import MOST_CHAINS
from gpuanneal.formats import dimod_models
from gpuanneal.problems import Model
from gpuanneal.result import Result

# The arguments of `solve` that are passed on.
OPTIONS = tuple(
    name for name in inspect.signature(solve).parameters if name not in ("problem", "initial")
)


def cqm_samples(cqm: Any, num_reads: Any, options: dict[str, Any], **tolerances: float) -> Any:
    checks.instance("cqm", cqm, dimod.ConstrainedQuadraticModel, "a ConstrainedQuadraticModel")
    model = dimod_models.from_cqm(cqm)
    states, info = _best_states(model, num_reads, options)
    samples = states, list(model.labels)
    return dimod.SampleSet.from_samples_cqm(
        samples, cqm, info=info, sort_labels=False, **tolerances
    )


def polynomial_samples(polynomial: Any, num_reads: Any, options: dict[str, Any]) -> Any:
    checks.instance("polynomial", polynomial, dimod.BinaryPolynomial, "a dimod.BinaryPolynomial")
    model = dimod_models.from_polynomial(polynomial)
    states, info = _best_states(model, num_reads, options)
    samples, energies = (states.astype(np.int8), list(model.labels)), model.cost(states)
    return dimod.SampleSet.from_samples(
        samples, polynomial.vartype, energies.astype(np.float64), info, sort_labels=False
    )


def dqm_samples(dqm: Any, num_reads: Any, options: dict[str, Any]) -> Any:
    checks.instance("dqm", dqm, dimod.DiscreteQuadraticModel, "a dimod.DiscreteQuadraticModel")
    model, starts = dimod_models.from_dqm(dqm)
    with warnings.catch_warnings():
        # A search that was cut very short may leave a variable with no case. It gets its first.
        warnings.filterwarnings("ignore", "no feasible state")
        states, info = _best_states(model, num_reads, options)
    cases = np.zeros((len(states), len(starts) - 1), np.int32)
    for variable, column in enumerate(cases.T):
        column[:] = states[:, starts[variable] : starts[variable + 1]].argmax(axis=1)
    samples = cases, list(dqm.variables)
    return dimod.SampleSet.from_samples(
        samples, "DISCRETE", dqm.energies(samples), info, sort_labels=False
    )


def _best_states(
    model: Model, num_reads: Any, options: dict[str, Any]
) -> tuple[Array, dict[str, Any]]:
    """Best first. A sample set's `first` goes by energy alone, so broken states are left out."""
    if num_reads is not None:
        options = {"chains": checks.integer("num_reads", num_reads, 1, MOST_CHAINS), **options}
    result = solve(model, **options)
    if num_reads is None and model.space.size:
        states, costs, _ = result.distinct()
    else:
        order = result.costs.argsort(kind="stable")
        states, costs = result.states[order], result.costs[order]
    kept = max(1, int(model.is_feasible_at(costs).sum()))
    return states[np.arange(int(num_reads or kept)) % kept], _info(result)


def _info(result: Result) -> dict[str, Any]:
    return {"backend": result.backend, "seed": result.seed, "stop_reason": result.stop_reason.value}
