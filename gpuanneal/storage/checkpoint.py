"""A call's checkpoint file."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

from gpuanneal import checks, files
from gpuanneal.backends import Backend
from gpuanneal.driver.keeper import Keeper
from gpuanneal.driver.plan import checked_seed
from gpuanneal.driver.snapshot import Snapshot
from gpuanneal.driver.watch import Watch
from gpuanneal.problems import Problem
from gpuanneal.rng import Streams
from gpuanneal.storage import archive, identity
from gpuanneal.storage.settings import encoded

# A user's function cannot be compared, but its costs on a few states can.
_WITNESSES = 4


class Checkpoint:
    """Without a path, it keeps nothing. A file that is refused is never written to."""

    def __init__(
        self, path: Any, interval: Any, problem: Problem, seed: Any, call: dict[str, Any]
    ) -> None:
        """`call` holds the arguments that decide the result, besides the problem and the seed."""
        self._path, self._problem, self.seed = path, problem, checked_seed(seed)
        self._interval = (
            None if interval is None else checks.positive("checkpoint_interval", interval)
        )
        self._saved: dict[str, Any] | None = None
        if path is None:
            if interval is not None:
                raise ValueError("checkpoint_interval needs checkpoint")
            return
        target = files.check_writable("checkpoint", path)
        given = {name: encoded(value) for name, value in call.items() if value is not None}
        self._identity = {
            "problem": identity.describe(problem),
            "call": {name: identity.digest(value) for name, value in given.items()},
        }
        if target.exists():
            self._saved = archive.read("checkpoint", path)
            with self._reading():
                other = self._difference(self._saved, seed)
                self.seed = self._saved["seed"]
            if other:
                raise self._refusal(other)
        files.remove_drafts(target)

    def _difference(self, saved: dict[str, Any], seed: Any) -> str | None:
        if saved["problem"] != self._identity["problem"]:
            return "another problem, a {class} of size {size}".format_map(saved["problem"])
        ours, theirs = self._identity["call"], saved["call"]
        names = sorted(name for name in {*ours, *theirs} if ours.get(name) != theirs.get(name))
        names += ["seed"] * (seed is not None and self.seed != saved["seed"])
        if "function" in names:
            return "the other of anneal and solve"
        return f"a run with another {' and '.join(names)}" if names else None

    def _refusal(self, other: str) -> ValueError:
        return ValueError(
            f"checkpoint {os.fsdecode(self._path)} belongs to {other}. It was left as it is: "
            "name another file, or delete it to start afresh"
        )

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except archive.DAMAGE as error:
            raise archive.damaged("checkpoint", self._path, error) from None

    def attach(self, watch: Watch, engine: Backend, *, by_clock: bool) -> dict[str, Any] | None:
        """Has the watch write it from now on, and gives the state from which to resume."""
        if self._path is None:
            return None
        problem, saved, witnesses = self._problem, self._saved, None
        if not problem.built_in:
            states = problem.space.draw(Streams.seeded(0, range(_WITNESSES)))
            witnesses = engine.price(problem, states)
            if saved and not identity.same_costs(witnesses, saved["witnesses"]):
                raise self._refusal("another cost function")
        fixed = {**self._identity, "seed": self.seed, "witnesses": witnesses}

        def write(state: dict[str, Any]) -> None:
            archive.write(
                "checkpoint", self._path, fixed | {"watch": watch.saved(), "state": state}
            )

        watch.keeper = Keeper(write, self._interval)
        if saved is None:
            return None
        with self._reading():
            watch.resume(saved["watch"], fresh_limit=not by_clock)
            state, self._saved = dict(saved["state"]), None
            if state["chains"] is not None:
                state["chains"] = chains = Snapshot(**state["chains"])
                # Kernels trust the states that they are given.
                for name in ("states", "best_states"):
                    problem.space.check_entries(name, chains.arrays[name])
            return state
