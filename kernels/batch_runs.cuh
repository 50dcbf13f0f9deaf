// Percolation runs for a batch, and from their sums the peaks with their intervals.
//
// These are the steps of gpunbt/percolation/_peak.py, in its order of additions. The binomial's weights come from the
// host, so every device gives the same bits.

constexpr i32 GROUPS = 64, RESAMPLES = 400;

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

struct Peak {
  f64 at, half;  // the interval's half-width; both are -1 if there is none
};

struct Peaks {
  Peak threshold, onset;
  f64 s1, s2;  // where S₂ is highest
  f64 are_enclosed;
};

HD f64 susceptibility(f64 s1, f64 square) { return s1 > 1e-200 ? greater(square - s1 * s1, 0.0) / s1 : 0; }

// The vertex of the parabola through the highest of some points and the two beside it.
template <class X, class Y> HD f64 vertex(i32 count, X x, Y y) {
  i32 top = 0;
  f64 highest = y(0);
  for (i32 k = 1; k < count; ++k)
    if (y(k) > highest) highest = y(top = k);
  if (top == 0 || top == count - 1) return x(top);
  const f64 x0 = x(top - 1), x1 = x(top), x2 = x(top + 1);
  const f64 rising = (y(top) - y(top - 1)) / (x1 - x0), falling = (y(top + 1) - y(top)) / (x2 - x1);
  return rising > falling ? (x0 + x1) / 2 + (x2 - x0) / 2 * rising / (rising - falling) : x1;
}

struct CurveScratch : Scratch {
  i64 points, grid;
  f64* s1 = take<f64>(grid);
  f64* s2 = take<f64>(grid);
  f64* chi = take<f64>(grid);
  f64* spare = take<f64>(grid);
  f64* moments = take<f64>(5 * points);                 // [5, points] three means and two errors
  f64* by_group = take<f64>(points * GROUPS);           // [points, GROUPS]
  f64* near = take<f64>(grid);                          // places in the grid
  f64* convolved = take<f64>(2 * grid * GROUPS);        // [2, grid, GROUPS]
  f64* resampled = take<f64>((grid + 1) * RESAMPLES);   // [grid + 1, RESAMPLES]
};

