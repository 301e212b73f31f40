// Operations in which each lane works on its own registers.
#pragma once
#include <cmath>
#include <limits>
#include <utility>

#include "operations.h"

template <class T>
inline u64 flushed(u64 bits, u32 kept_of_subnormal) {
  if constexpr (!std::is_same_v<T, f32>) return bits;
  return bits & 0x7F800000 ? bits : bits & kept_of_subnormal;
}

// A cheap function runs in all lanes, as SIMD code. A dear one runs only in those that are active.
enum Price { kCheap, kDear };

template <Price price, class Function, class Result, class... Operand>
void lanewise(Warp& warp, const Instruction& in, Lanes lanes) {
  [&]<size_t... k>(std::index_sequence<k...>) {
    const u32 kept = in.flags & kFlush ? 0x80000000 : ~0u;
    const u64* const sources[] = {warp.operand(in, k + 1)...};
    u64* const results = warp.operand(in, 0);
    const auto result = [&](u64 lane) {
      const Result value =
          Function{}(from_bits<Operand>(flushed<Operand>(sources[k][lane], kept))...);
      return flushed<Result>(to_bits(value), kept);
    };
    if constexpr (price == kDear) {
      each_lane(lanes, [&](u32 lane) { results[lane] = result(lane); });
    } else {
      blend(results, lanes, result);
    }
  }(std::index_sequence_for<Operand...>{});
}

template <Price price, class Function, class Result, class... Operand>
constexpr Operation lanewise_of(Result (Function::*)(Operand...) const) {
  return {Kind::kPlain, lanewise<price, Function, Result, Operand...>};
}

template <class Function>
void cheap(const char* name, const char* type, Function, const char* source = nullptr) {
  define(lanewise_of<kCheap>(&Function::operator()), name, type, source);
}

template <class Function>
void dear(const char* name, const char* type, Function, const char* source = nullptr) {
  define(lanewise_of<kDear>(&Function::operator()), name, type, source);
}

// `wanted` has a bit for each of less, equal, greater and unordered.
template <class T>
void define_comparison() {
  cheap("setp", kTypeName<T>, [](T a, T b, u64 wanted) {
    const u64 found = a < b ? 1 : a == b ? 2 : a > b ? 4 : 8;
    return u64((found & wanted) != 0);
  });
}

// The low bits of these results depend neither on the type's width nor on its sign.
inline void define_untyped() {
  cheap("mov", nullptr, [](u64 a) { return a; });
  cheap("add", nullptr, [](u64 a, u64 b) { return a + b; });
  cheap("sub", nullptr, [](u64 a, u64 b) { return a - b; });
  cheap("neg", nullptr, [](u64 a) { return -a; });
  cheap("mul.lo", nullptr, [](u64 a, u64 b) { return a * b; });
  cheap("mad.lo", nullptr, [](u64 a, u64 b, u64 c) { return a * b + c; });
  cheap("and", nullptr, [](u64 a, u64 b) { return a & b; });
  cheap("or", nullptr, [](u64 a, u64 b) { return a | b; });
  cheap("xor", nullptr, [](u64 a, u64 b) { return a ^ b; });
  cheap("not", nullptr, [](u64 a) { return ~a; });
  cheap("shl", nullptr, [](u64 a, u32 by) { return by < 64 ? a << (by & 63) : 0; });
  cheap("selp", nullptr, [](u64 a, u64 b, u64 p) { return p & 1 ? a : b; });
  cheap("lop3", nullptr, [](u64 a, u64 b, u64 c, u64 table) {
    const auto bit = [&](int k) { return -(table >> k & 1); };
    const auto by_c = [&](int k) { return (c & bit(k + 1)) | (~c & bit(k)); };
    const auto by_b = [&](int k) { return (b & by_c(k + 2)) | (~b & by_c(k)); };
    return (a & by_b(4)) | (~a & by_b(0));
  });
  cheap("bfi", nullptr, [](u64 field, u64 base, u8 start, u8 length) {
    const u64 ones = length < 64 ? (u64(1) << (length & 63)) - 1 : ~u64(0);
    const u64 mask = start < 64 ? ones << (start & 63) : 0;
    return (base & ~mask) | (field << (start & 63) & mask);
  });
}

