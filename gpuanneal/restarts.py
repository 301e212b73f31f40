"""Restart plans (Cicirello 2017). Each restart fits the schedule afresh to its own length."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from gpuanneal import checks

__all__ = ["PVAL", "PVAL0", "VAL", "FixedLength", "Luby", "Restarts"]

# No run is this long, so lengths stop doubling here.
_LONGEST = 2**62


@dataclass(frozen=True)
class Restarts(ABC):
    """Splits each chain's steps into runs, the first of which has `length` steps.

    A later run starts from a random state, or with `reanneal` from the best that any chain has
    found.
    """

    length: int = 1000
    reanneal: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        checks.integer("length", self.length, 1)
        checks.instance("reanneal", self.reanneal, bool, "True or False")

    @abstractmethod
    def _doublings(self, restart: int, chain: int, chains: int) -> int: ...

    def length_of(self, restart: int, chain: int = 0, chains: int = 1) -> int:
        """The steps of run number `restart`, from 0, of one chain among `chains`."""
        return min(_LONGEST, int(self.length) << min(62, self._doublings(restart, chain, chains)))

    def groups(self, chains: int) -> list[range]:
        """The sets of chains that restart together."""
        return [range(chains)]


@dataclass(frozen=True)
class FixedLength(Restarts):
    """FAL: every run has the same length."""

    def _doublings(self, restart: int, chain: int, chains: int) -> int:
        return 0


@dataclass(frozen=True)
class VAL(Restarts):
    """Variable annealing length: each run is twice as long as the one before."""

    def _doublings(self, restart: int, chain: int, chains: int) -> int:
        return restart


@dataclass(frozen=True)
class PVAL0(Restarts):
    """P-VAL-0: VAL's runs, dealt out to all the chains in turn. It suits up to four chains."""

    def _doublings(self, restart: int, chain: int, chains: int) -> int:
        return chain + restart * chains

    def groups(self, chains: int) -> list[range]:
        apart = min(chains, 62)
        return [range(chain, chain + 1) for chain in range(apart)] + [range(apart, chains)]


@dataclass(frozen=True)
class PVAL(Restarts):
    """P-VAL: VAL's runs, dealt out to each set of four chains."""

    def _doublings(self, restart: int, chain: int, chains: int) -> int:
        return chain % 4 + restart * min(chains, 4)

    def groups(self, chains: int) -> list[range]:
        return [range(first, chains, 4) for first in range(4)]


@dataclass(frozen=True)
class Luby(Restarts):
    """Luby, Sinclair and Zuckerman's multiples of `length`: 1, 1, 2, 1, 1, 2, 4, ..."""

    def _doublings(self, restart: int, chain: int, chains: int) -> int:
        position = restart + 1
        while position & (position + 1):
            position -= (1 << position.bit_length() - 1) - 1
        return position.bit_length() - 1
