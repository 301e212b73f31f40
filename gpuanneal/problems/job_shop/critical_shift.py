from dataclasses import dataclass
import numpy as np
from gpuanneal.kernel import Kernel
from gpuanneal.problems.job_shop import layout
from gpuanneal.problems.job_shop.machine_orders import MachineOrders
from gpuanneal.space_moves.base import Move, Proposals
from gpuanneal.problems.routing.ruin_and_recreate import T

@dataclass(frozen=True)
class CriticalShift(Move):
    works_on = MachineOrders
    effort = 64
    def propose(self, proposals): pass
    def kernel(self, problem, value):
        shop = layout.kernel_of(problem.space)
        return Kernel("problems/job_shop/critical_shift.cuh", f"CriticalShift<{shop.type_name}>", {"shop": shop, "reassigns": np.uint32(T("RE", .5) * 2**32), "mode": np.int32(T("MODE", 4))})
