// Orders for runs that do not follow the keyed permutation.

// An attack: items in classes of equal rank, each class in a keyed order of its own.
KERNEL(Solo)
break_ties(Team, i64 at,
           const i32* ranked,  // [items] by class
           const i32* spans,   // [items, 2] where the class of each place begins and ends
           i64 items, i64 seed, i64 first_run,
           i32* orders) {  // [runs, items]
  const i32 place = (i32)(at % items), lo = spans[2 * (i64)place], size = spans[2 * (i64)place + 1] - lo;
  const u64 key = mix64((u64)seed + GOLDEN) + lo;
  orders[at] = ranked[size == 1 ? place : lo + (i32)Permutation((i64)key, first_run + at / items, size)(place - lo)];
}

// Weights: an edge is occupied from the rate β = X / w on, where X is exponential. Everything is in whole numbers, so
// every device agrees: logarithms have LOG_BITS after the point, and checkpoints are evenly spaced in log β.

struct Clocks {
  u32 first_key, second_key;
  HD Clocks(i64 seed, i64 run) {
    const u64 key = mix64(mix64((u64)seed + 2 * GOLDEN) + (u64)run * GOLDEN);
    first_key = (u32)key, second_key = (u32)(key >> 32);
  }
  // 1 − e^(−X), in 32 bits.
  HD u32 draw(u32 e) const {
    u32 h = (e ^ first_key) * 0x9e3779b1u;
    h = ((h ^ h >> 15) + second_key) * 0x85ebca6bu;
    h = (h ^ h >> 13) * 0xc2b2ae35u;
    return h ^ h >> 16;
  }
};

// log X, from a table by the exponent and the first 8 bits of the distance from the nearer end of (0, 1).
HD i64 log_of_clock(u32 draw, const i32* table) {
  const u32 half = draw >> 31;
  const i64 bits = bits_of((f64)(draw ^ (0 - half)) + 0.5) - bits_of(0.5);
  const i32* at = table + half * (32 * 256 + 1) + (bits >> 44);
  return at[0] + ((at[1] - at[0]) * (bits >> 28 & 0xffff) >> 16);
}

// A counting sort of the edges that are occupied before checkpoint `reach`, by the checkpoint at which they first are.
KERNEL(Block, wide)
order_by_clocks(Team team, i64 slot,
                const i32* log_weights,  // [E], with the rate of checkpoint 1 as the unit
                const i32* limits,       // [E] a draw above this comes too late, as unsigned
                const i32* table,        // [2, 32 × 256 + 1]
                i64 items, i64 points, i64 reach,
                i64 shift,  // of the spacing of checkpoints
                i64 seed, i64 first_run,
                i32* found,          // [runs, E, 2] scratch: edges and their checkpoints
                i32* orders,         // [runs, E]
                i32* checkpoints) {  // [runs, points]
  constexpr int TILE = ON_GPU ? 1 : 256;
  const Clocks clocks(seed, first_run + slot);
  i32* UNALIASED early = found + 2 * slot * items;
  i32* UNALIASED order = orders + slot * items;
  i32* UNALIASED counts = checkpoints + slot * points;
  auto take = [&](i32* at) { return ON_GPU ? atomic_add(at, 1) : (*at)++; };
  for (i64 k = team.lane(); k < points; k += Team::width) counts[k] = 0;
  team.sync();
  i32 taken = 0;  // on a GPU they are counted at checkpoint 0, which has none of its own
  for (i64 first = team.lane() * TILE; first < items; first += Team::width * TILE) {
    const int size = (int)lesser((i64)TILE, items - first);
    u32 draws[TILE], kept[TILE];
    u8 is_early[TILE + 8] = {};
    for (int k = 0; k < size; ++k) is_early[k] = (draws[k] = clocks.draw((u32)first + k)) <= (u32)limits[first + k];
    int count = 0;
    for (int k = 0; k < size; k += 8) {
      u64 eight = is_early[k];
      if (!ON_GPU) memcpy(&eight, is_early + k, 8);
      for (int j = 0; eight && j < lesser(8, TILE); ++j) kept[lesser(count, TILE - 1)] = k + j, count += is_early[k + j];
    }
    for (int j = 0; j < count; ++j) {
      const i64 e = first + kept[j], level = log_of_clock(draws[kept[j]], table) - log_weights[e];
      const i32 checkpoint = (i32)lesser(2 + (greater(level, (i64)-1) >> shift), points - 1);
      if (checkpoint >= reach) continue;
      const i64 at = ON_GPU ? atomic_add(counts, 1) : taken++;
      early[2 * at] = (i32)e, early[2 * at + 1] = checkpoint;
      take(counts + checkpoint);
    }
  }
  team.sync();
  if (ON_GPU) taken = load_shared(counts);
  team.sync();
  if (team.lane() == 0) {
    counts[0] = 0;
    for (i32 k = 1, before = 0; k < reach; ++k) {
      const i32 own = load_shared(counts + k);
      counts[k] = before, before += own;
    }
  }
  team.sync();
  for (i64 at = team.lane(); at < taken; at += Team::width) order[take(counts + early[2 * at + 1])] = early[2 * at];
}
