// Percolation runs on the CPU, a thread for each.
//
// Mispredicted branches and dependent loads would cost more than all the rest. So edges go through the union-find in
// batches, in short loops with neither: drop those inside a cluster, find roots, merge, and only then count sizes.

#ifndef __CUDACC__

constexpr int BATCH = 256;
// Above this, a bit for each member of the giant is worth keeping, to spare a look at the forest.
constexpr i64 UNCACHED_NODES = 200000;

// `sign < 0 ? a : b`, in a form that compilers do not turn into a branch.
HD i64 select_negative(i64 sign, i64 a, i64 b) {
#if defined(__GNUC__) && defined(__x86_64__)
  asm("test %1, %1\n\tcmovs %2, %0" : "+r"(b) : "r"(sign), "r"(a) : "cc");
  return b;
#else
  return b ^ ((a ^ b) & sign >> 63);
#endif
}

class LoneRun {
 public:
  HD LoneRun(const Job& job, const Run& run, const LoneScratch& parts, i64 start_at, i64 stop_at)
      : job(job), run(run), saved(*parts.saved), parent(parts.parent), count(parts.count), marks(parts.marks),
        members(parts.members), wanted(parts.wanted), next(greater(start_at, job.opening)), stop_at(stop_at) {}

  HD void reset() {
    for (i64 size = 0; size <= saved.largest.s1; ++size) count[size] = 0;
    for (i64 v = 0; v <= job.n; ++v) parent[v] = -1;
    if (job.site)
      for (i64 v = 0; v < job.n; ++v) marks[v] = v < job.items ? VACANT : OCCUPIED;
    saved = {{1, 1}, -1, 0, 0};
  }

  // Node n stands for every leaf, which needs no place of its own: it is met once, as the second end of its edge.
  HD void occupy_bonds(const i64* keys, i32 start, i32 stop, bool may_sieve) {
    u32 item[BATCH + 128];
    while (start < stop && saved.largest.s1 < job.nodes) {
      // A sieve pays once the share of edges that join clusters is well below the share that has been passed.
      if (may_sieve && !saved.sieved && 4 * (i64)saved.largest.s1 > job.nodes && 2 * (i64)start < job.items &&
          4 * (BATCH - saved.wasted) * job.items < (i64)start * BATCH)
        sieve(keys);
      if (job.n > UNCACHED_NODES && saved.wasted > BATCH / 4) follow_largest();
      int size = 0;
      const i32 end = job.spans ? lesser(stop, run.checkpoints[next]) : stop;
      if (saved.sieved) {
        for (; size < BATCH && start < end; start = lesser((i64)end, ((i64)start | 63) + 1)) {
          u64 bits = wanted[start >> 6] >> (start & 63);
          if (end - start < 64) bits &= (1ull << (end - start)) - 1;
          for (; bits; bits &= bits - 1) when[size++] = start + lowest_bit(bits) + 1;
        }
      } else {
        size = lesser(BATCH, end - start);
        for (int k = 0; k < size; ++k) when[k] = start + k + 1;
        start += size;
      }
      for (int k = 0; k < size; ++k) item[k] = run.given ? run.given[when[k] - 1] : when[k] - 1;
      if (!run.given) run.permutation.map<false>(item, size);
      for (int k = 0; k < size; ++k) edge[k] = keys[item[k]];
      join(size);
      record_through(start);
    }
    record_through(stop);
  }

