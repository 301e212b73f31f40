"""What the user says of a file, where its content does not."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

# The arguments of `load` that go to a TSP, and those that go to a VehicleRouting.
_FOR_TOUR = "start", "end", "returns"
_FOR_FLEET = "returns", "rounding", "vehicles", "max_duration", "speed", "depot"


@dataclass(frozen=True)
class Options:
    problem: str | None = None
    columns: Mapping[str, str | int] | None = None
    capacity: float | None = None
    decimal: str | None = None
    # Only those that were given.
    of_routes: Mapping[str, Any] = field(default_factory=dict)

    def for_tour(self) -> dict[str, Any]:
        return self.only(_FOR_TOUR, "TSP")

    def for_fleet(self) -> dict[str, Any]:
        capacity = {} if self.capacity is None else {"capacity": self.capacity}
        return self.only(_FOR_FLEET, "VehicleRouting") | capacity

    def only(self, allowed: tuple[str, ...], problem: str) -> dict[str, Any]:
        for name in (name for name in self.of_routes if name not in allowed):
            homes = ["a tour"] * (name in _FOR_TOUR) + ["vehicle routing"] * (name in _FOR_FLEET)
            flag = "open" if name == "returns" else name.replace("_", "-")
            raise ValueError(f"--{flag} is for {' or '.join(homes)}, but this is a {problem}")
        return dict(self.of_routes)
