// Percolation runs on a GPU, a block for each.
//
// Between two checkpoints the order of unions does not matter, so the lanes make them at once in the lock-free
// union-find. Sizes follow in a second step: each root that was hooked adds its size to its new root. The updates to
// the count of clusters by size then telescope, in whatever order they land.

#ifdef __CUDACC__

// Each step may begin once every lane of the run has ended the one before.
struct SharedRun {
  const Job& job;
  const Run& run;
  const i32 lane, lanes;
  SharedProgress* saved;
  i32 *parent, *size, *hooked, *count;

  HD SharedRun(const Job& job, const Run& run, const SharedScratch& parts, i32 lane, i32 lanes)
      : job(job), run(run), lane(lane), lanes(lanes), saved(parts.saved), parent(parts.parent), size(parts.size),
        hooked(parts.hooked), count(parts.count) {}

  HD void reset() const {
    for (i64 v = lane; v < job.n; v += lanes) parent[v] = (i32)v, size[v] = !job.site || v >= job.items, count[v + 1] = 0;
    if (lane == 0) *saved = {0, 0, 1, 1, 1};
  }

  HD void occupy(i32 begin, i32 end) const {
    for (i64 m = (i64)begin + lane; m < end; m += lanes) size[run.item((i32)m)] = 1;
  }

  HD void join(i32 u, i32 v) const {
    const i32 root = shared_union(parent, u, v);
    if (root >= 0) hooked[atomic_add(&saved->hooked, 1)] = root;
  }

  HD void connect(const i64* keys, const i64* indptr, const i32* indices, i32 begin, i32 end) const {
    if (!job.site) {
      for (i64 m = (i64)begin + lane; m < end; m += lanes) {
        const i64 key = keys[run.item((i32)m)];
        join(first_of(key), second_of(key));
      }
      return;
    }
    for (i64 m = (i64)begin + lane / 8; m < end; m += lanes / 8) {  // eight lanes share a row
      const i32 v = run.item((i32)m);
      for (i64 p = indptr[v] + lane % 8; p < indptr[v + 1]; p += 8)
        if (size[indices[p]]) join(v, indices[p]);
    }
  }

  HD void move_sizes() const {
    i32 s1 = 0;
    i64 pairs = 0;
    for (i64 h = (i64)saved->merged + lane, total = load_shared(&saved->hooked); h < total; h += lanes) {
      const i32 added = load_shared(size + hooked[h]), before = atomic_add(size + shared_root(parent, hooked[h]), added);
      if (added > 1) atomic_add(count + added, -1);
      if (before > 1) atomic_add(count + before, -1);
      atomic_add(count + before + added, 1);
      s1 = greater(s1, before + added), pairs += (i64)before * added;
    }
    if (job.rest && pairs) atomic_add(&saved->pairs, pairs);
    if (s1 > saved->old_s1) atomicMax(&saved->s1, s1);
  }

  HD void find_runner_up() const {
    const i32 s1 = load_shared(&saved->s1);
    i32 below = saved->old_s1 < s1 && load_shared(count + saved->old_s1) > 0 ? saved->old_s1 : 1;
    for (i64 h = (i64)saved->merged + lane, total = load_shared(&saved->hooked); h < total; h += lanes) {
      const i32 grown = load_shared(size + shared_root(parent, hooked[h]));
      if (grown < s1) below = greater(below, grown);
    }
    if (below > load_shared(&saved->below)) atomicMax(&saved->below, below);
  }

  HD void record(Block team, i64 checkpoint) const {
    const i32 s1 = load_shared(&saved->s1);
    i32 second = 0;
    for (i32 top = lesser(load_shared(&saved->below), s1 - 1); top > 1 && second == 0; top -= Block::width)
      second = team.max(top - team.lane() > 1 && load_shared(count + top - team.lane()) > 0 ? top - team.lane() : 0);
    team.sync();
    if (team.lane() != 0) return;
    second = greater(second, 1);
    saved->merged = load_shared(&saved->hooked), saved->old_s1 = s1, saved->below = second;
    if (checkpoint < job.opening) return;
    if (job.spans) return run.record(checkpoint, shared_root(parent, (i32)job.n - 1) == shared_root(parent, (i32)job.n - 2), 0);
    const Largest largest{s1, s1 > 1 && load_shared(count + s1) > 1 ? s1 : second, load_shared(&saved->pairs)};
    largest.record(run, checkpoint, job.site ? run.checkpoints[checkpoint] : job.n);
  }
};

// Arguments are those of percolate_alone, but scratch is [slots] SharedScratch.
KERNEL(Block, gpu_only)
percolate_large(Team team, i64 slot,
   const i64* settings, MAYBE const i64* keys, MAYBE const i64* indptr, MAYBE const i32* indices,
   MAYBE const i32* orders, const i32* checkpoints, i64 first_run, i64 end_run, i64 start_at, i64 stop_at,
   i32* scratch, i64* sums) {
  const Job& job = *(const Job*)settings;
  for (i64 number = first_run + slot; number < end_run; number += job.slots) {
    const Run run(job, number, first_run, orders, checkpoints, sums);
    const SharedScratch parts{scratch_row(scratch, slot, job.words), job.n};
    const SharedRun shared(job, run, parts, team.lane(), Block::width);
    team.sync();
    if (start_at == 0) shared.reset();
    // The checkpoints before the opening are passed in one step.
    for (i64 k = greater(start_at, lesser(job.opening, stop_at - 1)), done = start_at; k < stop_at; done = ++k) {
      const i32 begin = done ? run.checkpoints[done - 1] : 0, end = run.checkpoints[k];
      team.sync();
      if (!job.site && shared.saved->old_s1 == job.n) {  // nothing is left to join
        for (k = greater(k, job.opening) + team.lane(); k < stop_at && !job.rest; k += Block::width) run.record(k, job.spans ? 1 : job.n, 0);
        break;
      }
      if (job.site) shared.occupy(begin, end), team.sync();
      shared.connect(keys, indptr, indices, begin, end), team.sync();
      shared.move_sizes(), team.sync();
      shared.find_runner_up(), team.sync();
      shared.record(team, k);
    }
  }
}

#endif
