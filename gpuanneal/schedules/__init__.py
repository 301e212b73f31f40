"""Ways to set the temperature."""

from gpuanneal.schedules.base import Schedule
from gpuanneal.schedules.constant import Constant
from gpuanneal.schedules.modified_lam import ModifiedLam, OriginalModifiedLam

__all__ = ["Constant", "ModifiedLam", "OriginalModifiedLam", "Schedule"]
