// Vectors of bytes on a CPU, for the few operations that compilers do not find in plain loops.
#pragma once
#include "platform.cuh"

namespace ga {

#if defined(__AVX2__) && GA_LANES != 16
constexpr int VECTOR_BYTES = 32;
#else
constexpr int VECTOR_BYTES = 16;
#endif

typedef i8 Bytes __attribute__((vector_size(VECTOR_BYTES)));
typedef u8 UnsignedBytes __attribute__((vector_size(VECTOR_BYTES)));
typedef u16 HalfWords __attribute__((vector_size(VECTOR_BYTES)));
typedef i16 SignedHalfWords __attribute__((vector_size(VECTOR_BYTES)));
typedef u32 WordVector __attribute__((vector_size(VECTOR_BYTES)));
// What the compilers' own functions take.
typedef char Chars __attribute__((vector_size(VECTOR_BYTES)));

GA_FN Bytes load_bytes(const void* from) {
  Bytes bytes;
  __builtin_memcpy(&bytes, from, VECTOR_BYTES);
  return bytes;
}

GA_FN void store_bytes(void* to, Bytes bytes) { __builtin_memcpy(to, &bytes, VECTOR_BYTES); }

// These wrap around, which signed arithmetic must not.
GA_FN Bytes plus(Bytes a, Bytes b) { return Bytes(UnsignedBytes(a) + UnsignedBytes(b)); }
GA_FN Bytes minus(Bytes a, Bytes b) { return Bytes(UnsignedBytes(a) - UnsignedBytes(b)); }

// `signs` are -1, 0 or 1.
GA_FN Bytes times_signs(Bytes bytes, Bytes signs) {
#if defined(__AVX2__) && GA_LANES != 16
  return Bytes(__builtin_ia32_psignb256(Chars(bytes), Chars(signs)));
#elif defined(__SSSE3__)
  return Bytes(__builtin_ia32_psignb128(Chars(bytes), Chars(signs)));
#else
  return Bytes(UnsignedBytes(bytes) * UnsignedBytes(signs));
#endif
}

// table[index % 16], or 0 for a negative index. The table repeats every 16 bytes.
GA_FN Bytes look_up(Bytes table, Bytes indices) {
#if defined(__AVX2__) && GA_LANES != 16
  return Bytes(__builtin_ia32_pshufb256(Chars(table), Chars(indices)));
#elif defined(__SSSE3__)
  return Bytes(__builtin_ia32_pshufb128(Chars(table), Chars(indices)));
#elif defined(__aarch64__)
  Bytes found;
  asm("tbl %0.16b, {%1.16b}, %2.16b" : "=w"(found) : "w"(table), "w"(indices & i8(0x8F)));
  return found;
#else
  Bytes found;
  for (int k = 0; k < VECTOR_BYTES; ++k) found[k] = table[indices[k] & 15];
  return found & Bytes(indices >= 0);
#endif
}

// One bit for each byte that is negative.
GA_FN u32 negatives(Bytes bytes) {
#if defined(__AVX2__) && GA_LANES != 16
  return __builtin_ia32_pmovmskb256(Chars(bytes));
#elif defined(__SSE2__)
  return __builtin_ia32_pmovmskb128(Chars(bytes));
#else
  u64 halves[2];
  __builtin_memcpy(halves, &bytes, sizeof halves);
  // The product gathers the eight sign bits in its top byte.
  for (u64& half : halves) half = (half & 0x8080808080808080ull) * 0x0002040810204081ull >> 56;
  return u32(halves[0] | halves[1] << 8);
#endif
}

// Byte j of each word of vector i changes places with byte i of that word of vector j.
GA_FN void transpose_bytes(WordVector (&words)[4]) {
  const auto exchange = [](WordVector& low, WordVector& high, int bits, u32 mask) {
    const WordVector differences = (low >> bits ^ high) & mask;
    high ^= differences;
    low ^= differences << bits;
  };
  exchange(words[0], words[1], 8, 0x00FF00FF);
  exchange(words[2], words[3], 8, 0x00FF00FF);
  exchange(words[0], words[2], 16, 0x0000FFFF);
  exchange(words[1], words[3], 16, 0x0000FFFF);
}

}  // namespace ga
