"""Ways to set the temperature."""

from gpuanneal.schedules.base import Schedule
from gpuanneal.schedules.constant import Constant
from gpuanneal.schedules.cooling import (
    ExponentialAdditive,
    ExponentialMultiplicative,
    LinearAdditive,
    LinearMultiplicative,
    LogarithmicMultiplicative,
    QuadraticAdditive,
    QuadraticMultiplicative,
    TrigonometricAdditive,
)
from gpuanneal.schedules.deformation import RDA, RDAe
from gpuanneal.schedules.lam_delosme import LamDelosme
from gpuanneal.schedules.modified_lam import ModifiedLam, OriginalModifiedLam
from gpuanneal.schedules.non_monotonic import NonMonotonic
from gpuanneal.schedules.self_tuning_lam import SelfTuningLam
from gpuanneal.schedules.spread_cooling import Aarts, Huang
from gpuanneal.schedules.stages import Stages
from gpuanneal.schedules.thresholds import Descent, GreatDeluge, OldBachelor, ThresholdAccepting

__all__ = [
    "RDA",
    "Aarts",
    "Constant",
    "Descent",
    "ExponentialAdditive",
    "ExponentialMultiplicative",
    "GreatDeluge",
    "Huang",
    "LamDelosme",
    "LinearAdditive",
    "LinearMultiplicative",
    "LogarithmicMultiplicative",
    "ModifiedLam",
    "NonMonotonic",
    "OldBachelor",
    "OriginalModifiedLam",
    "QuadraticAdditive",
    "QuadraticMultiplicative",
    "RDAe",
    "Schedule",
    "SelfTuningLam",
    "Stages",
    "ThresholdAccepting",
    "TrigonometricAdditive",
]
