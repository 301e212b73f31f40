"""Pisinger's knapsacks: `items capacity`, then `value weight`, and perhaps a known selection."""

import itertools
import re

import numpy as np

from gpuanneal.formats.numbers import Numbers
from gpuanneal.formats.text import Text
from gpuanneal.formats.triplets import MOST_VARIABLES
from gpuanneal.problems import Knapsack

_PAIR = re.compile(r"[-+.,0-9eE]+\s+[-+.,0-9eE]+")


def recognises(text: Text) -> bool:
    lines = list(itertools.islice(text.lines(), 2))
    paired = len(lines) == 2 and all(_PAIR.fullmatch(line.content) for line in lines)
    return paired and not text.has_suffix(".dat")


def read(text: Text) -> Knapsack:
    header = text.first_line()
    words = header.words(2, "the count of items and the capacity")
    count = header.integer(words[0], "the count of items", 1, MOST_VARIABLES)
    capacity = header.real(words[1], "the capacity", 0)
    numbers = Numbers(text, text.after(header))
    values, filled = numbers.values, numbers.counts[numbers.counts > 0]
    if len(filled) == count + 1 and filled[-1] == count and np.isin(values[-count:], (0, 1)).all():
        numbers = Numbers(text, numbers.begin, text.content.rstrip().rfind("\n"))
    items = numbers.table(count, 2, "a value and a weight", "the count of items")
    for item in np.flatnonzero(items[:, 1] < 0)[:1]:
        raise numbers.line_of(2 * item).error(f"a weight must not be negative: {items[item, 1]}")
    return Knapsack(items[:, 0], items[:, 1], capacity)
