"""`load_result`."""

import os

from gpuanneal.api.arguments import checked_problem
from gpuanneal.problems import Problem
from gpuanneal.result import Result
from gpuanneal.storage import results


def load_result(path: str | os.PathLike[str], problem: Problem | None = None) -> Result:
    """Opens what `Result.save` wrote.

    Give the `problem` to price states or to draw the best one. Another problem is refused.
    """
    return results.load(Result, path, None if problem is None else checked_problem(problem))
