// What the lanes named in a mask do together, once all of them have arrived.
#pragma once
#include "block.h"
#include "operations.h"

// The operands of a collective, of which it may use only some.
enum Role { kMask, kResult, kResultPredicate, kValue, kSource, kClamp, kRoles };

inline void tell(u64* const* operands, Lanes team, u64 result) {
  blend(operands[kResult], team, [&](u64) { return result; });
}

enum class Shuffle { kUp, kDown, kButterfly, kIndex };

template <Shuffle kind>
void shuffle(Warp&, u64* const* operands, Lanes team) {
  // What comes from a lane outside the team is undefined.
  u64 values[kWarpSize], sources[kWarpSize], in_range[kWarpSize];
  memset(values, kGarbage, sizeof values);
  blend(values, team, [&](u64 lane) { return operands[kValue][lane]; });
  for (s64 lane = 0; lane < kWarpSize; ++lane) {
    const s64 given = operands[kSource][lane] & 31;
    const s64 clamp = operands[kClamp][lane] & 31, segment = operands[kClamp][lane] >> 8 & 31;
    const s64 limit = (lane & segment) | (clamp & ~segment);
    const s64 source = kind == Shuffle::kUp          ? lane - given
                       : kind == Shuffle::kDown      ? lane + given
                       : kind == Shuffle::kButterfly ? lane ^ given
                                                     : (lane & segment) | (given & ~segment);
    const bool is_valid = kind == Shuffle::kUp ? source >= limit : source <= limit;
    sources[lane] = is_valid ? source : lane;
    in_range[lane] = is_valid;
  }
  blend(operands[kResult], team, [&](u64 lane) { return values[sources[lane]]; });
  blend(operands[kResultPredicate], team, [&](u64 lane) { return in_range[lane]; });
}

template <class Outcome>
void vote(Warp&, u64* const* operands, Lanes team) {
  const Lanes ayes = lanes_where([&](u64 lane) { return operands[kValue][lane] & 1; });
  tell(operands, team, Outcome{}(ayes & team, team));
}

template <class T, class Combine>
void reduce(Warp&, u64* const* operands, Lanes team) {
  const u64* values = operands[kValue];
  T total = values[first(team)];
  each_lane(team & (team - 1), [&](u32 lane) { total = Combine{}(total, T(values[lane])); });
  tell(operands, team, total);
}

template <class T, bool all>
void match(Warp&, u64* const* operands, Lanes team) {
  T values[kWarpSize];
  std::copy_n(operands[kValue], kWarpSize, values);
  each_lane(team, [&](u32 lane) {
    const Lanes alike = team & lanes_where([&](u32 k) { return values[k] == values[lane]; });
    operands[kResult][lane] = all && alike != team ? 0 : alike;
    operands[kResultPredicate][lane] = alike == team;
  });
}

// The only collective that orders memory.
inline void warp_barrier(Warp& warp, u64* const*, Lanes team) {
  warp.block->races.order_team(warp, team);
}

inline void active_mask(Warp& warp, const Instruction& in, Lanes lanes) {
  each_lane(lanes, [&](u32 lane) { warp.operand(in, 0)[lane] = lanes; });
}

inline void define_collective(const char* name, Collective run, const char* type = nullptr) {
  define({Kind::kCollective, nullptr, run}, name, type);
}

template <class T>
void define_reductions() {
  const auto by = []<class Combine>(const char* name, Combine) {
    define_collective(name, reduce<T, Combine>, kTypeName<T>);
  };
  by("redux.add", [](T a, T b) { return a + b; });
  by("redux.min", [](T a, T b) { return std::min(a, b); });
  by("redux.max", [](T a, T b) { return std::max(a, b); });
  by("redux.and", [](T a, T b) { return a & b; });
  by("redux.or", [](T a, T b) { return a | b; });
  by("redux.xor", [](T a, T b) { return a ^ b; });
}

inline void define_collectives() {
  define({Kind::kPlain, active_mask}, "activemask", "u32");
  define_collective("bar.warp", warp_barrier);
  define_collective("shfl.up.u32", shuffle<Shuffle::kUp>);
  define_collective("shfl.down.u32", shuffle<Shuffle::kDown>);
  define_collective("shfl.bfly.u32", shuffle<Shuffle::kButterfly>);
  define_collective("shfl.idx.u32", shuffle<Shuffle::kIndex>);
  const auto poll = []<class Outcome>(const char* name, Outcome) {
    define_collective(name, vote<Outcome>);
  };
  poll("vote.ballot.u32", [](Lanes ayes, Lanes) { return ayes; });
  poll("vote.any.pred", [](Lanes ayes, Lanes) { return ayes != 0; });
  poll("vote.all.pred", [](Lanes ayes, Lanes team) { return ayes == team; });
  poll("vote.uni.pred", [](Lanes ayes, Lanes team) { return ayes == 0 || ayes == team; });
  define_collective("match.any.u32", match<u32, false>);
  define_collective("match.any.u64", match<u64, false>);
  define_collective("match.all.u32", match<u32, true>);
  define_collective("match.all.u64", match<u64, true>);
  define_reductions<u32>();
  define_reductions<s32>();
}