template <class Team> struct Curves {
  static constexpr int WIDE = ON_GPU ? 1 : 16;  // columns that a lane takes at once
  Team team;
  const i64* sums;
  i32 points, reach, grid;
  const f64 *p, *weights;
  const i32* bands;  // [grid, 3] the first checkpoint, the one past the last, and where the weights begin
  f64 *s1, *s2, *chi, *spare, *moments, *by_group, *near, *convolved, *resampled;

  HD Curves(Team team, const Trial& trial, Window window, const i64* all_sums, const f64* all_p, const i32* all_bands,
            const f64* all_weights, const CurveScratch& parts)
      : team(team), sums(all_sums + trial.sums_at), points((i32)trial.points), reach(window.reach),
        grid((i32)trial.grid), p(all_p + trial.grid_at), weights(all_weights + trial.weights_at),
        bands(all_bands + 3 * trial.grid_at), s1(parts.s1), s2(parts.s2), chi(parts.chi), spare(parts.spare),
        moments(parts.moments), by_group(parts.by_group), near(parts.near), convolved(parts.convolved),
        resampled(parts.resampled) {
    while (bands[3 * grid - 2] > reach) --grid;
    while (bands[0] < window.opening) bands += 3, ++p, --grid;
  }

  HD f64 sum(i32 group, i32 k, int column) const { return (f64)sums[4 * ((i64)group * points + k) + column]; }

  // Some columns of a table by checkpoint, at one p. Each band of weights ends with their total.
  template <int COLUMNS> HD void convolve(i32 at, const f64* values, i32 stride, i32 between, f64* means) const {
    const i32 lo = bands[3 * at], hi = bands[3 * at + 1];
    const f64* weight = weights + bands[3 * at + 2] - lo;
    f64 total[COLUMNS] = {};
    for (i32 k = lo; k < hi; ++k)
      for (int c = 0; c < COLUMNS; ++c) total[c] += weight[k] * values[k * stride + c * between];
    for (int c = 0; c < COLUMNS; ++c) means[c] = total[c] / weight[hi];
  }

  HD void average(i64 runs) const {
    team.sync();
    i64* totals = (i64*)by_group;
    EACH(at, 4 * reach) totals[at] = 0;
    for (i32 group = 0; group < GROUPS; ++group) EACH(at, 4 * reach) totals[at] += sums[4 * (i64)group * points + at];
    team.sync();
    EACH(k, reach) for (int c = 0; c < 3; ++c) moments[c * points + k] = (f64)totals[4 * k + c] / (f64)runs;
    team.sync();
    EACH(at, grid) {
      f64 means[3];
      convolve<3>(at, moments, 1, points, means);
      s1[at] = means[0], s2[at] = means[1], spare[at] = means[2], chi[at] = susceptibility(means[0], means[2]);
    }
    team.sync();
  }

  HD i32 top(const f64* curve) const {
    i32 best = 0;
    for (i32 at = 1; at < grid; ++at) best = curve[at] > curve[best] ? at : best;
    return best;
  }

  // From a pilot of one run in each group: the checkpoints for every p at which either curve may be high.
  HD Window needed_window(f64 clear) const {
    f64* errors = moments + 3 * points;
    EACH(k, points) {
      const f64 mean = moments[k], variance = moments[2 * points + k] - mean * mean;
      f64 of_s2 = 0, of_variance = 0;
      for (i32 group = 0; group < GROUPS; ++group) {
        const f64 second = sum(group, k, 1) - moments[points + k], first = sum(group, k, 0) - mean;
        of_s2 += second * second, of_variance += (first * first - variance) * (first * first - variance);
      }
      errors[k] = 4 * sqrt(of_s2 / (GROUPS * (GROUPS - 1))), errors[points + k] = 4 * sqrt(of_variance / (GROUPS * (GROUPS - 1)));
    }
    team.sync();
    const f64 high_s2 = clear * s2[top(s2)], high_chi = clear * chi[top(chi)];
    i32 first = grid, last = 0;
    EACH(at, grid) {
      f64 error[2];
      convolve<2>(at, errors, 1, points, error);
      if (s2[at] + error[0] >= high_s2 || susceptibility(s1[at], spare[at] + error[1]) >= high_chi) first = lesser(first, at), last = at;
    }
    first = -team.max(-first);
    return {bands[3 * greater(first - 3, 0)], bands[3 * lesser(team.max(last) + 2, grid - 1) + 1]};
  }

  // One column of the sums, for each group in the given order, at the `count` places of `near`.
  HD void convolve_groups(int column, const i32* order, i32 count, f64* out) const {
    const i32 lo = bands[3 * (i32)near[0]], hi = bands[3 * (i32)near[count - 1] + 1];
    team.sync();
    for (i32 j = 0; j < GROUPS; ++j) EACH(k, hi - lo) by_group[(lo + k) * GROUPS + j] = sum(order[j], lo + k, column);
    team.sync();
    EACH(unit, count * (GROUPS / WIDE)) convolve<WIDE>((i32)near[unit / (GROUPS / WIDE)], by_group + unit % (GROUPS / WIDE) * WIDE, GROUPS, 1, out + unit * WIDE);
    team.sync();
  }

  // Even and odd places add up apart, as in NumPy's einsum.
  static HD void resample(const f64* values, const f64* draws, f64* out) {
    f64 even[WIDE] = {}, odd[WIDE] = {};
    for (i32 j = 0; j < GROUPS; j += 2)
      for (int c = 0; c < WIDE; ++c) even[c] += draws[j * RESAMPLES + c] * values[j], odd[c] += draws[(j + 1) * RESAMPLES + c] * values[j + 1];
    for (int c = 0; c < WIDE; ++c) out[c] = even[c] + odd[c];
  }

  // `draws` is [GROUPS + 1, RESAMPLES]: how often each resample takes each group, and then its number of runs.
  HD Peak peak(const f64* curve, f64 floor, f64 clear, const i32* order, const f64* draws) const {
    const f64 highest = curve[top(curve)];
    if (!(highest > floor * (1 + 1e-9))) return {-1, -1};
    const f64 at = vertex(grid, [&](i32 k) { return p[k]; }, [&](i32 k) { return curve[k]; });
    if (!draws) return {at, -1};
    team.sync();
    i32 count = 0;
    for (i32 k = 0; k < grid; ++k)
      if (greater(greater(curve[greater(k - 1, 0)], curve[k]), curve[lesser(k + 1, grid - 1)]) >= clear * highest) {
        if (team.lane() == 0) near[count] = k;
        ++count;
      }
    team.sync();
    f64* squares = convolved + GROUPS * grid;
    convolve_groups(curve == s2, order, count, convolved);
    if (curve == chi) convolve_groups(2, order, count, squares);
    f64* distances = resampled + count * RESAMPLES;
    EACH(unit, RESAMPLES / WIDE) {
      const i32 r = unit * WIDE;
      for (i32 k = 0; k < count; ++k) {
        f64 *value = resampled + k * RESAMPLES + r, square[WIDE];
        resample(convolved + k * GROUPS, draws + r, value);
        if (curve == s2) continue;
        resample(squares + k * GROUPS, draws + r, square);
        for (int c = 0; c < WIDE; ++c) value[c] = susceptibility(value[c] / draws[GROUPS * RESAMPLES + r + c], square[c] / draws[GROUPS * RESAMPLES + r + c]);
      }
      for (i32 c = r; c < r + WIDE; ++c)
        distances[c] = magnitude(vertex(count, [&](i32 k) { return p[(i32)near[k]]; }, [&](i32 k) { return resampled[k * RESAMPLES + c]; }) - at);
    }
    team.sync();
    i32 chosen = 0;
    EACH(r, RESAMPLES) {  // the one with 95% below it
      i64 below = 0, equal = 0;
      for (i32 other = 0; other < RESAMPLES; ++other) below += distances[other] < distances[r], equal += distances[other] == distances[r];
      if (below <= RESAMPLES * 19 / 20 && RESAMPLES * 19 / 20 < below + equal) chosen = r;
    }
    return {at, distances[team.max(chosen)]};
  }
};

