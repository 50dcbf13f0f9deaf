// The order in which a run occupies its edges or sites: a keyed permutation of [0, size), computed on demand.
//
// It is a Feistel network on pairs (high, low), with low < 2^bits and high < ⌈size / 2^bits⌉, and cycle
// walking for the few values past the end (Black and Rogaway's construction for arbitrary domains). It
// depends on (seed, run) alone, takes no memory for each edge, and its rounds vectorise.

struct Permutation {
  u64 key;
  u32 size, bits, highs, rounds;

  HD Permutation(i64 seed, i64 run, i64 n) : key(mix64(mix64((u64)seed + GOLDEN) + (u64)run * GOLDEN)), size((u32)n) {
    for (bits = 1; 1ull << 2 * bits < size;) ++bits;
    highs = greater((size + (1u << bits) - 1) >> bits, 2u);
    rounds = size < 64 ? 16 : size < 4096 ? 6 : 3;  // narrow halves mix slowly
  }

  // 16 well-mixed bits.
  static HD u32 hash(u32 value, u32 round_key) {
    u32 h = (value ^ round_key) * 0x9e3779b1u;
    h = (h ^ h >> 15) * 0x85ebca6bu;
    return h >> 16;
  }

  HD u32 feistel(u32 x, u64 round_key) const {
    u32 low = x & ((1u << bits) - 1);
    u32 high = (x >> bits) + (hash(low, (u32)round_key) * highs >> 16);
    high = lesser(high, high - highs);  // mod highs, as the difference wraps when high is in range
    low ^= hash(high, (u32)(round_key >> 32)) >> (16 - bits);
    return high << bits | low;
  }

  HD u32 undo_feistel(u32 x, u64 round_key) const {
    const u32 low = (x & ((1u << bits) - 1)) ^ hash(x >> bits, (u32)(round_key >> 32)) >> (16 - bits);
    const u32 high = (x >> bits) - (hash(low, (u32)round_key) * highs >> 16);
    return lesser(high, high + highs) << bits | low;
  }

  HD u64 round_key(u32 round) const { return mix64(key + round * GOLDEN); }

  // Feistel rounds can all be even permutations, so one bit of the key swaps 0 and 1.
  HD u32 swap_first(u32 x) const { return x ^ (x < 2 ? (u32)key & 1 : 0); }

  // Applies the network until the value is in range.
  HD u32 operator()(u32 x) const {
    do {
      x = swap_first(x);
      ROLLED for (u32 round = 0; round < rounds; ++round) x = feistel(x, round_key(round));
    } while (x >= size);
    return x;
  }

  // The place of an item in the order.
  HD u32 inverse(u32 x) const {
    do {
      for (u32 round = rounds; round-- > 0;) x = undo_feistel(x, round_key(round));
      x = swap_first(x);
    } while (x >= size);
    return x;
  }

  // Turns places into items, or items into places, in blocks that stay in vector registers. There must be room for
  // a whole number of blocks.
  static constexpr int MOST_MAPPED = 576;
  template <bool INVERSE> HD void map(u32* UNALIASED values, int count) const {
    constexpr int BLOCK = 64;
    const Permutation own = *this;  // which the stores cannot alias
    u64 keys[16];
    int strays[MOST_MAPPED + 1], straying = 0;
    for (u32 round = 0; round < rounds; ++round) keys[round] = round_key(INVERSE ? rounds - 1 - round : round);
    for (int k = count; k % BLOCK; ++k) values[k] = values[0];
    for (u32* at = values; at < values + count; at += BLOCK) {
      u32 x[BLOCK], highest = 0;
      for (int k = 0; k < BLOCK; ++k) x[k] = INVERSE ? at[k] : own.swap_first(at[k]);
      for (u32 round = 0; round < own.rounds; ++round)
        for (int k = 0; k < BLOCK; ++k) x[k] = INVERSE ? own.undo_feistel(x[k], keys[round]) : own.feistel(x[k], keys[round]);
      for (int k = 0; k < BLOCK; ++k) highest = greater(highest, at[k] = INVERSE ? own.swap_first(x[k]) : x[k]);
      if (highest >= own.size)
        for (int k = 0; k < BLOCK; ++k) strays[straying] = (int)(at - values) + k, straying += at[k] >= own.size;
    }
    while (straying) {  // the few past the end walk on together
      const int walking = straying;
      straying = 0;
      for (int first = 0; first < walking; first += 8) {
        u32 x[8];
        for (int k = 0; k < 8; ++k) x[k] = values[strays[lesser(first + k, walking - 1)]];
        for (int k = 0; k < 8 && !INVERSE; ++k) x[k] = own.swap_first(x[k]);
        for (u32 round = 0; round < own.rounds; ++round)
          for (int k = 0; k < 8; ++k) x[k] = INVERSE ? own.undo_feistel(x[k], keys[round]) : own.feistel(x[k], keys[round]);
        for (int k = 0; k < lesser(8, walking - first); ++k) {
          const int place = strays[straying] = strays[first + k];
          straying += (values[place] = INVERSE ? own.swap_first(x[k]) : x[k]) >= own.size;
        }
      }
    }
  }
};

// The whole order of each run, for checks of the permutation itself.
KERNEL()
occupation_order(Team, i64 run, i64 seed, i64 size,
                 i32* order) {  // [runs, size]
  const Permutation permutation(seed, run, size);
  for (u32 m = 0; m < size; ++m) order[run * size + m] = (i32)permutation(m);
}
