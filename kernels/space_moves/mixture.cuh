// The step's number picks the part, so that all chains of a warp or a SIMD group agree.
#pragma once
#include "platform.cuh"

namespace ga {

template <class First, class Rest>
struct Mixture {
  // The most of any part.
  static constexpr int WORDS = First::WORDS > Rest::WORDS ? First::WORDS : Rest::WORDS;
  static constexpr int DRAWS = First::DRAWS > Rest::DRAWS ? First::DRAWS : Rest::DRAWS;
  static constexpr bool LEARNS = First::LEARNS || Rest::LEARNS;
  static constexpr bool USES_TEAM = First::USES_TEAM || Rest::USES_TEAM;
  First first;
  Rest rest;
  u32 bound;

  GA_FN int lookahead() const { return lesser(first.lookahead(), rest.lookahead()); }
  GA_FN bool takes_first(i64 step) const { return u32(step) * 0x9E3779B9u < bound; }
  GA_FN int words_of(i64 step) const {
    return takes_first(step) ? first.words_of(step) : rest.words_of(step);
  }

  template <class Visit>
  GA_FN void choose(i64 step, Visit visit) const {
    if (takes_first(step))
      first.choose(step, visit);
    else
      rest.choose(step, visit);
  }
};

}  // namespace ga
