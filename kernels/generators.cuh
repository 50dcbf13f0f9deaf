// The random graphs that grow a node at a time. A thread makes a whole graph.
//
// The draws are those of Python's random.Random(seed).random(): stored sweeps are keyed on the graphs that they give.

// MT19937 (Matsumoto and Nishimura, ACM TOMACS 8, 3), seeded by its init_by_array from the seed's 32-bit words.
struct Twister {
  static constexpr i32 SIZE = 624;
  u32* state;
  i32 next;

  HD Twister(u32* state, i64 seed) : state(state), next(SIZE) {
    u32 x = state[0] = 19650218;
    for (u32 i = 1; i < SIZE; ++i) state[i] = x = 1812433253u * (x ^ x >> 30) + i;
    x = state[0];
    for (u32 k = 0, i = 1; k < 2 * SIZE - 1; ++k, i = i + 1 < SIZE ? i + 1 : 1) {
      const u32 j = seed >> 32 ? k & 1 : 0, mixed = x ^ x >> 30;
      state[i] = x = k < SIZE ? (state[i] ^ mixed * 1664525u) + (u32)(seed >> 32 * j) + j : (state[i] ^ mixed * 1566083941u) - i;
    }
    state[0] = 0x80000000u;
  }

  HD u32 word() {
    if (next == SIZE) next = 0;
    const u32 joined = (state[next] & 0x80000000u) | (state[next + 1 < SIZE ? next + 1 : 0] & 0x7fffffffu);
    u32 y = state[next] = state[next + 397 < SIZE ? next + 397 : next + 397 - SIZE] ^ joined >> 1 ^ (joined & 1) * 0x9908b0dfu;
    ++next;
    y ^= y >> 11, y ^= y << 7 & 0x9d2c5680u, y ^= y << 15 & 0xefc60000u;
    return y ^ y >> 18;
  }

  HD f64 draw() {
    const u32 high = word() >> 5, low = word() >> 6;
    return (high * 67108864.0 + low) * (1.0 / 9007199254740992.0);
  }

  HD i64 below(i64 count) { return (i64)(draw() * (f64)count); }
};

struct AttachmentScratch : Scratch {
  i64 n;
  u32* twister = take<u32>(Twister::SIZE);
  i32* linked_by = take<i32>(n);
};

// A Member's m is the room for its edges. `grown` gets its nodes and edges: fewer nodes than asked if that ran out.
KERNEL(Solo)
barabasi_albert(Team team, i64 item,
                const i64* chosen,  // [items] which members
                const i64* seeds,   // [items]
                const f64* values,  // [items] links of a new node
                const i64* members,
                i32* scratch, i64 words,  // [workers] AttachmentScratch
                i64* keys, i64* grown) {  // [ΣE]; [items, 2]
  const Member graph = ((const Member*)members)[chosen[item]];
  const AttachmentScratch parts{scratch_row(scratch, team.worker, words), graph.n};
  Twister random(parts.twister, seeds[item]);
  i32* const linked_by = parts.linked_by;
  const i64 links = (i64)values[item];
  i64 m = 0;
  keys += graph.edges_at;
  for (i64 v = 0; v < graph.n; ++v) linked_by[v] = 0;
  for (; m < links; ++m) keys[m] = pack(links, m);
  for (i32 u = (i32)links + 1; u < graph.n; ++u)
    for (const i64 before = m; m < before + links;) {
      const i64 end = random.below(2 * before);
      const i32 v = end & 1 ? second_of(keys[end >> 1]) : first_of(keys[end >> 1]);
      if (linked_by[v] != u) linked_by[v] = u, keys[m++] = pack(u, v);
    }
  grown[2 * item] = graph.n, grown[2 * item + 1] = m;
}

struct FireScratch : Scratch {
  i64 n, edges;
  u32* twister = take<u32>(Twister::SIZE);
  i64* row = take<i64>(n);  // where it begins in the pool
  i32* degree = take<i32>(n);
  i32* room = take<i32>(n);
  i32* burnt_by = take<i32>(n);
  i32* linked = take<i32>(n);
  i32* ambassadors = take<i32>(n);
  i32* unburnt = take<i32>(n);
  // A full row moves to twice the room, so all that it ever takes is under four times its degree.
  i32* pool = take<i32>(8 * edges);
};

// The same, with q as the value, and a FireScratch for each worker.
KERNEL(Solo)
forest_fire(Team team, i64 item, const i64* chosen, const i64* seeds, const f64* values, const i64* members,
            i32* scratch, i64 words, i64* keys, i64* grown) {
  const Member graph = ((const Member*)members)[chosen[item]];
  const i64 n = graph.n;
  const FireScratch parts{scratch_row(scratch, team.worker, words), n, graph.m};
  Twister random(parts.twister, seeds[item]);
  i64* const row = parts.row;
  i32* const degree = parts.degree;
  i32* const room = parts.room;
  i32* const burnt_by = parts.burnt_by;
  i32* const linked = parts.linked;
  i32* const ambassadors = parts.ambassadors;
  i32* const unburnt = parts.unburnt;
  i32* const pool = parts.pool;
  i64 m = 0, used = 0;
  auto append = [&](i32 v, i32 neighbour) {
    if (degree[v] == room[v]) {
      for (i32 k = 0; k < degree[v]; ++k) pool[used + k] = pool[row[v] + k];
      row[v] = used, used += room[v] = greater(2 * room[v], 2);
    }
    pool[row[v] + degree[v]++] = neighbour;
  };
  for (i64 v = 0; v < n; ++v) row[v] = degree[v] = room[v] = burnt_by[v] = 0;
  i32 u = 1;
  for (; u < n; ++u) {
    i32 links = 1, waiting = 1;
    burnt_by[ambassadors[0] = linked[0] = (i32)random.below(u)] = u;
    while (waiting) {
      const i32 v = ambassadors[--waiting], before = links;
      const i32* around = pool + row[v];
      for (i32 count = degree[v]; random.draw() < values[item] && count;) {
        i32 w = around[random.below(count)];
        if (burnt_by[w] == u) {  // drawing again among the rest keeps the choice uniform
          i32 left = 0;
          for (i32 k = 0; k < count; ++k)
            if (burnt_by[around[k]] != u) unburnt[left++] = around[k];
          if (around = unburnt, !(count = left)) break;
          w = around[random.below(count)];
        }
        burnt_by[linked[links++] = w] = u;
      }
      for (i32 k = links; k > before;) ambassadors[waiting++] = linked[--k];
    }
    if (m + links > graph.m) break;
    for (i32 k = 0; k < links; ++k) append(linked[k], u), append(u, linked[k]), keys[graph.edges_at + m++] = pack(u, linked[k]);
  }
  grown[2 * item] = u, grown[2 * item + 1] = m;
}
