// Percolation runs on a GPU, a warp for each.
//
// The lanes take 32 edges and find their roots at once. Then the edges that join two clusters go one by one, in
// registers: every lane learns of each merge and renames its own roots, so the forest is written but not read again.

#ifdef __CUDACC__

// `Index` is 16 bits for a forest in shared memory.
template <class Index> class WarpRun {
 public:
  HD WarpRun(Warp warp, const Job& job, const Run& run, i32* count, Index* parent, i64 start_at, i64 stop_at)
      : warp(warp), run(run), n((i32)job.n), items((i32)job.items), site(job.site), spans(job.spans), count(count),
        parent(parent), next((i32)greater(start_at, job.opening)), stop_at((i32)stop_at) {
    due = next < stop_at ? run.checkpoints[next] : NEVER;
  }

  Largest largest{1, 1};

  HD void reset() {
    warp.sync();
    ROLLED for (i32 v = warp.lane(); v < n; v += Warp::width) {
      parent[v] = site && v < items ? VACANT : -1;
      if (v <= n / 2) count[v] = 0;
    }
    warp.sync();
  }

  HD void occupy_bonds(const i64* keys, i32 start, i32 stop) {
    auto edge_at = [&](i32 place) { return place < stop ? keys[run.item(place)] : 0; };
    for (i64 edge = edge_at(start + warp.lane()); start < stop && largest.s1 < n; start += Warp::width) {
      const i64 ahead = edge_at(start + Warp::width + warp.lane());  // in flight during the merges
      join(first_of(edge), second_of(edge), start);
      edge = ahead;
    }
    record_through(stop);
  }

  HD void occupy_sites(const i64* indptr, const i32* indices, i32 start, i32 stop) {
    for (; start < stop; start += Warp::width) {
      const i32 own = start + warp.lane() < stop ? run.item(start + warp.lane()) : 0;
      const i32 own_lo = (i32)indptr[own], own_hi = (i32)indptr[own + 1];
      auto neighbour = [&](i32 k, i32 skipped) {
        const i32 p = warp.from_lane(own_lo, k) + skipped + warp.lane();
        return p < warp.from_lane(own_hi, k) ? indices[p] : -1;
      };
      i32 ahead = neighbour(0, 0);
      ROLLED for (i32 k = 0; k < lesser(Warp::width, stop - start); ++k) {
        const i32 v = warp.from_lane(own, k), degree = warp.from_lane(own_hi - own_lo, k);
        i32 w = ahead;
        ahead = neighbour((k + 1) % Warp::width, 0);
        record_through(start + k);
        warp.sync();
        if (warp.lane() == 0) parent[v] = -1;
        ROLLED for (i32 skipped = 0; skipped < degree; skipped += Warp::width) {
          if (skipped) w = neighbour(k, skipped);
          warp.sync();
          join(v, w >= 0 && parent[w] != VACANT ? w : v, -Warp::width);
        }
      }
    }
    record_through(stop);
  }

 private:
  static constexpr Index VACANT = sizeof(Index) == 2 ? -0x8000 : -0x7fffffff - 1;
  static constexpr i32 NEVER = 0x7fffffff;

  const Warp warp;
  const Run run;
  const i32 n, items;
  const bool site, spans;
  i32* const count;     // [N / 2 + 1] clusters of each size from 2: no second largest is larger
  Index* const parent;  // [N]
  i32 next;             // checkpoint
  const i32 stop_at;
  i32 due;  // the items occupied at the next checkpoint

  // Lane l's edge is occupied after start + l others.
  HD void join(i32 u, i32 v, i32 start) {
    warp.sync();
    i32 a = u, b = v, above_a = parent[a], above_b = parent[b];
    while (!is_root(above_a & above_b)) {
      if (!is_root(above_a)) above_a = parent[a = above_a];
      if (!is_root(above_b)) above_b = parent[b = above_b];
    }
    warp.sync();
    if (a != u) store_shared(parent + u, (Index)a);
    if (b != v) store_shared(parent + v, (Index)b);
    for (u32 pending; (pending = warp.ballot(a != b));) {
      const int lane = __ffs(pending) - 1;
      const i32 first = warp.from_lane(a, lane), second = warp.from_lane(b, lane);
      const i32 size_a = -warp.from_lane(above_a, lane), size_b = -warp.from_lane(above_b, lane), size = size_a + size_b;
      record_through(start + lane);
      const i32 kept = size_a >= size_b ? first : second, gone = first ^ second ^ kept;
      if (a == first || a == second) a = kept, above_a = -size;
      if (b == first || b == second) b = kept, above_b = -size;
      if (warp.lane() == 0) parent[gone] = (Index)kept, parent[kept] = (Index)-size;
      const i32 counted = warp.lane() == 0 ? size_a : warp.lane() == 1 ? size_b : size;
      if (warp.lane() < 3 && counted > 1 && counted <= n / 2) atomic_add(count + counted, warp.lane() == 2 ? 1 : -1);
      largest.merge(size_a, size_b);
    }
  }

  HD i32 root(i32 v) const {
    while (!is_root(parent[v])) v = parent[v];
    return v;
  }

  HD void record_through(i32 occupied) {
    while (due <= occupied) {
      const i32 after = next + 1 < stop_at ? run.checkpoints[next + 1] : NEVER;
      warp.sync();
      for (largest.s2 = lesser(largest.s2, greater(n / 2, 1)); largest.s2 > 1; largest.s2 = greater(largest.s2 - Warp::width, 1)) {
        const i32 size = largest.s2 - warp.lane();
        if (const u32 found = warp.ballot(size > 1 && load_shared(count + size) > (size == largest.s1))) {
          largest.s2 -= __ffs(found) - 1;
          break;
        }
      }
      if (warp.lane() == 0 && spans) run.record(next, root(n - 1) == root(n - 2), 0);
      else if (warp.lane() == 0) largest.record(run, next, site ? due : n);
      ++next, due = after;
    }
  }
};

