// The types of PTX, and its arithmetic where that differs from C++. A register holds bits, whatever its type.

#pragma once

#define INLINE static inline __attribute__((always_inline))

namespace ptx {

using u8 = unsigned char;
using u16 = unsigned short;
using u32 = unsigned;
using u64 = unsigned long long;
using s8 = signed char;
using s16 = short;
using s32 = int;
using s64 = long long;
using f32 = float;
using f64 = double;

template <class T> constexpr u32 BITS = 8 * sizeof(T);
template <class T> constexpr bool IS_SIGNED = T(-1) < 0;

// Integers

template <class T> INLINE T high_product(T a, T b) {
  return T((unsigned __int128)a * (unsigned __int128)b >> BITS<T>);
}

// A GPU does not trap, so the compiler may divide ahead of the test that guards it.
template <class T> static T quotient(T a, T b) {
  if (b == 0) return T(-1);
  if (IS_SIGNED<T> && b == T(-1)) return T(-a);
  return a / b;
}

template <class T> static T rest(T a, T b) { return b == 0 ? T(-1) : T(a - quotient(a, b) * b); }

// Bits

template <class T> INLINE T shift_left(T a, u32 by) { return by < BITS<T> ? T(a << by) : 0; }

template <class T> INLINE T shift_right(T a, u32 by) {
  if (by < BITS<T>) return a >> by;
  return a < 0 ? -1 : 0;
}

INLINE u64 joined(u32 high, u32 low) { return (u64)high << 32 | low; }

template <class T> INLINE u32 leading_zeros(T a) { return a ? __builtin_clzll(a) - (64 - BITS<T>) : BITS<T>; }

// It has all bits set if `a` has none.
template <class T> INLINE u32 highest_bit(T a) { return BITS<T> - 1 - leading_zeros(a); }

template <class T> static T reversed(T a) {
  T result = 0;
  for (u32 k = 0; k < BITS<T>; ++k) result = result << 1 | (a >> k & 1);
  return result;
}

// A signed field is filled with its own highest bit.
template <class T> static T extract_field(T a, u32 start, u32 length) {
  if (length == 0) return 0;
  const u32 spare = length < BITS<T> ? BITS<T> - length : 0;
  return shift_right<T>(shift_left<T>(shift_right<T>(a, start), spare), spare);
}

template <class T> INLINE T insert_field(T field, T into, u32 start, u32 length) {
  const T mask = shift_left<T>(shift_left<T>(1, length) - 1, start);
  return (into & ~mask) | (shift_left<T>(field, start) & mask);
}

// Each four bits of `choices` pick one of the eight bytes. The highest of the four asks for its sign instead.
static inline u32 permuted(u64 bytes, u32 choices) {
  u32 result = 0;
  for (u32 k = 0; k < 4; ++k) {
    const u32 choice = choices >> 4 * k;
    const s8 picked = bytes >> 8 * (choice & 7);
    result |= u32(u8(choice & 8 ? picked >> 7 : picked)) << 8 * k;
  }
  return result;
}

// Applies the function of three bits whose truth table is `table` at each position.
static inline u32 looked_up(u32 a, u32 b, u32 c, u32 table) {
  u32 result = 0;
  for (u32 row = 0; row < 8; ++row)
    if (table >> row & 1) result |= (row & 4 ? a : ~a) & (row & 2 ? b : ~b) & (row & 1 ? c : ~c);
  return result;
}

// Floats

INLINE f64 as_f64(u64 bits) { return __builtin_bit_cast(f64, bits); }
INLINE f32 as_f32(u32 bits) { return __builtin_bit_cast(f32, bits); }
INLINE u64 bits_of(f64 value) { return __builtin_bit_cast(u64, value); }
INLINE f32 flushed(f32 value) { return __builtin_fabsf(value) < __FLT_MIN__ ? __builtin_copysignf(0, value) : value; }

// Returns the integer nearest to a whole number. NaN gives the highest bit alone.
template <class T> static T saturated(f64 whole) {
  constexpr T HIGHEST_BIT = T(1ull << (BITS<T> - 1));
  constexpr T LEAST = IS_SIGNED<T> ? HIGHEST_BIT : 0;
  constexpr T MOST = ~LEAST;
  if (whole != whole) return HIGHEST_BIT;
  if (whole <= (f64)LEAST) return LEAST;
  return whole >= (f64)MOST ? MOST : (T)whole;
}

// The hardware reads and writes only the upper word, and its last bit may differ from this one's.
INLINE f64 rough_reciprocal(f64 value) {
  constexpr u64 UPPER = ~0ull << 32;
  return as_f64(bits_of(1 / as_f64(bits_of(value) & UPPER)) & UPPER);
}

}  // namespace ptx
