// Percolation runs, one worker for each (Newman and Ziff, Phys. Rev. Lett. 85, 4104).
//
// A run occupies edges or sites in its keyed order and joins clusters in a union-find. At each checkpoint it
// adds the two largest cluster sizes to integer sums. A count of clusters by size keeps the second largest
// exact: two clusters tied for largest make S₂ = S₁.

constexpr i32 VACANT = -0x7fffffff - 1;

// S₁² is split into 32-bit halves, so that its sum over runs cannot overflow.
HD void record(i64* sums, i64 s1, i64 s2) {
  accumulate(sums, s1);
  accumulate(sums + 1, s2);
  accumulate(sums + 2, s1 * s1 & 0xffffffff);
  accumulate(sums + 3, s1 * s1 >> 32);
}

// One slot's part of a scratch array: contiguous on a CPU, interleaved on a GPU so that warps coalesce.
struct Column {
  i32* data;
  i64 stride;
  HD Column(i32* all, i64 slot, i64 slots, i64 length) : data(all + slot * (ON_GPU ? 1 : length)), stride(slots) {}
  HD i32& operator[](i64 i) const { return data[ON_GPU ? i * stride : i]; }
};

struct Clusters {
  Column parent;  // [N] a root holds minus its size
  Column count;   // [N + 1] clusters of each size
  i32 s1, s2;     // s2 is an upper bound until settle()

  HD void reset(i32 n, bool site) {
    for (i32 v = 0; v < n; ++v) parent[v] = site ? VACANT : -1;
    for (i32 size = 0; size <= n; ++size) count[size] = 0;
    count[1] = site ? 0 : n;
    s1 = s2 = !site;
  }

  // The parent, or v itself at a root, without a branch.
  HD i32 up(i32 v) const {
    const i32 p = parent[v];
    return p + ((v - p) & p >> 31);
  }

  // An ancestor that is nearly always the root.
  HD i32 climb(i32 v) const { return up(up(up(v))); }

  // Points v at one of its ancestors, or leaves it if that is v itself.
  HD void shortcut(i32 v, i32 ancestor) const { parent[v] = ancestor ^ ((ancestor ^ parent[v]) & parent[v] >> 31); }

  HD i32 root(i32 v) const {
    while (parent[v] >= 0) v = parent[v];
    return v;
  }

  // Joins two different roots and returns the new one.
  HD i32 merge(i32 a, i32 b) {
    const i32 size_a = -parent[a], size_b = -parent[b], size = size_a + size_b;
    const i32 swap = (a ^ b) & (size_a - size_b) >> 31;
    parent[b ^ swap] = a ^ swap;
    parent[a ^ swap] = -size;
    --count[size_a];
    --count[size_b];
    ++count[size];
    s2 = greater(s2, lesser(size, s1) & -(i32)(greater(size_a, size_b) != s1));
    s1 = greater(s1, size);
    return a ^ swap;
  }

  HD void settle() {
    while (s2 > 0 && count[s2] <= (s2 == s1)) --s2;
  }

  HD void occupy_site(const i64* indptr, const i32* indices, i32 v) {
    parent[v] = -1;
    ++count[1];
    s1 = greater(s1, 1);
    s2 = greater(s2, 1);
    i32 own = v;
    for (i64 p = indptr[v]; p < indptr[v + 1]; ++p) {
      const i32 above = parent[indices[p]];
      if (above == VACANT || above == own) continue;
      const i32 other = root(climb(indices[p]));
      shortcut(indices[p], other);
      if (other != own) own = merge(own, other);
    }
  }
};

// Slot s makes runs first_run + s, first_run + s + slots, ... from checkpoint `from` up to `to`. A launch with
// from > 0 goes on where the last one stopped, and so holds one run in each slot.
KERNEL(Solo, wide)
percolate_alone(Team, i64 slot,
                const i64* keys,         // [E], for bonds
                const i64* indptr,       // [N + 1], for sites
                const i32* indices,      // [2E], for sites
                const i32* checkpoints,  // [C] items occupied at each: 0, ..., all
                i64 n, i64 n_checkpoints, i64 site, i64 seed, i64 first_run, i64 end_run, i64 slots, i64 start_at, i64 stop_at,
                i64 rows,
                i32* scratch,  // [slots × (2N + 32)]
                i64* sums) {   // [rows, C, 4]; run r adds to row r mod rows
  constexpr int TILE = ON_GPU ? 1 : 256;
  const Column memory(scratch, slot, slots, 2 * n + 32);
  Clusters clusters{memory, memory, memory[2 * n + 1], memory[2 * n + 2]};
  clusters.count.data = &memory[n];

  for (i64 run = first_run + slot; run < end_run; run += slots) {
    if (start_at == 0) clusters.reset((i32)n, site);
    const Permutation order(seed, run, checkpoints[n_checkpoints - 1]);
    i64* row = sums + run % rows * n_checkpoints * 4;
    i64 next = start_at;
    auto record_through = [&](i32 occupied) {
      for (; next < stop_at && checkpoints[next] <= occupied; ++next) {
        clusters.settle();
        record(row + 4 * next, clusters.s1, clusters.s2);
      }
    };

    const i32 stop = checkpoints[stop_at - 1];
    for (i32 start = start_at ? checkpoints[start_at - 1] : 0; start < stop; start += TILE) {
      const int count = lesser(TILE, stop - start);
      u32 item[TILE];
      order.fill(start, count, item);
      if (site) {
        for (int k = 0; k < count; ++k) {
          record_through(start + k);
          clusters.occupy_site(indptr, indices, item[k]);
        }
        continue;
      }
      // Mispredicted branches would cost more than all the rest. So two passes without branches drop the edges
      // that fall inside a cluster, and the last pass nearly always finds two different roots.
      i64 edge[TILE];
      i32 a[TILE], b[TILE], pending[TILE];
      int kept = 0, joining = 0;
      for (int k = 0; k < count; ++k) edge[k] = keys[item[k]];
      for (int k = 0; k < count; ++k) {
        const i32 above = clusters.parent[first_of(edge[k])];
        pending[kept] = k;
        kept += (above & 0x7fffffff) != clusters.parent[second_of(edge[k])];  // a root equals no one
      }
      for (int j = 0; j < kept; ++j) {
        const int k = pending[j];
        const i32 first = clusters.climb(first_of(edge[k])), second = clusters.climb(second_of(edge[k]));
        clusters.shortcut(first_of(edge[k]), first);
        clusters.shortcut(second_of(edge[k]), second);
        pending[joining] = k, a[joining] = first, b[joining] = second;
        joining += first != second;
      }
      for (int j = 0; j < joining; ++j) {
        record_through(start + pending[j]);
        const i32 first = clusters.root(a[j]), second = clusters.root(b[j]);
        if (first != second) clusters.merge(first, second);
      }
    }
    record_through(stop);
  }
  memory[2 * n + 1] = clusters.s1;
  memory[2 * n + 2] = clusters.s2;
}
