// Percolation runs for a batch. batch_peaks.cuh reads their sums.

constexpr i32 GROUPS = 64;

// What the runs of one graph need. Graphs with as many items share the tables.
struct Trial {
  i64 member, seed;
  i64 sums_at;            // its sums are [GROUPS, points, 4]
  i64 points_at, points;  // its checkpoints
  i64 grid_at, grid;      // its values of p
  i64 weights_at;
};

// The checkpoints that runs record after a pilot: opening … reach − 1.
struct Window {
  i32 opening, reach;
};

// For bonds on the CPU.
struct SmallScratch : Scratch {
  i64 n, edges;
  u16* parent = take<u16>(n);
  u16* size = take<u16>(n);
  u16* count = take<u16>(n + 1);
  u16* tree = take<u16>(n);
  u16* tree_edge = take<u16>(n);
  u16* other_edges = take<u16>(edges);
};

// Room for whichever layout the device and the kind of run call for. A team takes that one alone.
struct GroupScratch : Scratch {
  i64 n, edges;
  i64 cpu_words = greater(words_of<SmallScratch>(n, edges), words_of<LoneScratch>(n, n, n, true));
  i32* either = take<i32>(greater(cpu_words, words_of<WarpScratch>(n)));
};

// Runs first, first + GROUPS, … before `end`, on one graph and up to checkpoint `reach`.
struct Group {
  const Job& job;
  const i64 *keys, *indptr;
  const i32 *indices, *checkpoints;
  i64* sums;
  i64 first, end, reach;

  HD Run run(i64 number) const { return Run(job, number, 0, nullptr, checkpoints, sums); }
};

#ifndef __CUDACC__
// Bonds go one by one here: on a small forest, most roots that a LoneRun finds ahead are stale when it comes to them.
class SmallRuns {
 public:
  HD SmallRuns(const Group& group, const SmallScratch& parts)
      : job(group.job), keys(group.keys), n((i32)job.n), reach((i32)group.reach), parent(parts.parent),
        size(parts.size), count(parts.count), tree(parts.tree), tree_edge(parts.tree_edge),
        other_edges(parts.other_edges) {
    if (!job.opening) return;
    for (i32 v = 0; v < n; ++v) {
      tree[v] = (u16)lesser(group.indices[group.indptr[v]], v);
      tree_edge[v] = 0;
    }
    for (i32 e = 0; e < job.items; ++e) {
      const i32 high = second_of(keys[e]);
      (tree[high] == first_of(keys[e]) ? tree_edge[high] : other_edges[others++]) = (u16)e;
    }
  }

  HD void make(const Run& run) {
    for (i32 v = 0; v < n; ++v) parent[v] = (u16)v, size[v] = !job.opening, count[v + 1] = 0;
    const i32 start = run.checkpoints[job.opening];
    Largest largest = job.opening ? occupy_in_bulk(run, start) : Largest{1, 1};
    u32 item[BATCH];
    i64 edge[BATCH];
    for (i32 k = (i32)job.opening, at = start, drawn = start; k < reach; ++k) {
      for (const i32 due = run.checkpoints[k]; at < due && largest.s1 < n; ++at) {
        if (at == drawn) {
          const int more = lesser(BATCH, run.checkpoints[reach - 1] - at);
          for (int j = 0; j < more; ++j) item[j] = at + j;
          run.permutation.map<false>(item, more);
          for (int j = 0; j < more; ++j) edge[j] = keys[item[j]];
          drawn += more;
        }
        join(edge[(u32)(at - start) % BATCH], largest);
      }
      while (largest.s2 > 1 && count[largest.s2] <= (largest.s2 == largest.s1)) --largest.s2;
      run.record(k, largest.s1, n > largest.s1 ? largest.s2 : 0);
    }
  }

 private:
  const Job& job;
  const i64* keys;
  const i32 n, reach;
  u16 *UNALIASED parent, *UNALIASED size, *UNALIASED count;
  u16 *tree, *tree_edge, *other_edges;  // node v hangs from its lowest neighbour, if that is lower than v
  i32 others = 0;

  // A root is its own parent, so three steps, which nearly always reach it, take no branch.
  HD void join(i64 edge, Largest& largest) {
    const u32 u = first_of(edge), v = second_of(edge);
    u32 a = parent[parent[parent[u]]], b = parent[parent[parent[v]]];
    while ((parent[a] ^ a) | (parent[b] ^ b)) a = parent[a], b = parent[b];
    parent[u] = (u16)a, parent[v] = (u16)b;
    if (a == b) return;
    const i32 size_a = size[a], size_b = size[b];
    parent[a] = parent[b] = (u16)select_negative(size_a - size_b, b, a), size[a] = size[b] = (u16)(size_a + size_b);
    --count[size_a], --count[size_b], ++count[size_a + size_b];
    if (size_a + size_b > largest.s2) largest.merge(size_a, size_b);
  }

