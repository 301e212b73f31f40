"""The temperatures of a quadratic problem, from the rises that a good state has to climb."""

import numpy as np

from gpuanneal import rng
from gpuanneal.arrays import Array
from gpuanneal.problems.quadratic.flip_chain import Coupled, FlipChain, salt_mask

class Spans:
    def __init__(self, problem, off, typical):
        self.problem, self.off, self.typical = problem, off, typical
    def of_glass(self):
        return .7*self.typical, .1*self.typical
    def rises(self, state):
        f=self.problem.fields(state[None]); steps=(1+self.off-2*state)[None]; n=len(state); k=int(np.clip(2**17//n,16,256))
        w=rng.splitmix(0,np.arange(k)); 
        r=FlipChain().follow(self.problem.coupling_rows,np.tile(f,(k,1)),np.tile(steps,(k,1)),(w%np.uint64(n)).astype(int),(w>>np.uint64(33)).astype(int)&salt_mask(n))[0]
        return (f*steps)[0], r
    def for_sweeps(self,state): return self.of_glass()
    def for_chains(self,state): return None
