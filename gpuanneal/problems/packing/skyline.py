"""Packs rectangles into a strip by best fit. Twin of kernels/problems/packing/skyline.cuh."""

import math
from typing import NamedTuple


class Rectangle(NamedTuple):
    block: int
    width: int
    height: int


class Placed(NamedTuple):
    block: int
    x: int
    y: int
    width: int
    height: int


def pack(queue: list[Rectangle], strip: int, *, strict: bool) -> list[Placed]:
    """Fills the lowest gap again and again. Each block is placed once, in one of its shapes.

    The gap gets the first rectangle that fills its width, then its depth, or at least fits, set
    against the taller side. A gap that nothing fits is given up. When `strict`, only the next
    in line may have it, at its left. That reaches packings that best fit passes over.
    """
    lefts, levels, placed = [0, strip], [0], []
    queue = [rectangle for rectangle in queue if rectangle.width <= strip]
    while queue:
        y = min(levels)
        at = levels.index(y)
        x, gap = lefts[at], lefts[at + 1] - lefts[at]
        before = levels[at - 1] if at else math.inf
        after = levels[at + 1] if at + 1 < len(levels) else math.inf
        depth = max(before, after) - y
        fitting = [
            rectangle for rectangle in queue[: 1 if strict else None] if rectangle.width <= gap
        ]
        if fitting:
            block, width, height = min(fitting, key=lambda r: (r.width != gap, r.height != depth))
            queue = [rectangle for rectangle in queue if rectangle.block != block]
            if width < gap:
                rightwards = after > before and not strict
                lefts.insert(at + 1, x + (gap - width if rightwards else width))
                levels.insert(at, y)
                at += rightwards
            placed.append(Placed(block, lefts[at], y, width, height))
            levels[at] = y + height
        else:
            levels[at] = int(min(before, after))
        for later in (at + 1, at):
            if 0 < later < len(levels) and levels[later] == levels[later - 1]:
                del lefts[later], levels[later]
    return placed
