// What the interpreter works on. `Instruction`, `Counts` and `Launch` are mirrored in Python.
#pragma once
#include <algorithm>
#include <bit>
#include <cstdarg>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <string>
#include <type_traits>
#include <vector>

using u8 = uint8_t;
using u16 = uint16_t;
using u32 = uint32_t;
using u64 = uint64_t;
using s8 = int8_t;
using s16 = int16_t;
using s32 = int32_t;
using s64 = int64_t;
using f32 = float;
using f64 = double;

constexpr u32 kWarpSize = 32;
constexpr u8 kGarbage = 0xA5;

// A set of a warp's lanes, one bit for each.
using Lanes = u32;

inline u32 first(Lanes lanes) { return std::countr_zero(lanes); }
inline Lanes only(u32 lane) { return Lanes(1) << lane; }

template <class Visit>
inline void each_lane(Lanes lanes, Visit visit) {
  for (; lanes; lanes &= lanes - 1) visit(first(lanes));
}

template <class Test>
inline Lanes lanes_where(Test test) {
  u64 lanes = 0;
  for (u64 lane = 0; lane < kWarpSize; ++lane) lanes |= u64(test(lane)) << lane;
  return lanes;
}

// Sets the entries of these lanes. It is SIMD code, so `value` is called for the others too.
template <class Value>
inline void blend(u64* entries, Lanes lanes, Value value) {
#pragma GCC ivdep
  for (u64 lane = 0; lane < kWarpSize; ++lane) {
    const u64 active = -(u64(lanes) >> lane & 1);
    entries[lane] = (value(lane) & active) | (entries[lane] & ~active);
  }
}

// A register or a constant, in every lane. A reader ignores the bits beyond its own type.
struct alignas(64) Row {
  u64 lane[kWarpSize];
};

enum Flag : u32 { kNegatedGuard = 1, kFree = 2, kDouble = 4, kFlush = 8, kAtomic = 16 };

struct Instruction {
  u32 operation, line;
  u32 guard;  // a row, or 0 for none
  u32 flags;
  u32 mode;            // a rounding direction or a state space
  u32 width;           // the elements of a vector
  u32 target, rejoin;  // of a branch
  u32 rows[6];         // the operands, in the order of PTX
  s64 offset;          // added to an address
};

struct Counts {
  u64 instructions, lanes, doubles;
  u64 global_accesses, global_sectors, local_sectors, shared_accesses, bank_conflicts;
};

struct Constant {
  u64 row, value;
};

struct Launch {
  const Instruction* code;
  const Constant* constants;
  const u8* arguments;
  u8* arena;
  const u16* pages;
  Counts* counts;  // one for each instruction if `profiles`, or else one for all
  u64 arena_size, seed;
  double watchdog;
  u32 constant_count, row_count, argument_bytes, frame_bytes, shared_bytes, dynamic_bytes;
  u32 grid[3], block[3];
  u32 device, profiles, watches_global;
  u32 fault_lines[2];
  char fault[400];
};

// The bytes from one thread's local memory to the next's.
inline size_t frame_stride(const Launch& launch) { return (launch.frame_bytes + 15) / 16 * 16; }

struct Block;

struct Warp {
  Block* block;
  Launch* launch;
  Row* rows;
  u8* frames;
  u32 index;
  Lanes lanes;  // fewer than 32 at the end of a block

  u64* operand(const Instruction& in, int k) const { return rows[in.rows[k]].lane; }
  u32 thread(u32 lane) const { return index * kWarpSize + lane; }

  Counts& counts(const Instruction& in) const {
    return launch->counts[launch->profiles ? &in - launch->code : 0];
  }
};

// Keeps the first fault, which ends the launch.
[[gnu::cold, gnu::format(printf, 4, 5)]] inline void fail(Launch& launch, u32 line, u32 other_line,
                                                          const char* format, ...) {
  if (launch.fault[0]) return;
  va_list values;
  va_start(values, format);
  vsnprintf(launch.fault, sizeof launch.fault, format, values);
  va_end(values);
  launch.fault_lines[0] = line;
  launch.fault_lines[1] = other_line;
}

// SplitMix64.
struct Random {
  u64 state;

  u32 below(u32 bound) {
    u64 z = state += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return (z >> 32) * bound >> 32;
  }
};

template <class T>
inline T from_bits(u64 bits) {
  if constexpr (std::is_same_v<T, f32>) return std::bit_cast<f32>(u32(bits));
  if constexpr (std::is_same_v<T, f64>) return std::bit_cast<f64>(bits);
  return T(bits);
}

template <class T>
inline u64 to_bits(T value) {
  if constexpr (std::is_same_v<T, f32>) return std::bit_cast<u32>(value);
  if constexpr (std::is_same_v<T, f64>) return std::bit_cast<u64>(value);
  return u64(value);
}
