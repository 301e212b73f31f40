// The standard library for ga.cpp source, which lies in the namespace ga_user. NVRTC has no
// standard headers, and its own math functions are ambiguous for integers. The names here hide
// those, and any that CuPy's headers declare.
#pragma once
#include "platform.cuh"

#ifndef __CUDACC_RTC__

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <utility>

#else

#include "user/macros.cuh"

namespace ga_user {

using ga::Either, ga::IS_INTEGER;

// The type in which <cmath> computes with these arguments.
template <class... Arguments>
struct Promoted {
  using Type = Either<((sizeof(Arguments) == 4 && !IS_INTEGER<Arguments>) && ...), float, double>;
};

using int8_t = ga::i8;
using uint8_t = ga::u8;
using int16_t = ga::i16;
using uint16_t = ga::u16;
using int32_t = ga::i32;
using uint32_t = ga::u32;
using int64_t = Either<sizeof(long) == 8, long, ga::i64>;
using uint64_t = Either<sizeof(long) == 8, unsigned long, ga::u64>;
using intmax_t = int64_t;
using uintmax_t = uint64_t;
using intptr_t = int64_t;
using uintptr_t = uint64_t;
using ptrdiff_t = int64_t;
using size_t = decltype(sizeof 0);
using float_t = float;
using double_t = double;

#define GA_WIDTH(bits, fast)                   \
  using int_least##bits##_t = int##bits##_t;   \
  using uint_least##bits##_t = uint##bits##_t; \
  using int_fast##bits##_t = int##fast##_t;    \
  using uint_fast##bits##_t = uint##fast##_t;

#define GA_UNARY(name)                            \
  template <class A>                              \
  GA_FN auto name(A a) {                          \
    return ::name(typename Promoted<A>::Type(a)); \
  }
#define GA_BINARY(name)                         \
  template <class A, class B>                   \
  GA_FN auto name(A a, B b) {                   \
    using Real = typename Promoted<A, B>::Type; \
    return ::name(Real(a), Real(b));            \
  }
// The second argument is an exponent or a place for a result.
#define GA_FIRST_REAL(name)                          \
  template <class A, class B>                        \
  GA_FN auto name(A a, B b) {                        \
    return ::name(typename Promoted<A>::Type(a), b); \
  }
#define GA_TEST(name, test)                       \
  template <class A>                              \
  GA_FN bool name(A a) {                          \
    const auto x = typename Promoted<A>::Type(a); \
    return test;                                  \
  }
#define GA_COMPARISON(name, test) \
  template <class A, class B>     \
  GA_FN bool name(A a, B b) {     \
    return test;                  \
  }

// clang-format off
GA_WIDTH(8, 8) GA_WIDTH(16, 64) GA_WIDTH(32, 64) GA_WIDTH(64, 64)
GA_UNARY(sqrt) GA_UNARY(cbrt) GA_UNARY(fabs) GA_UNARY(exp) GA_UNARY(exp2) GA_UNARY(exp10)
GA_UNARY(expm1) GA_UNARY(log) GA_UNARY(log2) GA_UNARY(log10) GA_UNARY(log1p) GA_UNARY(logb)
GA_UNARY(ilogb) GA_UNARY(sin) GA_UNARY(cos) GA_UNARY(tan) GA_UNARY(asin) GA_UNARY(acos)
GA_UNARY(atan) GA_UNARY(sinh) GA_UNARY(cosh) GA_UNARY(tanh) GA_UNARY(asinh) GA_UNARY(acosh)
GA_UNARY(atanh) GA_UNARY(erf) GA_UNARY(erfc) GA_UNARY(tgamma) GA_UNARY(lgamma) GA_UNARY(ceil)
GA_UNARY(floor) GA_UNARY(trunc) GA_UNARY(round) GA_UNARY(lround) GA_UNARY(llround) GA_UNARY(rint)
GA_UNARY(lrint) GA_UNARY(llrint) GA_UNARY(nearbyint)
GA_BINARY(pow) GA_BINARY(atan2) GA_BINARY(hypot) GA_BINARY(fmod) GA_BINARY(remainder)
GA_BINARY(fmin) GA_BINARY(fmax) GA_BINARY(fdim) GA_BINARY(copysign) GA_BINARY(nextafter)
GA_FIRST_REAL(frexp) GA_FIRST_REAL(modf)
GA_TEST(isnan, x != x) GA_TEST(isinf, ::isinf(x)) GA_TEST(isfinite, ::isfinite(x))
GA_TEST(signbit, ::signbit(x))
GA_TEST(isnormal, ::isfinite(x) && ::fabs(x) >= (sizeof x == 4 ? FLT_MIN : DBL_MIN))
GA_COMPARISON(isgreater, a > b) GA_COMPARISON(isgreaterequal, a >= b) GA_COMPARISON(isless, a < b)
GA_COMPARISON(islessequal, a <= b) GA_COMPARISON(islessgreater, a < b || a > b)
GA_COMPARISON(isunordered, a != a || b != b)
using ::sqrtf, ::cbrtf, ::fabsf, ::expf, ::exp2f, ::logf, ::log2f, ::log10f, ::powf, ::sinf, ::cosf,
    ::tanf, ::tanhf, ::atan2f, ::hypotf, ::floorf, ::ceilf, ::roundf, ::fmodf, ::fminf, ::fmaxf,
    ::labs, ::llabs, ::nan;
// clang-format on

#undef GA_WIDTH
#undef GA_UNARY
#undef GA_BINARY
#undef GA_FIRST_REAL
#undef GA_TEST
#undef GA_COMPARISON

template <class A>
GA_FN auto ldexp(A a, int exponent) {
  return ::ldexp(typename Promoted<A>::Type(a), exponent);
}
template <class A>
GA_FN auto scalbn(A a, int exponent) {
  return ldexp(a, exponent);
}
template <class A>
GA_FN auto scalbln(A a, long exponent) {
  return ::scalbln(typename Promoted<A>::Type(a), exponent);
}
template <class A, class B>
GA_FN auto remquo(A a, B b, int* quotient) {
  using Real = typename Promoted<A, B>::Type;
  return ::remquo(Real(a), Real(b), quotient);
}
template <class A, class B, class C>
GA_FN auto fma(A a, B b, C c) {
  using Real = typename Promoted<A, B, C>::Type;
  return ::fma(Real(a), Real(b), Real(c));
}
template <class A, class B, class C>
GA_FN auto hypot(A a, B b, C c) {
  return typename Promoted<A, B, C>::Type(::norm3d(double(a), double(b), double(c)));
}
template <class A>
GA_FN int fpclassify(A a) {
  if (!isfinite(a)) return isnan(a) ? FP_NAN : FP_INFINITE;
  return a == 0 ? FP_ZERO : isnormal(a) ? FP_NORMAL : FP_SUBNORMAL;
}

// A qualified name is also sought in the namespaces that this one uses.
namespace std {

using namespace ::ga_user;

template <class T>
GA_FN auto abs(T value) {
  if constexpr (IS_INTEGER<T>)
    return value < 0 ? -value : +value;
  else
    return fabs(value);
}
template <class T>
GA_FN constexpr T min(T a, T b) {
  return b < a ? b : a;
}
template <class T>
GA_FN constexpr T max(T a, T b) {
  return a < b ? b : a;
}
template <class T>
GA_FN constexpr T clamp(T value, T low, T high) {
  return value < low ? low : high < value ? high : value;
}
template <class T>
GA_FN void swap(T& a, T& b) {
  const T held = a;
  a = b;
  b = held;
}

template <class T>
struct numeric_limits {
  static constexpr bool is_integer = IS_INTEGER<T>, is_signed = T(-1) < T(0);
  GA_FN static constexpr T max() {
    if constexpr (is_integer)
      return T(~0ull >> (64 - 8 * sizeof(T) + is_signed));
    else
      return real(FLT_MAX, DBL_MAX);
  }
  GA_FN static constexpr T lowest() {
    if constexpr (is_integer)
      return T(~max());
    else
      return -max();
  }
  GA_FN static constexpr T min() { return is_integer ? lowest() : real(FLT_MIN, DBL_MIN); }
  GA_FN static constexpr T epsilon() { return real(FLT_EPSILON, DBL_EPSILON); }
  GA_FN static constexpr T infinity() { return is_integer ? T(0) : T(INFINITY); }
  GA_FN static T quiet_NaN() { return real(NAN, NAN); }

 private:
  GA_FN static constexpr T real(float single, double twice) {
    return is_integer ? T(0) : sizeof(T) == 4 ? T(single) : T(twice);
  }
};

}  // namespace std
}  // namespace ga_user

#endif
