"""A crew of Dask workers."""

import contextlib
import copy
import itertools
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import fields
from operator import getitem
from typing import Any

from gpuanneal import backends, extras
from gpuanneal.backends import Work
from gpuanneal.driver.crew import Crew
from gpuanneal.driver.leg import Report, take_leg
from gpuanneal.driver.plan import Plan
from gpuanneal.driver.snapshot import Snapshot
from gpuanneal.problems import Problem
from gpuanneal.schedules import Constant
from gpuanneal.space_moves import Move

_SECONDS_TO_CONNECT, _SECONDS_FOR_A_WORKER = 5, 120


@contextlib.contextmanager
def connected(client: Any) -> Iterator[Any]:
    """A client as it is, or one for a scheduler's address."""
    distributed = extras.require("distributed", "a Dask cluster")
    if isinstance(client, distributed.Client):
        yield client
        return
    if not isinstance(client, str):
        raise TypeError(f"client must be a Dask Client or a scheduler's address, not {client!r}")
    try:
        opened = distributed.Client(client, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except OSError:
        raise ConnectionError(f"the Dask scheduler at {client} does not answer") from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise ValueError(f"{client!r} is not a scheduler's address: {error}") from None
    with opened:
        yield opened


class DaskCrew(Crew):
    """Snapshots stay on the workers. Dask redoes the legs that a lost worker held."""

    def __init__(
        self, client: Any, backend: str, threads: int | None, problem: Problem, move: Move
    ) -> None:
        self._client, self._threads = client, threads or 1
        try:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise ConnectionError(
                f"the Dask cluster had no worker for {_SECONDS_FOR_A_WORKER} s"
            ) from None
        # As a task it outlives any worker, which scattered data would not.
        self._job = self._submit(_hold, _Job(problem, move))
        self._copies: dict[str, Any] = {}
        self._move = move
        (self.name, self._width), *_ = self._gather(
            [self._submit(_settle_backend, self._job, backend, self._threads)]
        )

    def _submit(self, function: Any, *arguments: Any, on: str | None = None) -> Any:
        key = f"gpuanneal{function.__name__}-{uuid.uuid4().hex}"
        place = {"workers": [on], "allow_other_workers": True} if on else {}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, key=key, **place)

    def _gather(self, futures: list[Any]) -> list[Any]:
        from distributed import KilledWorker

        try:
            return list(self._client.gather(futures))
        except KilledWorker:
            raise ConnectionError("Dask workers keep dying on this job: see their logs") from None
        except CancelledError:
            raise ConnectionError("the Dask scheduler was lost, or cancelled the job") from None

    def _job_on(self, worker: str) -> Any:
        """A copy of its own. Dask would drop a mere replica, and what was compiled for it."""
        if worker not in self._copies:
            self._copies[worker] = self._submit(_hold, self._job, on=worker)
        return self._copies[worker]

    def _slots(self) -> list[str]:
        threads = sorted(self._client.nthreads().items())
        return [worker for worker, count in threads for _ in range(max(1, count // self._threads))]

    def size(self) -> int:
        return max(1, len(self._slots()))

    def width(self, work: Work) -> int:
        return int(self._width) * self.size()

    def take_legs(
        self, plan: Plan, ranges: list[range], starts: list[Any], until: int
    ) -> tuple[list[Any], list[Report]]:
        settings = {field.name: getattr(plan, field.name) for field in fields(plan)}
        del settings["problem"]
        if plan.move is self._move:
            del settings["move"]
        if starts[0] is not None:
            settings["initial"] = None
        order, slots = _Order(settings, self.name, self._threads, until), self._slots() or [""]
        legs = [
            self._submit(_leg, self._job_on(worker), order, chains, start, on=worker)
            for worker, chains, start in zip(itertools.cycle(slots), ranges, starts)
        ]
        return legs, self._gather([self._submit(getitem, leg, 1) for leg in legs])

    def fetch(self, handles: list[Any], names: tuple[str, ...] | None = None) -> list[Snapshot]:
        if isinstance(handles[0], Snapshot):
            return handles
        return self._gather([self._submit(_trimmed, leg, names) for leg in handles])


class _Job:
    """What is sent once. Dask looks inside tuples and dataclasses, but not inside this."""

    def __init__(self, problem: Problem, move: Move) -> None:
        self.problem, self.move = problem, move


class _Order:
    """A leg's settings as they stood when it was ordered, should it have to be redone."""

    def __init__(self, settings: dict[str, Any], backend: str, threads: int, until: int) -> None:
        self.settings, self.backend, self.threads, self.until = settings, backend, threads, until
        settings["schedule"] = copy.deepcopy(settings["schedule"])


def _hold(job: _Job) -> _Job:
    return job


def _settle_backend(job: _Job, name: str, threads: int) -> tuple[str, int]:
    backend = backends.choose(name, threads, job.problem, job.move)
    return backend.name, backend.width(Work(job.problem, job.move, Constant(1)))


def _leg(job: _Job, order: _Order, chains: range, start: Any) -> tuple[Snapshot, Report]:
    settings: dict[str, Any] = {"move": job.move} | order.settings
    plan = Plan(job.problem, **settings)
    backend = backends.open_backend(order.backend, order.threads)
    start = start[0] if isinstance(start, tuple) else start
    return take_leg(plan, backend, chains, start, order.until)


def _trimmed(leg: tuple[Snapshot, Report], names: tuple[str, ...] | None) -> Snapshot:
    whole = leg[0]
    return Snapshot(whole.step, whole.clocks, {k: whole.arrays[k] for k in names or whole.arrays})
