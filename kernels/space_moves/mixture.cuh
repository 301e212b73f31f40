// The step's number picks the part, so that all chains of a warp or a SIMD group agree.
#pragma once
#include "platform.cuh"

namespace ga {

template <class First, class Rest>
struct Mixture {
  static constexpr bool LEARNS = First::LEARNS || Rest::LEARNS;
  static constexpr bool USES_TEAM = First::USES_TEAM || Rest::USES_TEAM;
  First first;
  Rest rest;
  u32 bound;

  GA_FN int lookahead() const { return lesser(first.lookahead(), rest.lookahead()); }
  GA_FN bool takes_first(i64 step) const { return u32(step) * 0x9E3779B9u < bound; }

  template <class Visit>
  GA_FN void choose(i64 step, Visit visit) const {
    if (takes_first(step))
      first.choose(step, visit);
    else
      rest.choose(step, visit);
  }
};

}  // namespace ga