  // A site brings its edges to occupied neighbours. Those that are known to be with the anchor count as one.
  HD void occupy_sites(const i64* indptr, const i32* indices, i32 start, i32 stop) {
    u32 item[BATCH];
    for (int sites; start < stop; start += sites) {
      sites = lesser(BATCH, (job.spans ? lesser(stop, run.checkpoints[next]) : stop) - start);
      for (int k = 0; k < sites; ++k) item[k] = run.given ? run.given[start + k] : start + k;
      if (!run.given) run.permutation.map<false>(item, sites);
      i32 row[BATCH + 8][2] = {};
      for (int k = 0; k < sites; ++k) row[k][0] = (i32)indptr[item[k]], row[k][1] = (i32)indptr[item[k] + 1];
      const i64 anchor = greater(saved.anchor, 0);
      u8* const state = marks;
      int size = 0;
      for (int k = 0; k < sites; ++k) {
        prefetch(indices + row[k + 8][0]);
        const i64 own = pack(item[k], 0);
        u32 seen = 0;
        for (i64 p = row[k][0], end = row[k][1]; p < end || size > BATCH;) {
          if (size > BATCH) join(size), size = 0;
          const int before = size;
          for (const i64 last = lesser(end, p + BATCH - 32); p < last; ++p) {
            const u32 found = state[indices[p]];
            edge[size] = own | indices[p];
            size += found & OCCUPIED;
            seen |= found;
          }
          for (int at = before; at < size; at += 16)
            for (int lane = 0; lane < 16; ++lane) when[at + lane] = start + k + 1;
        }
        edge[size] = own | anchor, when[size] = start + k + 1;
        size += seen / ANCHORED;
        state[item[k]] = OCCUPIED + seen / ANCHORED;
      }
      join(size);
      record_through(start + sites);
      follow_largest();
    }
    record_through(stop);
  }

  // Everything before place `stop` at once, as its order does not matter. Node v hangs from tree[v] ≤ v by the edge
  // tree_edges[v], so one sweep labels the clusters of the tree. Roads have few other edges.
  HD void occupy_in_bulk(const i32* tree, const i32* tree_edges, const i32* other_edges, const i64* other_keys, i64 others, i32 stop) {
    u32 place[BATCH + 1];
    i32* const label = parent;
    i32* const size = count;
    for (i32 first = 0; first < job.n; first += BATCH) {
      const int nodes = (int)lesser((i64)BATCH, job.n - first);
      for (int k = 0; k < nodes; ++k) place[k] = tree_edges[first + k];
      run.permutation.map<true>(place, nodes);
      for (int k = 0; k < nodes; ++k) place[k] = place[k] < (u32)stop ? tree[first + k] : first + k;
      for (int k = 0; k < nodes; ++k) label[first + k] = first + k;
      for (int k = 0; k < nodes; ++k) ++size[label[first + k] = label[place[k]]];
    }
    for (i32 v = 0; v < job.n; ++v) {
      const i32 members = size[v];
      label[v] = members ? -members : label[v];
      size[v] = 0;
    }
    i32 s1 = 1;
    for (i32 first = 0; first < job.n; first += BATCH) {
      int roots = 0;
      for (i32 v = first; v < lesser((i64)first + BATCH, job.n); ++v) place[roots] = -label[v], roots += label[v] < -1;
      for (int k = 0; k < roots; ++k) ++count[place[k]], s1 = greater(s1, (i32)place[k]);
    }
    saved.largest = {s1, s1};
    for (i64 first = 0; first < others; first += BATCH) {
      const int edges = (int)lesser((i64)BATCH, others - first);
      for (int k = 0; k < edges; ++k) place[k] = other_edges[first + k];
      run.permutation.map<true>(place, edges);
      int occupied = 0;
      for (int k = 0; k < edges; ++k) edge[occupied] = other_keys[first + k], occupied += place[k] < (u32)stop;
      for (int k = 0; k < occupied; ++k) when[k] = 0;
      join(occupied);
    }
  }

 private:
  static constexpr u8 VACANT = 0, OCCUPIED = 1, ANCHORED = 2;

  const Job job;
  const Run run;
  LoneProgress& saved;
  i32* const parent;
  i32* const count;
  u8* const marks;
  u64* const members;
  u64* const wanted;
  i64 next;  // checkpoint
  const i64 stop_at;
  i64 edge[2 * BATCH + 16];
  i32 when[2 * BATCH + 16];  // the items that are occupied once each edge is

  HD i64 up(i64 v) const { return select_negative(parent[v], v, parent[v]); }

  HD i32 root(i32 v) const {
    while (!is_root(parent[v])) v = parent[v];
    return v;
  }

