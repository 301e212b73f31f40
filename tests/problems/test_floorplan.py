import itertools
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuanneal as ga
from gpuanneal.cli import main
from gpuanneal.problems import Floorplan
from tests.support import SAMPLES, assert_same_run


def legal_box(blocks, sizes, rotation=True):
    """Checks a printed plan from its numbers alone, and gives its width and height."""
    assert len(blocks) == len(sizes)
    for block, (width, height) in zip(blocks, sizes, strict=True):
        shape = block["width"], block["height"]
        assert shape == (width, height) or (rotation and shape == (height, width))
    spans = [(b["x"], b["x"] + b["width"], b["y"], b["y"] + b["height"]) for b in blocks]
    for a, b in itertools.combinations(spans, 2):
        assert min(min(a[1], b[1]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[2], b[2])) < 1e-9
    assert min(min(span[0], span[2]) for span in spans) >= 0
    return max(span[1] for span in spans), max(span[3] for span in spans)


SIZES = st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=1, max_size=12)


@given(SIZES, st.booleans(), st.sampled_from([1, 7, 0.1, np.pi, 10**9]), st.integers(0, 99))
def test_every_state_is_a_legal_plan_that_costs_its_box(native, sizes, rotation, unit, seed):
    sizes = [(width * unit, height * unit) for width, height in sizes]
    problem = Floorplan(sizes, rotation=rotation)
    result = ga.anneal(problem, chains=4, steps=seed, seed=seed, backend=native)
    for state, cost in zip(result.states, result.costs, strict=True):
        width, height = legal_box(problem.solution(state), problem.sizes.tolist(), rotation)
        assert cost == problem.cost(state) == pytest.approx(width * height, rel=1e-5)


@pytest.mark.parametrize("limits", [{"outline": (40_000, 90_001)}, {"rotation": False}])
def test_wide_sides_and_limits_agree_with_numpy(compiled, limits):
    problem = Floorplan(np.random.default_rng(1).integers(9, 34_000, (7, 2)), **limits)
    settings = {"chains": 3, "steps": 300, "seed": 1, "schedule": ga.schedules.RDAe(0.3)}
    expected = ga.anneal(problem, backend="numpy", **settings)
    assert_same_run(ga.anneal(problem, backend=compiled, **settings), expected)


def test_the_public_blocks_get_a_legal_tight_plan(native, data):
    problem = ga.load(data / "floorplan" / "ami33.blocks")
    result = ga.solve(problem, steps=20_000, chains=16, seed=1)
    width, height = legal_box(problem.solution(result.best_state), problem.sizes.tolist())
    assert result.objective == width * height < 1.02 * 1156449


def test_solve_finds_a_pinwheel(native):
    sizes = [(7, 4), (3, 8), (8, 3), (2, 7), (5, 4)]
    result = ga.solve(Floorplan(sizes), steps=5000, seed=1)
    assert (result.objective, result.stop_reason) == (110, "optimal")


@pytest.mark.parametrize(
    ("flags", "allowed"),
    [
        (["--outline", "170x125"], lambda width, height: width <= 170 and height <= 125),
        (["--aspect", "1.1"], lambda width, height: max(width / height, height / width) <= 1.1),
        (["--no-rotation"], lambda width, height: width * height < 21_000),
    ],
)
def test_the_command_keeps_its_limits(native, capsys, tmp_path, flags, allowed):
    path, picture = SAMPLES / "chip24.block", tmp_path / "plan.png"
    common = "--steps", "2000", "--seed", "1", "--json", "--plot", str(picture)
    assert main(["solve", str(path), *flags, *common]) == 0
    facts = json.loads(capsys.readouterr().out)
    sizes = ga.load(path).sizes
    width, height = legal_box(facts["solution"], sizes.tolist(), "--no-rotation" not in flags)
    assert allowed(width, height)
    assert facts["objective"] == width * height
    dead = 1 - sizes.prod(axis=1).sum() / (width * height)
    assert facts["dead_space"] == pytest.approx(dead, abs=1e-6)
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_no_plan_within_the_outline_is_said_aloud(native, capsys, tmp_path):
    (path := tmp_path / "two.block").write_text("Outline: 5 5\na 3 3\nb 3 4\n")
    assert main(["solve", str(path)]) == 1
    assert "no plan was found within the outline (5, 5)" in capsys.readouterr().err
    assert main(["solve", str(path), "--outline", "none"]) == 0


def test_names_stay_text_in_a_picture(tmp_path):
    problem = Floorplan([(1, 2), (2, 1)], names=[r"$\nonsense{$", "<b>&"])
    ga.anneal(problem, chains=2, steps=2, backend="numpy").plot(tmp_path / "plan.svg")
    assert "<b>" not in (tmp_path / "plan.svg").read_text()


@pytest.mark.parametrize(
    ("sizes", "keywords", "message"),
    [
        ([(1, 2), (0, 3)], {"names": ["a", "b"]}, "block 'b' is 0 by 3"),
        ([(1, 2), (1, 3)], {"names": ["a", "a"]}, "'a' more than once"),
        ([(1, 2, 3)], {}, "a width and a height"),
        ([(1, 9)], {"outline": (9, 2), "rotation": False}, "block 0 .* does not fit"),
        ([(3, 3)] * 3, {"outline": (5, 5)}, "cannot hold blocks of area 27"),
        ([(3, 3)], {"outline": (5, -5)}, "outline must be"),
        ([(3, 3)], {"aspect": 0.5}, "aspect"),
    ],
)
def test_bad_input(sizes, keywords, message):
    with pytest.raises(ValueError, match=message):
        Floorplan(sizes, **keywords)