template <class T>
void define_integer() {
  using Unsigned = std::make_unsigned_t<T>;
  using Long = std::conditional_t<std::is_signed_v<T>, s64, u64>;
  using Wide = std::conditional_t<sizeof(T) == 8, __int128, Long>;
  static constexpr u32 bits = 8 * sizeof(T);
  const char* type = kTypeName<T>;

  define_comparison<T>();
  cheap("min", type, [](T a, T b) { return a < b ? a : b; });
  cheap("max", type, [](T a, T b) { return a > b ? a : b; });
  cheap("shr", type, [](T a, u32 by) { return Long(a) >> (by < 64 ? by : 63) >> (by >= 64); });
  cheap("mul.hi", type, [](T a, T b) { return T(Wide(a) * Wide(b) >> bits); });
  // A card does not trap on these, and gives all ones for a division by zero.
  dear("div", type, [](T a, T b) { return T(b == 0 ? -1 : Wide(a) / Wide(b)); });
  dear("rem", type, [](T a, T b) { return T(b == 0 ? -1 : Wide(a) % Wide(b)); });
  dear("sad", type, [](T a, T b, T c) { return T(c + (a < b ? b - a : a - b)); });
  if constexpr (std::is_signed_v<T>) cheap("abs", type, [](T a) { return T(a < 0 ? -a : a); });
  if constexpr (bits < 64) {
    cheap("mul.wide", type, [](T a, T b) { return Long(a) * Long(b); });
    cheap("mad.wide", type, [](T a, T b, Long c) { return Long(a) * Long(b) + c; });
  }
  if constexpr (bits >= 32) {
    dear("bfe", type, [](T a, u8 start, u8 length) {
      if (length == 0) return T(0);
      if (start >= bits) return T(a < 0 ? -1 : 0);
      const u32 end = std::min<u32>(start + length, bits);
      return T(T(Unsigned(a) << (bits - end)) >> (bits - end + start));
    });
    dear("bfind", type, [](T a) { return u32(std::bit_width(Unsigned(a < 0 ? ~a : a)) - 1); });
    dear("bfind.shiftamt", type, [](T a) {
      const Unsigned magnitude = a < 0 ? ~a : a;
      return magnitude ? u32(std::countl_zero(magnitude)) : ~0u;
    });
  }
  if constexpr (bits >= 32 && std::is_unsigned_v<T>) {
    dear("popc", type, [](T a) { return std::popcount(a); });
    dear("clz", type, [](T a) { return std::countl_zero(a); });
    dear("brev", type, [](T a) {
      T reversed = 0;
      for (u32 k = 0; k < bits; ++k) reversed |= (a >> k & 1) << (bits - 1 - k);
      return reversed;
    });
    dear("add.carry", type, [](T a, T b, T c) { return u32((Wide(a) + b + c) >> bits & 1); });
    dear("sub.carry", type, [](T a, T b, T c) { return u32((Wide(a) - b - c) >> bits & 1); });
  }
}

template <class A, class B>
void define_dot_product() {
  const auto dot = [](u32 a, u32 b, u32 sum) {
    using ByteA = std::conditional_t<std::is_signed_v<A>, s8, u8>;
    using ByteB = std::conditional_t<std::is_signed_v<B>, s8, u8>;
    for (int k = 0; k < 32; k += 8) sum += ByteA(a >> k) * ByteB(b >> k);
    return sum;
  };
  dear("dp4a", kTypeName<A>, dot, kTypeName<B>);
}

inline u64 joined(u32 low, u32 high) { return u64(high) << 32 | low; }

inline void define_words() {
  cheap("shf.l.wrap", "u32", [](u32 a, u32 b, u32 by) { return joined(a, b) << (by & 31) >> 32; });
  cheap("shf.r.wrap", "u32", [](u32 a, u32 b, u32 by) { return joined(a, b) >> (by & 31); });
  dear("shf.l.clamp", "u32",
       [](u32 a, u32 b, u32 by) { return joined(a, b) << std::min(by, 32u) >> 32; });
  dear("shf.r.clamp", "u32",
       [](u32 a, u32 b, u32 by) { return joined(a, b) >> std::min(by, 32u); });
  dear("mul24.lo", "u32", [](u32 a, u32 b) { return (a & 0xFFFFFF) * (b & 0xFFFFFF); });
  dear("mul24.lo", "s32", [](s32 a, s32 b) { return (a << 8 >> 8) * (b << 8 >> 8); });
  cheap("prmt", "u32", [](u32 a, u32 b, u64 selectors) {
    const auto byte = [&](int k) {
      const u64 selector = selectors >> 4 * k, chosen = joined(a, b) >> 8 * (selector & 7) & 255;
      return (selector & 8 ? (chosen >> 7) * 255 : chosen) << 8 * k;
    };
    return byte(0) | byte(1) | byte(2) | byte(3);
  });
  dear("fns", "u32", [](u32 mask, u32 base, s32 offset) {
    if (offset == 0) return base < 32 && mask >> base & 1 ? base : ~0u;
    const s32 step = offset < 0 ? -1 : 1;
    for (u32 place = base; place < 32; place += step) {
      if (mask >> place & 1 && (offset -= step) == 0) return place;
    }
    return ~0u;
  });
  define_dot_product<u32, u32>();
  define_dot_product<u32, s32>();
  define_dot_product<s32, u32>();
  define_dot_product<s32, s32>();
}

