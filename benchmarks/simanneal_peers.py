"""The problems written for simanneal, as well as it allows.

Each move returns its change in cost where there is a cheap one, states are lists copied by
slicing, and indices come from `random()`, which is several times faster than `randrange`.
"""

import signal
from random import gauss, random

from common import timed
from simanneal import Annealer


class Peer(Annealer):
    copy_strategy = "slice"
    updates = 0

    def steps_per_second(self, steps: int) -> float:
        self.steps = steps
        rate = steps / timed(self.anneal)[0]
        signal.signal(signal.SIGINT, signal.default_int_handler)  # simanneal takes it over
        return rate


class OneMax(Peer):
    Tmax, Tmin = 2.0, 0.1

    def __init__(self, n):
        self.n = n
        super().__init__([int(random() < 0.5) for _ in range(n)])

    def energy(self):
        return self.state.count(0)

    def move(self):
        state, i = self.state, int(random() * self.n)
        bit = state[i]
        state[i] = 1 - bit
        return 2 * bit - 1


class FullOneMax(OneMax):
    """Priced in full at every step."""

    def move(self):
        self.state[int(random() * self.n)] ^= 1


class Haystack(Peer):
    Tmax, Tmin = 1.0, 0.1

    def __init__(self, n):
        self.n = n
        super().__init__(sorted(range(n), key=lambda _: random()))

    def energy(self):
        return sum(i != item for i, item in enumerate(self.state))

    def move(self):
        state, i, j = self.state, int(random() * self.n), int(random() * self.n)
        a, b = state[i], state[j]
        state[i], state[j] = b, a
        return (a == i) + (b == j) - (b == i) - (a == j)


class Roots(Peer):
    Tmax, Tmin = 1000.0, 0.01

    def __init__(self):
        super().__init__([200 * random() - 100])

    def energy(self):
        x = self.state[0]
        return abs(((x - 5) * x - 2500) * x + 12500)

    def move(self):
        self.state[0] += gauss(0, 0.1)


class WeightedTardiness(Peer):
    Tmax, Tmin = 5000.0, 20.0

    def __init__(self, problem):
        self.n = problem.space.size
        self.durations = (problem.setup_times + problem.process_times).tolist()
        self.first_durations = (problem.initial_setups + problem.process_times).tolist()
        self.weights, self.due_dates = problem.weights.tolist(), problem.due_dates.tolist()
        super().__init__(sorted(range(self.n), key=lambda _: random()))

    def energy(self):
        durations, weights, due_dates = self.durations, self.weights, self.due_dates
        row, clock, cost = self.first_durations, 0, 0
        for job in self.state:
            clock += row[job]
            row = durations[job]
            if clock > due_dates[job]:
                cost += weights[job] * (clock - due_dates[job])
        return cost

    def move(self):
        self.state.insert(int(random() * self.n), self.state.pop(int(random() * self.n)))
