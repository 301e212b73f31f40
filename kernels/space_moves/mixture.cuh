// The step's number picks the part, so that all chains of a warp or a SIMD group agree.
#pragma once
#include "platform.cuh"

namespace ga {

template <class First, class Rest>
struct Mixture {
  First first;
  Rest rest;
  u32 bound;

  template <class Visit>
  GA_FN void choose(i64 step, Visit visit) const {
    if (u32(step) * 0x9E3779B9u < bound)
      first.choose(step, visit);
    else
      rest.choose(step, visit);
  }
};

}  // namespace ga
