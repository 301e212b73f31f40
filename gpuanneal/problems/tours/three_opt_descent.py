"""Sequential 2-opt and 3-opt on one tour. Twin of kernels/problems/tours/three_opt_descent.cuh."""

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.problems.tours.distances import Distances

_MOST_ARCS, _MOST_QUEUED = 96, 64


class ThreeOptDescent:
    """The cities t1 to t6 are Lin and Kernighan's: t1-t2, t3-t4 and t5-t6 are cut."""

    def __init__(self, roads: Distances, lists: Array, order: Array) -> None:
        self._distance, self._symmetric = roads.lookup(), roads.symmetric
        self.size, self.lists, self.order = len(order), lists, order
        self._position = np.empty_like(order)
        self._position[order] = np.arange(self.size)
        self._queue: list[int] = []
        # Sums a hash of every link made, less those cut.
        self.difference = self._arcs = 0

    def run(self, least_gain: float) -> None:
        while self._queue and self._arcs + 3 <= _MOST_ARCS:
            city = self._queue.pop()
            for way in (-1, 1) if self._symmetric else (-1,):
                if self._improve(self._next(city, -way), city, way, least_gain):
                    break

    def at(self, place: int) -> int:
        return int(self.order.item(place % self.size))

    def place(self, city: int) -> int:
        return int(self._position.item(city))

    def reverse(self, begin: int, length: int) -> None:
        places = np.arange(begin, begin + length) % self.size
        self.order[places] = cities = self.order[places[::-1]]
        self._position[cities] = places
        self._arcs += 1

    def relink(self, city: int, old: int, now: int) -> None:
        """Notes that the link from `city` to `old` now goes to `now`."""
        self.difference += self._hash(city, now) - self._hash(city, old)
        for end in (old, city):
            if end not in self._queue and len(self._queue) < _MOST_QUEUED:
                self._queue.append(end)

    def _hash(self, start: int, end: int) -> int:
        a, b = (start + 1) * 0x9E3779B1 % 2**32, (end + 1) * 0x9E3779B1 % 2**32
        return (a ^ a >> 15) * (b ^ b >> (15 if self._symmetric else 13))

    def _next(self, city: int, way: int) -> int:
        return self.at(self.place(city) + way)

    def _steps(self, start: int, end: int, way: int) -> int:
        return (self.place(end) - self.place(start)) * way % self.size

    def _reverse_path(self, outside: int, first: int, last: int) -> None:
        way = 1 if self._next(outside, 1) == first else -1
        begin, length = self.place(first if way > 0 else last), self._steps(first, last, way) + 1
        if 2 * length > self.size:
            begin, length = begin + length, self.size - length
        self.reverse(begin, length)

    def _swap_blocks(self, a: int, b: int, c: int) -> None:
        one, two, three = (
            (self.place(x), self._steps(x, y, 1)) for x, y in ((a, b), (b, c), (c, a))
        )
        if one[1] > max(two[1], three[1]):
            one, two = two, three
        elif two[1] > three[1]:
            one, two = three, one
        for arc in (one, two, (one[0], one[1] + two[1])):
            self.reverse(*arc)

    def _improve(self, t1: int, t2: int, way: int, least_gain: float) -> bool:
        distance, symmetric = self._distance, self._symmetric
        for t3 in self.lists[t2].tolist():
            if (g1 := distance(t2, t1) - distance(t2, t3)) <= 0:
                break
            if t3 == t1 or (symmetric and t3 == self._next(t2, way)):
                continue
            for side in (-1, 1) if symmetric else (1,):
                t4 = self._next(t3, side * way)
                opened = g1 + distance(t4, t3)
                if side < 0 and opened - distance(t4, t1) > least_gain:
                    self._reverse_path(t1, t2, t4)
                    self.relink(t4, t3, t1)
                elif not self._extend((t1, t2, t3, t4), way, side, opened, least_gain):
                    continue
                self.relink(t2, t1, t3)
                return True
        return False

    def _extend(
        self, cities: tuple[int, ...], way: int, side: int, opened: float, least_gain: float
    ) -> bool:
        """Looks for a third cut that closes the tour with a gain, and makes the exchange."""
        (t1, t2, t3, t4), distance = cities, self._distance
        for t5 in self.lists[t4].tolist():
            if (g2 := opened - distance(t4, t5)) <= 0:
                break
            inside = self._steps(t2, t5, way) < self._steps(t2, t3, way)
            if side < 0:
                turns = [] if t5 in (t1, t3) else [1 if inside else -1]
            else:
                turns = [] if not inside else [1, -1] if self._symmetric and t5 != t2 else [1]
            for turn in turns:
                t6 = self._next(t5, turn * way)
                if g2 + distance(t6, t5) - distance(t6, t1) <= least_gain:
                    continue
                if side < 0:
                    self._reverse_path(t1, t2, t4)
                    self._reverse_path(t1, t4, t6)
                elif turn > 0:
                    self._swap_blocks(*((t2, t6, t4) if way > 0 else (t1, t3, t5)))
                else:
                    self._reverse_path(t1, t2, t6)
                    self._reverse_path(t2, t5, t3)
                self.relink(t6, t5, t1)
                self.relink(t4, t3, t5)
                return True
        return False