  // As LoneRun's.
  HD Largest occupy_in_bulk(const Run& run, u32 stop) {
    u32 place[BATCH + 1];
    for (i32 first = 0; first < n; first += BATCH) {
      const int nodes = lesser(BATCH, n - first);
      for (int k = 0; k < nodes; ++k) place[k] = tree_edge[first + k];
      run.permutation.map<true>(place, nodes);
      for (int k = 0; k < nodes; ++k) place[k] = first + k + ((tree[first + k] - first - k) & -(i32)(place[k] < stop));
      for (int k = 0; k < nodes; ++k) place[k] = parent[first + k] = parent[place[k]];
      for (int k = 0; k < nodes; ++k) ++size[place[k]];
    }
    i32 s1 = 1;
    for (i32 first = 0; first < n; first += BATCH) {
      int roots = 0;
      for (i32 v = first; v < lesser(first + BATCH, n); ++v) place[roots] = size[v], roots += size[v] > 1;
      for (int k = 0; k < roots; ++k) ++count[place[k]], s1 = greater(s1, (i32)place[k]);
    }
    Largest largest{s1, s1};
    for (i32 first = 0; first < others; first += BATCH) {
      const int edges = lesser(BATCH, others - first);
      for (int k = 0; k < edges; ++k) place[k] = other_edges[first + k];
      run.permutation.map<true>(place, edges);
      int occupied = 0;
      for (int k = 0; k < edges; ++k) {
        const bool is_early = place[k] < stop;
        place[occupied] = other_edges[first + k], occupied += is_early;
      }
      for (int k = 0; k < occupied; ++k) join(keys[place[k]], largest);
    }
    return largest;
  }
};

HD void make_runs(Solo, const Group& group, Scratch memory) {
  const Job& job = group.job;
  if (!job.site) {
    const SmallScratch parts{memory, job.n, job.items};
    SmallRuns runs(group, parts);
    for (i64 number = group.first; number < group.end; number += GROUPS) runs.make(group.run(number));
    return;
  }
  const LoneScratch parts{memory, job.n, job.nodes, job.items, job.site};
  *parts.saved = {{(i32)job.nodes}};  // A reset clears the counts up to the largest cluster of the last run.
  for (i64 number = group.first; number < group.end; number += GROUPS) {
    const Run run = group.run(number);
    LoneRun lone(job, run, parts, 0, group.reach);
    lone.reset();
    lone.occupy_sites(group.indptr, group.indices, 0, run.checkpoints[group.reach - 1]);
  }
}
#else
HD void make_runs(Warp warp, const Group& group, Scratch memory) {
  const WarpScratch parts{memory, group.job.n};
  for (i64 number = group.first; number < group.end; number += GROUPS) {
    const Run run = group.run(number);
    WarpRun<i32> shared(warp, group.job, run, parts.count, parts.parent, 0, group.reach);
    shared.reset();
    if (group.job.site) shared.occupy_sites(group.indptr, group.indices, 0, run.checkpoints[group.reach - 1]);
    else shared.occupy_bonds(group.keys, 0, run.checkpoints[group.reach - 1]);
  }
}
#endif

// An item is one group of runs on one graph, so its row of the sums stays in the cache. Run 0 begins the sums anew.
KERNEL(Warp, wide)
run_groups(Team team, i64 item,
           const i64* trials,  // [trials] Trial
           const i64* members, const i64* keys, const i64* indptr, const i32* indices,  // from keep_largest
           const i32* checkpoints,
           const i32* windows,  // [trials] Window
           i64 site, i64 first_run, i64 end_run,
           i32* scratch, i64 words,  // [workers] GroupScratch
           i64* sums) {
  const Trial trial = ((const Trial*)trials)[item / GROUPS];
  const Member graph = ((const Member*)members)[trial.member];
  const Window window = ((const Window*)windows)[item / GROUPS];
  Job job{};
  job.n = job.nodes = graph.n, job.items = site ? graph.n : graph.m, job.site = site, job.seed = trial.seed;
  job.points = trial.points, job.opening = window.opening, job.rows = GROUPS, job.columns = 4;
  sums += trial.sums_at;
  team.sync();
  if (first_run == 0) EACH(k, 4 * trial.points) sums[item % GROUPS * 4 * trial.points + k] = 0;
  const Group group{job, keys + graph.edges_at, indptr + graph.nodes_at, indices + 2 * graph.edges_at,
                    checkpoints + trial.points_at, sums, first_run + item % GROUPS, end_run, window.reach};
  make_runs(team, group, scratch_row(scratch, team.worker, words));
}
