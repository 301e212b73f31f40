// What the lanes named in a mask do together, once all of them have arrived.
#pragma once
#include "block.h"
#include "operations.h"

// The operands of a collective, of which it may use only some.
enum Role { kMask, kResult, kResultPredicate, kValue, kSource, kClamp };

using Sites = const Instruction* const*;

inline u64& operand(Warp& warp, Sites at, Role role, u32 lane) {
  return warp.operand(*at[lane], role)[lane];
}

inline void tell(Warp& warp, Sites at, Lanes team, u64 result) {
  each_lane(team, [&](u32 lane) { operand(warp, at, kResult, lane) = result; });
}

enum class Shuffle { kUp, kDown, kButterfly, kIndex };

template <Shuffle kind>
void shuffle(Warp& warp, Sites at, Lanes team) {
  // What comes from a lane outside the team is undefined.
  u32 values[kWarpSize];
  memset(values, kGarbage, sizeof values);
  each_lane(team, [&](u32 lane) { values[lane] = operand(warp, at, kValue, lane); });
  each_lane(team, [&](s32 lane) {
    const s32 given = operand(warp, at, kSource, lane) & 31;
    const s32 clamp = operand(warp, at, kClamp, lane), segment = clamp >> 8 & 31;
    const s32 limit = (lane & segment) | (clamp & 31 & ~segment);
    const s32 source = kind == Shuffle::kUp          ? lane - given
                       : kind == Shuffle::kDown      ? lane + given
                       : kind == Shuffle::kButterfly ? lane ^ given
                                                     : (lane & segment) | (given & ~segment);
    const bool in_range = kind == Shuffle::kUp ? source >= limit : source <= limit;
    operand(warp, at, kResult, lane) = values[in_range ? source : lane];
    operand(warp, at, kResultPredicate, lane) = in_range;
  });
}

template <class Outcome>
void vote(Warp& warp, Sites at, Lanes team) {
  Lanes ayes = 0;
  each_lane(team, [&](u32 lane) { ayes |= (operand(warp, at, kValue, lane) & 1) << lane; });
  tell(warp, at, team, Outcome{}(ayes, team));
}

template <class T, class Combine>
void reduce(Warp& warp, Sites at, Lanes team) {
  T total = operand(warp, at, kValue, first(team));
  each_lane(team & (team - 1),
            [&](u32 lane) { total = Combine{}(total, T(operand(warp, at, kValue, lane))); });
  tell(warp, at, team, total);
}

template <class T, bool all>
void match(Warp& warp, Sites at, Lanes team) {
  T values[kWarpSize] = {};
  each_lane(team, [&](u32 lane) { values[lane] = operand(warp, at, kValue, lane); });
  each_lane(team, [&](u32 lane) {
    const Lanes alike = team & lanes_where([&](u32 k) { return values[k] == values[lane]; });
    operand(warp, at, kResult, lane) = all && alike != team ? 0 : alike;
    operand(warp, at, kResultPredicate, lane) = alike == team;
  });
}

// The only collective that orders memory.
inline void warp_barrier(Warp& warp, Sites, Lanes team) {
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
