// A batch is many small graphs in one set of arrays, and a team takes a whole graph. This file brings each from its
// edges to the sorted rows of its largest component.

// Where a graph lies in the batch's arrays. Its nodes are numbered from 0.
struct Member {
  i64 nodes_at;  // in arrays of N + 1 entries for each graph
  i64 edges_at;  // in arrays of E; twice that in those of 2E
  i64 n, m;
};

#define EACH(i, count) ROLLED for (i32 i = team.lane(), end_of_##i = (i32)(count); i < end_of_##i; i += Team::width)

// For memory that is the team's own, which one CPU thread need not lock.
HD i32 take(i32* at, i32 count) {
  if (ON_GPU) return atomic_add(at, count);
  return (*at += count) - count;
}

HD i32 lanes_before(Solo, i32) { return 0; }
#ifdef __CUDACC__
// The sum over the lower lanes.
HD i32 lanes_before(Block team, i32 value) {
  const Warp warp{};
  i32 through = value;
  for (int step = 1; step < Warp::width; step *= 2) through += warp.from_lane(through, greater(warp.lane() - step, 0)) * (warp.lane() >= step);
  const i32* of_warp = team.exchange(warp.from_lane(through, Warp::width - 1));
  ROLLED for (int w = 0; w < team.lane() / Warp::width; ++w) through += of_warp[w];
  return through - value;
}
#endif

// Counts become offsets, with the total in place `size`.
template <class Team> HD i32 to_offsets(Team team, i32* counts, i32 size) {
  team.sync();
  const i32 each = (size + Team::width - 1) / Team::width, lo = lesser(team.lane() * each, size), hi = lesser(lo + each, size);
  i32 own = 0;
  ROLLED for (i32 i = lo; i < hi; ++i) own += counts[i];
  i32 at = lanes_before(team, own);
  ROLLED for (i32 i = lo; i < hi; ++i) {
    const i32 count = counts[i];
    counts[i] = at, at += count;
  }
  if (team.lane() == Team::width - 1) counts[size] = at;
  team.sync();
  return counts[size];
}

// Shell's method, with Knuth's gaps.
HD void sort_row(i32* row, i32 size) {
  i32 gap = 1;
  while (gap < size / 9) gap = 3 * gap + 1;
  ROLLED for (; gap > 0; gap /= 3)
    ROLLED for (i32 i = gap; i < size; ++i) {
      const i32 value = row[i];
      i32 at = i;
      ROLLED for (; at >= gap && row[at - gap] > value; at -= gap) row[at] = row[at - gap];
      row[at] = value;
    }
}

struct ComponentScratch : Scratch {
  i64 n;
  i32* parent = take<i32>(n);
  i32* label = take<i32>(n);
  i32* degree = take<i32>(n);
  i32* number = take<i32>(n + 1);
  i32* start = take<i32>(n + 1);
};

// The component with most nodes; then most edges; then the lowest node. Its nodes keep their order.
KERNEL(Block)
keep_largest(Team team, i64 g,
             const i64* members,  // [graphs] Member
             const i64* given,    // [ΣE] packed ends of a simple graph's edges, either way round
             i64 keeps_all,       // whether to take every component instead
             i32* scratch, i64 words,  // [workers] ComponentScratch
             i64* parts,    // [graphs] Member, with the component's n and m
             i64* wedges,   // [graphs] its Σ d(d − 1)
             i64* indptr,   // [ΣN + 1]
             i32* indices,  // [Σ2E]
             i64* keys) {   // [ΣE] sorted
  const Member whole = ((const Member*)members)[g];
  const i32 n = (i32)whole.n;
  const ComponentScratch own{scratch_row(scratch, team.worker, words), n};
  i32* const parent = own.parent;
  i32* const label = own.label;
  i32* const degree = own.degree;
  i32* const number = own.number;
  i32* const start = own.start;
  given += whole.edges_at, indptr += whole.nodes_at, indices += 2 * whole.edges_at, keys += whole.edges_at;
  team.sync();
  EACH(v, n) parent[v] = keeps_all ? 0 : v, degree[v] = number[v] = start[v] = 0;
  team.sync();
  EACH(e, whole.m) {
    const i32 u = first_of(given[e]), v = second_of(given[e]);
    take(degree + u, 1), take(degree + v, 1), shared_union(parent, u, v);
  }
  team.sync();
  EACH(v, n) label[v] = shared_root(parent, v), take(number + label[v], 1), take(start + label[v], degree[v]);
  team.sync();
  i32 nodes = 0, ends = 0, chosen = -n;
  EACH(v, n) nodes = greater(nodes, number[v]);
  nodes = team.max(nodes);
  EACH(v, n) ends = greater(ends, number[v] == nodes ? start[v] : 0);
  ends = team.max(ends);
  EACH(v, n) chosen = greater(chosen, number[v] == nodes && start[v] == ends ? -v : -n);
  chosen = -team.max(chosen);

  i64 pairs = 0;
  EACH(v, n) number[v] = label[v] == chosen;
  to_offsets(team, number, n);
  EACH(v, n) if (label[v] == chosen) start[number[v]] = degree[v], pairs += (i64)degree[v] * (degree[v] - 1);
  to_offsets(team, start, nodes);
  EACH(v, nodes + 1) indptr[v] = start[v];
  team.sync();
  EACH(e, whole.m) {
    const i32 u = first_of(given[e]), v = second_of(given[e]);
    if (label[u] == chosen) indices[take(start + number[u], 1)] = number[v], indices[take(start + number[v], 1)] = number[u];
  }
  team.sync();
  EACH(v, nodes) {
    sort_row(indices + indptr[v], (i32)(indptr[v + 1] - indptr[v]));
    start[v] = (i32)(indptr[v + 1] - lower_bound(indices, indptr[v], indptr[v + 1], v));
  }
  to_offsets(team, start, nodes);
  EACH(v, nodes) {
    const i64 shift = indptr[v + 1] - start[v + 1];
    ROLLED for (i32 e = start[v]; e < start[v + 1]; ++e) keys[e] = pack(v, indices[shift + e]);
  }
  pairs = team.sum(pairs);
  if (team.lane() == 0) ((Member*)parts)[g] = {whole.nodes_at, whole.edges_at, nodes, ends / 2}, wedges[g] = pairs;
}