// The approximate instructions give the host's nearly exact results.
template <class T>
void define_real() {
  const char* type = kTypeName<T>;
  define_comparison<T>();
  cheap("add", type, [](T a, T b) { return a + b; });
  cheap("sub", type, [](T a, T b) { return a - b; });
  cheap("mul", type, [](T a, T b) { return a * b; });
  cheap("div", type, [](T a, T b) { return a / b; });
  cheap("fma", type, [](T a, T b, T c) { return std::fma(a, b, c); });
  cheap("neg", type, [](T a) { return -a; });
  cheap("abs", type, [](T a) { return std::abs(a); });
  cheap("min", type,
        [](T a, T b) { return b != b || a < b || (a == b && std::signbit(a)) ? a : b; });
  cheap("max", type,
        [](T a, T b) { return b != b || a > b || (a == b && std::signbit(b)) ? a : b; });
  dear("copysign", type, [](T sign, T a) { return std::copysign(a, sign); });
  dear("sat", type, [](T a) { return a > 0 ? std::min(a, T(1)) : T(0); });
  dear("rcp", type, [](T a) { return 1 / a; });
  dear("sqrt", type, [](T a) { return std::sqrt(a); });
  dear("rsqrt", type, [](T a) { return 1 / std::sqrt(a); });
  dear("ex2", type, [](T a) { return std::exp2(a); });
  dear("lg2", type, [](T a) { return std::log2(a); });
  dear("sin", type, [](T a) { return std::sin(a); });
  dear("cos", type, [](T a) { return std::cos(a); });
  dear("tanh", type, [](T a) { return std::tanh(a); });
  dear("rni", type, [](T a) { return std::nearbyint(a); });
  dear("rzi", type, [](T a) { return std::trunc(a); });
  dear("rmi", type, [](T a) { return std::floor(a); });
  dear("rpi", type, [](T a) { return std::ceil(a); });
  dear("testp.finite", type, [](T a) { return std::isfinite(a); });
  dear("testp.infinite", type, [](T a) { return std::isinf(a); });
  dear("testp.number", type, [](T a) { return a == a; });
  dear("testp.notanumber", type, [](T a) { return a != a; });
}

template <class To, class From>
To saturated(From value) {
  using Limits = std::numeric_limits<To>;
  if (value != value)
    return sizeof(To) == 8 || sizeof(From) == 8 ? To(1) << (8 * sizeof(To) - 1) : 0;
  if (value <= From(Limits::min())) return Limits::min();
  return value >= From(Limits::max()) ? Limits::max() : To(value);
}

template <class T>
void define_conversions() {
  const char* type = kTypeName<T>;
  cheap("extend", type, [](T a) { return a; });
  cheap("cvt", "f32", [](T a) { return f32(a); }, type);
  cheap("cvt", "f64", [](T a) { return f64(a); }, type);
  if constexpr (std::is_integral_v<T>) {
    dear("cvt", type, [](f32 a) { return saturated<T>(a); }, "f32");
    dear("cvt", type, [](f64 a) { return saturated<T>(a); }, "f64");
  }
}

inline void define_arithmetic() {
  define_untyped();
  define_words();
  []<class... T>(T...) { (define_integer<T>(), ...); }(u16(), s16(), u32(), s32(), u64(), s64());
  define_real<f32>();
  define_real<f64>();
  []<class... T>(T...) { (define_conversions<T>(), ...); }(u8(), s8(), u16(), s16(), u32(), s32(),
                                                           u64(), s64(), f32(), f64());
}
