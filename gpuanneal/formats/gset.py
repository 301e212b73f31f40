"""Gset graphs for max-cut: `vertices edges`, then `i j weight`, counting from 1."""

from gpuanneal.formats import triplets
from gpuanneal.formats.text import Text
from gpuanneal.problems import MaxCut

recognises = triplets.looks_counted


def read(text: Text) -> MaxCut:
    return MaxCut(triplets.read_counted(text, "vertex"))
