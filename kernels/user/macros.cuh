// The macros of the standard headers, and GCC's builtins, for ga.cpp source under NVRTC.
#pragma once
#include "platform.cuh"

// A constant expression, where the compiler allows.
#define GA_FLOAT_OF(bits) (::ga::float_of(bits))
#ifdef __has_builtin
#if __has_builtin(__builtin_bit_cast)
#undef GA_FLOAT_OF
#define GA_FLOAT_OF(bits) __builtin_bit_cast(float, bits)
#endif
#endif

// CuPy's headers, which may come first, define some of these groups.
#ifndef INFINITY
#define INFINITY GA_FLOAT_OF(0x7F800000u)
#endif

#ifndef NAN
#define NAN GA_FLOAT_OF(0x7FC00000u)
#endif

#ifndef HUGE_VAL
#define HUGE_VAL (double(INFINITY))
#endif

#ifndef HUGE_VALF
#define HUGE_VALF INFINITY
#endif

#ifndef M_PI
#define M_PI 3.14159265358979323846
#endif

#ifndef M_E
#define M_E 2.7182818284590452354
#define M_LOG2E 1.4426950408889634074
#define M_LOG10E 0.43429448190325182765
#define M_LN2 0.69314718055994530942
#define M_LN10 2.30258509299404568402
#define M_PI_2 1.57079632679489661923
#define M_PI_4 0.78539816339744830962
#define M_1_PI 0.31830988618379067154
#define M_2_PI 0.63661977236758134308
#define M_2_SQRTPI 1.12837916709551257390
#define M_SQRT2 1.41421356237309504880
#define M_SQRT1_2 0.70710678118654752440
#endif

#ifndef FP_NAN
#define FP_NAN 0
#define FP_INFINITE 1
#define FP_ZERO 2
#define FP_SUBNORMAL 3
#define FP_NORMAL 4
#endif

#ifndef DBL_MAX
#define FLT_MIN 0x1p-126f
#define FLT_MAX 0x1.fffffep127f
#define FLT_EPSILON 0x1p-23f
#define DBL_MIN 0x1p-1022
#define DBL_MAX 0x1.fffffffffffffp1023
#define DBL_EPSILON 0x1p-52
#endif

#ifndef INT_MAX
#define CHAR_BIT 8
#define SHRT_MAX 32767
#define SHRT_MIN (-32768)
#define USHRT_MAX 65535
#define INT_MAX 2147483647
#define INT_MIN (-INT_MAX - 1)
#define UINT_MAX (~0u)
#define LONG_MAX (long(~0ul >> 1))
#define LONG_MIN (-LONG_MAX - 1)
#define ULONG_MAX (~0ul)
#define LLONG_MAX 9223372036854775807ll
#define LLONG_MIN (-LLONG_MAX - 1)
#define ULLONG_MAX (~0ull)
#endif

#ifndef INT64_MAX
#define INT8_MAX 127
#define INT8_MIN (-128)
#define UINT8_MAX 255
#define INT16_MAX 32767
#define INT16_MIN (-32768)
#define UINT16_MAX 65535
#define INT32_MAX 2147483647
#define INT32_MIN (-INT32_MAX - 1)
#define UINT32_MAX (~0u)
#define INT64_MAX INT64_C(9223372036854775807)
#define INT64_MIN (-INT64_MAX - 1)
#define UINT64_MAX (~UINT64_C(0))
#define SIZE_MAX UINT64_MAX
#define INT32_C(value) value
#define UINT32_C(value) value##u
#define INT64_C(value) (::ga_user::int64_t(value##ll))
#define UINT64_C(value) (::ga_user::uint64_t(value##ull))
#endif

#define __builtin_popcount(x) __popc(x)
#define __builtin_popcountll(x) __popcll(x)
#define __builtin_parity(x) (__popc(x) & 1)
#define __builtin_parityll(x) (__popcll(x) & 1)
#define __builtin_clz(x) __clz(int(x))
#define __builtin_clzll(x) __clzll(::ga::i64(x))
#define __builtin_ffs(x) __ffs(x)
#define __builtin_ffsll(x) __ffsll(x)
#define __builtin_ctz(x) (__ffs(x) - 1)
#define __builtin_ctzll(x) (__ffsll(x) - 1)
#define __builtin_popcountl(x) __builtin_popcountll((unsigned long)(x))
#define __builtin_parityl(x) __builtin_parityll((unsigned long)(x))
#define __builtin_clzl(x) (__builtin_clzll((unsigned long)(x)) - int(64 - 8 * sizeof(long)))
#define __builtin_ffsl(x) __builtin_ffsll(x)
#define __builtin_ctzl(x) __builtin_ctzll(x)
#define __builtin_abs(x) ::abs(int(x))
#define __builtin_labs(x) ::labs(x)
#define __builtin_llabs(x) ::llabs(x)
#define __builtin_fabs(x) ::fabs(double(x))
#define __builtin_sqrt(x) ::sqrt(double(x))
#define __builtin_exp(x) ::exp(double(x))
#define __builtin_log(x) ::log(double(x))
#define __builtin_sin(x) ::sin(double(x))
#define __builtin_cos(x) ::cos(double(x))
#define __builtin_floor(x) ::floor(double(x))
#define __builtin_ceil(x) ::ceil(double(x))
#define __builtin_pow(x, y) ::pow(double(x), double(y))
#define __builtin_inf() (double(INFINITY))