  // Joins the ends of the first `size` edges, and records the checkpoints among them.
  HD void join(int size) {
    i32* const parent = this->parent;
    u64* const in_giant = members;
    i32 a[2 * BATCH + 16], b[2 * BATCH + 16], which[2 * BATCH + 16];
    const bool by_bits = !job.site && saved.anchor >= 0;
    const i64 giant = saved.anchor >= 0 ? root(saved.anchor) : -1;
    i64 kept = 0, joining = 0, merged = 0;
    if (by_bits) {
      for (i64 k = 0; k < size; ++k) which[kept] = (i32)k, kept += !has_both(in_giant, edge[k]);
      for (i64 j = 0; j < kept; ++j) prefetch(parent + first_of(edge[which[j]])), prefetch(parent + second_of(edge[which[j]]));
    } else if (saved.wasted > BATCH / 4) {
      for (i64 k = 0; k < size; ++k) {
        which[kept] = (i32)k;
        kept += (parent[first_of(edge[k])] & 0x7fffffff) != parent[second_of(edge[k])];  // a root equals no one
      }
    } else {
      for (; kept < size; ++kept) which[kept] = (i32)kept, prefetch(parent + first_of(edge[kept])), prefetch(parent + second_of(edge[kept]));
    }
    for (i64 j = 0; j < kept; ++j) {  // three steps nearly always reach the root
      const i64 k = which[j], u = edge[k] >> 31, v = edge[k] & 0x7fffffff, above_u = parent[u], above_v = parent[v];
      const i64 first = up(up(select_negative(above_u, u, above_u))), second = up(up(select_negative(above_v, v, above_v)));
      parent[u] = (i32)select_negative(above_u, above_u, first);
      parent[v] = (i32)select_negative(above_v, above_v, second);
      if (by_bits) in_giant[u >> 6] |= (u64)(first == giant) << (u & 63), in_giant[v >> 6] |= (u64)(second == giant) << (v & 63);
      if (job.site) marks[v] = OCCUPIED + (second == giant);
      which[joining] = (i32)k, a[joining] = (i32)first, b[joining] = (i32)second;
      joining += first != second;
    }
    const i64 leaf = job.n;
    for (i64 j = 0; j < joining; ++j) {  // neither store's address waits for a load
      i64 first = a[j], second = b[j], minus_a = parent[first], minus_b = parent[second];
      if ((minus_a & minus_b) >= 0) {
        first = root((i32)first), second = root((i32)second);
        if (first == second) continue;
        minus_a = parent[first], minus_b = parent[second];
      }
      parent[first] = (i32)select_negative(minus_b - minus_a, second, minus_a + minus_b);
      parent[second] = (i32)select_negative(minus_b - minus_a, minus_a + minus_b, first);
      parent[leaf] = -1;
      a[merged] = (i32)-minus_a, b[merged] = (i32)-minus_b, which[merged++] = when[which[j]];
    }
    saved.wasted = (i32)(7 * saved.wasted + (size - merged) * BATCH / greater(size, 1)) / 8;
    Largest largest = saved.largest;
    i32* const count = this->count;
    for (i64 j = 0; j < merged;) {
      saved.largest = largest;
      if (!job.spans) record_through(which[j] - 1);
      largest = saved.largest;
      const i32 until = next < stop_at && !job.spans ? run.checkpoints[next] : 0x7fffffff;
      for (; j < merged && which[j] <= until; ++j) {
        --count[a[j]], --count[b[j]], ++count[a[j] + b[j]];
        largest.merge(a[j], b[j]);
      }
    }
    saved.largest = largest;
    if (merged) last_joined = first_of(edge[size - 1]);
  }

  i32 last_joined = 0;

  HD void record_through(i32 occupied) {
    Largest& largest = saved.largest;
    for (; next < stop_at && run.checkpoints[next] <= occupied; ++next) {
      while (largest.s2 > 1 && count[largest.s2] <= (largest.s2 == largest.s1)) --largest.s2;
      if (job.spans) run.record(next, root((i32)job.n - 1) == root((i32)job.n - 2), 0);
      else largest.record(run, next, job.site ? run.checkpoints[next] : job.nodes);
    }
  }