// With no `peaks`, the sums are a pilot's, and this sets the window of the other runs.
KERNEL(Block, wide)
find_peaks(Team team, i64 t,
           const i64* trials, const i64* sums, i64 runs,
           const f64* p, const i32* bands, const f64* weights,  // as Curves says
           f64 clear,                                           // a curve is low under this share of its peak
           f64 near,                                            // resamples peak where it is above this share
           const i32* order,                                    // [GROUPS]
           MAYBE const f64* draws,                              // with none, there are no intervals
           MAYBE const i32* checkpoints,                        // if runs may skip their start
           i32* scratch, i64 words,                             // [workers] CurveScratch
           i32* windows,                                        // [trials] Window
           MAYBE f64* peaks) {                                  // [trials] Peaks
  const Trial trial = ((const Trial*)trials)[t];
  const Window window = ((const Window*)windows)[t];
  const CurveScratch parts{scratch_row(scratch, team.worker, words), trial.points, trial.grid};
  const Curves<Team> curves(team, trial, window, sums, p, bands, weights, parts);
  curves.average(runs);
  if (!peaks) {
    Window needed = curves.needed_window(clear);
    if (!checkpoints || 4 * checkpoints[trial.points_at + needed.opening] < checkpoints[trial.points_at + trial.points - 1]) needed.opening = 0;
    if (team.lane() == 0) ((Window*)windows)[t] = needed;
    return;
  }
  const f64 *s2 = curves.s2, *chi = curves.chi;
  Peak both[2];
  ROLLED for (int k = 0; k < 2; ++k) both[k] = curves.peak(k ? chi : s2, window.opening ? 0 : k ? chi[1] : s2[0], near, order, draws);
  if (team.lane() != 0) return;
  const i32 top = curves.top(s2);
  const f64 high_chi = clear * chi[curves.top(chi)];
  auto is_low = [&](i32 at) { return greater(s2[at], s2[at + 1]) < clear * s2[top] && greater(chi[at], chi[at + 1]) < high_chi; };
  const bool are_enclosed = (!window.opening || is_low(0)) && (window.reach == trial.points || is_low(curves.grid - 2));
  ((Peaks*)peaks)[t] = {both[0], both[1], curves.s1[top], s2[top], (f64)are_enclosed};
}