template <class Index>
HD void percolate_by_warp(Warp warp, i64 slot, const Job& job, const i64* keys, const i64* indptr, const i32* indices,
                          const i32* orders, const i32* checkpoints, i64 first_run, i64 end_run, i64 start_at,
                          i64 stop_at, Largest* saved, i32* count, Index* parent, i64* sums) {
  for (i64 number = first_run + slot; number < end_run; number += job.slots) {
    const Run run(job, number, first_run, orders, checkpoints, sums);
    WarpRun<Index> shared(warp, job, run, count, parent, start_at, stop_at);
    const i32 start = start_at ? run.checkpoints[start_at - 1] : 0;
    if (start_at == 0) shared.reset();
    else shared.largest = *saved;
    if (job.site) shared.occupy_sites(indptr, indices, start, run.checkpoints[stop_at - 1]);
    else shared.occupy_bonds(keys, start, run.checkpoints[stop_at - 1]);
    warp.sync();
    if (saved && warp.lane() == 0) *saved = shared.largest;
  }
}

// The most nodes for which a block's eight forests fit in the 48 kB of shared memory that every GPU gives it.
constexpr i32 SHARED_NODES = 1532;

// Arguments are those of percolate_alone. A launch makes whole runs.
KERNEL(Warp, gpu_only)
percolate_small(Team warp, i64 slot,
   const i64* settings, MAYBE const i64* keys, MAYBE const i64* indptr, MAYBE const i32* indices,
   MAYBE const i32* orders, const i32* checkpoints, i64 first_run, i64 end_run, i64 start_at, i64 stop_at,
   i32* scratch, i64* sums) {
  __shared__ i32 pool[Block::warps * (SHARED_NODES + 4)];
  const Job& job = *(const Job*)settings;
  i32* count = pool + threadIdx.x / Warp::width * (SHARED_NODES + 4);
  short* parent = (short*)(count + (i32)job.n / 2 + 1);
  percolate_by_warp(warp, slot, job, keys, indptr, indices, orders, checkpoints, first_run, end_run, 0, stop_at,
                    nullptr, count, parent, sums);
}

// The same with the forest in scratch, which is [slots] WarpScratch.
KERNEL(Warp, gpu_only)
percolate_medium(Team warp, i64 slot,
   const i64* settings, MAYBE const i64* keys, MAYBE const i64* indptr, MAYBE const i32* indices,
   MAYBE const i32* orders, const i32* checkpoints, i64 first_run, i64 end_run, i64 start_at, i64 stop_at,
   i32* scratch, i64* sums) {
  const Job& job = *(const Job*)settings;
  const WarpScratch parts{scratch_row(scratch, slot, job.words), job.n};
  percolate_by_warp(warp, slot, job, keys, indptr, indices, orders, checkpoints, first_run, end_run, start_at, stop_at,
                    parts.saved, parts.count, parts.parent, sums);
}

#endif
