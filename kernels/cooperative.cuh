// Percolation runs, a whole team for each. The sums equal those of newman_ziff.cuh bit for bit.
//
// Between two checkpoints the order of unions does not matter, so the lanes make them at once in the
// lock-free union-find. Sizes follow in a second phase: each root that was hooked adds its size to its new
// root. The updates to the count of clusters by size then telescope, in whatever order they land.

// Arguments are those of percolate_alone, but scratch is [slots, 4N + 32].
KERNEL(Block)
percolate_together(Team team, i64 slot,
                   const i64* keys, const i64* indptr, const i32* indices, const i32* checkpoints,
                   i64 n, i64 n_checkpoints, i64 site, i64 seed, i64 first_run, i64 end_run, i64 slots, i64 start_at, i64 stop_at,
                   i64 rows, i32* scratch, i64* sums) {
  i32* parent = scratch + slot * (4 * n + 32);  // [N]
  i32* size = parent + n;                       // [N] 0 for a vacant site
  i32* hooked = size + n;                       // [N] roots, in the order they were hooked
  i32* count = hooked + n;                      // [N + 1] clusters of each size
  i32* saved = count + n + 1;                   // the length of `hooked`, then s1 and below
  const int lane = team.lane();

  for (i64 run = first_run + slot; run < end_run; run += slots) {
    team.sync();
    if (start_at == 0) {
      for (i32 v = lane; v < n; v += Team::width) {
        parent[v] = v;
        size[v] = !site;
        count[v + 1] = v == 0 && !site ? (i32)n : 0;
      }
      if (lane == 0) saved[0] = 0, saved[1] = !site, saved[2] = 1;
    }
    team.sync();
    const Permutation order(seed, run, checkpoints[n_checkpoints - 1]);
    i32 merged = saved[0], s1 = saved[1];
    i32 below = saved[2];  // no cluster smaller than s1 is larger than this
    auto join = [&](i32 u, i32 v) {
      const i32 root = shared_union(parent, u, v);
      if (root >= 0) hooked[atomic_add(saved, 1)] = root;
    };

    for (i64 k = start_at; k < stop_at; ++k) {
      const i32 begin = k ? checkpoints[k - 1] : 0, end = checkpoints[k];
      team.sync();
      if (site) {
        for (i32 m = begin + lane; m < end; m += Team::width) size[order(m)] = 1;
        if (lane == 0) count[1] += end - begin;
        team.sync();
        for (i32 m = begin + lane / 8; m < end; m += (Team::width + 7) / 8) {  // eight lanes share a row
          const i32 v = order(m);
          for (i64 p = indptr[v] + lane % 8; p < indptr[v + 1]; p += lesser(Team::width, 8))
            if (size[indices[p]]) join(v, indices[p]);
        }
      } else {
        for (i32 m = begin + lane; m < end; m += Team::width) {
          const i64 key = keys[order(m)];
          join(first_of(key), second_of(key));
        }
      }
      team.sync();

      const i32 total = saved[0], old_s1 = s1;
      s1 = greater(s1, (i32)(end > 0));
      for (i32 h = merged + lane; h < total; h += Team::width) {
        const i32 added = size[hooked[h]], before = atomic_add(size + shared_root(parent, hooked[h]), added);
        atomic_add(count + added, -1);
        atomic_add(count + before, -1);
        atomic_add(count + before + added, 1);
        s1 = greater(s1, before + added);
      }
      s1 = team.max(s1);
      team.sync();

      if (0 < old_s1 && old_s1 < s1 && count[old_s1] > 0) below = greater(below, old_s1);
      for (i32 h = merged + lane; h < total; h += Team::width) {
        const i32 grown = size[shared_root(parent, hooked[h])];
        if (grown < s1) below = greater(below, grown);
      }
      merged = total;
      i32 second = 0;
      for (i32 top = lesser(team.max(below), s1 - 1); top > 0 && second == 0; top -= Team::width)
        second = team.max(top > lane && count[top - lane] > 0 ? top - lane : 0);
      below = greater(second, 1);  // a lone site may appear at any time
      if (lane == 0) record(sums + (run % rows * n_checkpoints + k) * 4, s1, s1 > 0 && count[s1] > 1 ? s1 : second);
    }
    team.sync();
    if (lane == 0) saved[1] = s1, saved[2] = below;
  }
}
