"""How `solve` shares its budget among samples, the pilot, the rounds and their stages."""

import numpy as np

from gpuanneal.engine.estimator import SAMPLES

# The pilot only has to measure a rate and to reach fair states.
_PILOT_SHARE, PILOT_STAGES = 0.03, 12
# On workers it also has to outlast a few round trips.
_LONGEST_PILOT_SECONDS, _LONGEST_REMOTE_PILOT_SECONDS = 0.25, 4.0
# Past this share of the time, or with less left than this, setting up another way to search would
# cost more than it may gain.
_LATEST_RIVAL, _LEAST_SECONDS_FOR_RIVAL = 0.4, 0.07
# Each round is this many times as long as the one before, so that an answer is always at hand.
_GROWTH = 16
# A round that is not this many times as long as the pilot would add nothing to it.
_LEAST_ROUND_IN_PILOTS = 4
# A stage outlasts its resampling and its report many times over.
_STAGE_SECONDS, _STAGE_EVALUATIONS = 0.012, 8192
# A GPU stands idle meanwhile, and they take several launches and copies.
_GPU_STAGE_SECONDS = 0.04
# It also gives each variable a few steps, and a small state enough steps to settle.
_STAGE_STEPS_PER_VARIABLE, _LEAST_STAGE_STEPS = 2, 100
# Fewer stages cool in leaps, and more gain nothing.
_USUAL_STAGES, _MOST_STAGES_BY_STEPS, _MOST_STAGES_BY_CLOCK = 24, 200, 500
# A round that merges has so many stages, merges before the last of them, and may spend this share
# of its time on that. It takes some thirty merges for a good part to reach every chain.
MERGING_STAGES, MERGES, MERGING_SHARE = 56, 44, 0.6
# Sampled moves, which set the temperatures: enough for the rarest rises that count.
_FEWEST_SAMPLES, _MOST_SAMPLES = 64, 4096
# They are priced outside the kernels, so they get one evaluation in so many: of a whole budget of
# steps, or of the pilot's. Before the pilot, a rough span needs an eighth as many.
_BUDGET_PER_SAMPLE, _PILOT_PER_SAMPLE, _ROUGHER = 100, 4, 8
_SHARE_OF_TIME_FOR_SAMPLES = 0.05


def pilot_steps(steps: int, length: float) -> int:
    return int(_PILOT_SHARE * length * steps)


def pilot_seconds(limit: float, *, on_workers: bool) -> float:
    longest = _LONGEST_REMOTE_PILOT_SECONDS if on_workers else _LONGEST_PILOT_SECONDS
    return min(_PILOT_SHARE * limit, longest)


def has_time_for_rival(now: float, limit: float) -> bool:
    return now < _LATEST_RIVAL * limit and limit - now > _LEAST_SECONDS_FOR_RIVAL


def deadlines(now: float, limit: float, pilot: float) -> tuple[float, ...]:
    """Of the rounds after a pilot of so many seconds."""
    lengths = [1.0]
    while (limit - now) * lengths[0] / _GROWTH > _LEAST_ROUND_IN_PILOTS * pilot:
        lengths.insert(0, lengths[0] / _GROWTH)
    ends = np.cumsum(lengths) / sum(lengths)
    return tuple(now + (limit - now) * float(share) for share in ends)


def is_worth_a_round(seconds: float, overhead: float) -> bool:
    """Whether steps would get more of the time than setting up and reading back."""
    return seconds - overhead > overhead


def stages_by_steps(steps: int, evaluations_per_step: int, size: int) -> int:
    by_size = steps // max(_LEAST_STAGE_STEPS, _STAGE_STEPS_PER_VARIABLE * size)
    by_work = max(_USUAL_STAGES, steps * evaluations_per_step // _STAGE_EVALUATIONS)
    return max(PILOT_STAGES, min(by_size, by_work, _MOST_STAGES_BY_STEPS))


def stages_by_clock(seconds: float, *, on_gpu: bool) -> int:
    each = _GPU_STAGE_SECONDS if on_gpu else _STAGE_SECONDS
    return int(min(_MOST_STAGES_BY_CLOCK, max(_USUAL_STAGES, seconds / each)))


def samples_by_steps(evaluations: int) -> int:
    return min(_MOST_SAMPLES, max(_FEWEST_SAMPLES, evaluations // _BUDGET_PER_SAMPLE))


def first_samples_by_steps(evaluations: int) -> int:
    return samples_by_steps(evaluations) // _ROUGHER


def first_samples_by_clock(limit: float, seconds_per_state: float) -> int:
    return int(min(SAMPLES, _SHARE_OF_TIME_FOR_SAMPLES * limit / max(seconds_per_state, 1e-9)))


def samples_after_pilot(evaluations: int) -> int:
    return min(_MOST_SAMPLES, evaluations // _PILOT_PER_SAMPLE)