  // Moves the anchor to a cluster far larger than its own, when an edge has just led to one.
  HD void follow_largest() {
    const i32 found = root(last_joined), size = -parent[found];
    if (size < 32 || (saved.anchor >= 0 && size < -4 * (i64)parent[root(saved.anchor)])) return;
    if (!job.site) clear(members, job.n + 1);
    else if (saved.anchor >= 0)
      for (i64 v = 0; v < job.n; ++v) marks[v] = lesser(marks[v], OCCUPIED);
    saved.anchor = found;
  }

  static HD void clear(u64* bits, i64 count) {
    for (i64 word = 0; 64 * word < count; ++word) bits[word] = 0;
  }

  static HD bool has_both(const u64* bits, i64 key) {
    const i64 u = key >> 31, v = key & 0x7fffffff;
    return (bits[u >> 6] >> (u & 63)) & (bits[v >> 6] >> (v & 63)) & 1;
  }

  // Once most edges lie inside the giant, one pass in memory order marks the places of the others.
  HD void sieve(const i64* keys) {
    i32 giant = 0;
    while (parent[giant] != -saved.largest.s1) ++giant;
    u64* const UNALIASED in_giant = members;
    u64* const UNALIASED bits = wanted;
    clear(in_giant, job.n + 1);
    clear(bits, job.items);
    for (i64 v = 0; v < job.n; ++v) in_giant[v >> 6] |= (u64)(up(up(up(v))) == giant) << (v & 63);
    if (job.n > UNCACHED_NODES) saved.anchor = giant;
    u32 item[2 * BATCH + 64];
    for (i64 e = 0; e < job.items;) {
      int size = 0;
      while (size < BATCH && e < job.items)
        for (const i64 end = lesser(e + BATCH, job.items); e < end; ++e)
          item[size] = (u32)e, size += !has_both(in_giant, keys[e]);
      run.permutation.map<true>(item, size);
      for (int k = 0; k < size; ++k) bits[item[k] >> 6] |= 1ull << (item[k] & 63);
    }
    saved.sieved = 1;
  }
};

// Slot s makes runs first_run + s, first_run + s + slots, ... from checkpoint start_at up to stop_at. A launch that
// starts later than 0 goes on where the last one stopped, and so holds one run in each slot.
KERNEL(wide)
percolate_alone(Team, i64 slot,
                const i64* settings,           // Job
                MAYBE const i64* keys,         // [E], for bonds
                MAYBE const i64* indptr,       // [N + 1], for sites
                MAYBE const i32* indices,      // [2E], for sites
                MAYBE const i32* orders,       // [runs, items]
                const i32* checkpoints,        // [points], or [runs, points]
                MAYBE const i32* tree,         // [N], to reach the opening checkpoint in bulk
                MAYBE const i32* tree_edges,   // [N]
                MAYBE const i32* other_edges,  // [others]
                MAYBE const i64* other_keys,   // [others]
                i64 others, i64 may_sieve, i64 first_run, i64 end_run, i64 start_at, i64 stop_at,
                i32* scratch,  // [slots] LoneScratch, zeroed
                i64* sums) {   // [rows, points, 4]
  const Job job = *(const Job*)settings;
  const LoneScratch parts{scratch_row(scratch, slot, job.words), job.n, job.nodes, job.items, job.site};
  for (i64 first = first_run + slot; first < lesser(end_run, first_run + job.rows); first += job.slots)
  for (i64 number = first; number < end_run; number += job.rows) {  // one row of the sums at a time, while it is in the cache
    const Run run(job, number, first_run, orders, checkpoints, sums);
    LoneRun lone(job, run, parts, start_at, stop_at);
    i32 start = start_at ? run.checkpoints[start_at - 1] : 0;
    if (start_at == 0) lone.reset();
    if (start_at == 0 && tree) lone.occupy_in_bulk(tree, tree_edges, other_edges, other_keys, others, start = run.checkpoints[job.opening]);
    if (job.site) lone.occupy_sites(indptr, indices, start, run.checkpoints[stop_at - 1]);
    else lone.occupy_bonds(keys, start, run.checkpoints[stop_at - 1], may_sieve);
  }
}

#endif
