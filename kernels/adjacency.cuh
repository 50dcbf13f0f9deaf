// From raw id pairs to sorted edge keys, and from those to sorted adjacency rows.
//
// Edge e = (u, v), u < v, has two directions: 2e is u→v and 2e + 1 is v→u. An arc is a position in the
// rows. Sorting is left to the array library; these kernels do the steps between the sorts.

KERNEL(Solo)
mark_ids(Team, i64 i,
         const i64* ids,  // [2 pairs]
         i64 lowest,
         i32* used) {  // [highest - lowest + 1], zeroed
  i32* flag = used + (ids[i] - lowest);
  if (!load_shared(flag)) store_shared(flag, 1);
}

// The key of each pair, doubled, plus 1 if the pair came high node first; an arc keeps its order. A self-loop gives -1.
KERNEL(Solo)
pack_pairs(Team, i64 i,
           const i64* ids,  // [pairs, 2]
           i64 lowest,
           MAYBE const i32* node,  // [ids] the node number of each id, if not itself
           i64 directed,
           i64* keys) {      // [pairs]
  auto number = [&](i64 id) { return node ? node[id - lowest] : (i32)id; };
  const i32 u = number(ids[2 * i]), v = number(ids[2 * i + 1]);
  keys[i] = u == v ? -1 : directed ? pack(u, v) << 1 : pack(lesser(u, v), greater(u, v)) << 1 | (u > v);
}

// The lesser and the greater of the totals of an edge's two directions. Its rows add up in their order in the input.
KERNEL(Solo)
add_rows(Team, i64 e,
         const i64* keys,     // [rows] from pack_pairs, sorted
         i64 rows,
         const i64* order,    // [rows] where each stood in the input
         const f64* weights,  // by the input
         const i32* starts,   // [E] the first row of each edge
         f64* low, f64* high) {
  f64 forth = 0, back = 0;
  for (i64 row = starts[e]; row < rows && keys[row] >> 1 == keys[starts[e]] >> 1; ++row) (keys[row] & 1 ? back : forth) += weights[order[row]];
  low[e] = lesser(forth, back), high[e] = greater(forth, back);
}

// The key of each edge in a subgraph, or -1 if the edge leaves it.
KERNEL(Solo)
renumber_edges(Team, i64 e,
               const i64* keys,  // [E]
               const i32* node,  // [N] new numbers; -1 for a dropped node
               i64 directed, i64* renumbered) {
  const i32 u = node[first_of(keys[e])], v = node[second_of(keys[e])];
  renumbered[e] = (u | v) < 0 ? -1 : directed ? pack(u, v) : pack(lesser(u, v), greater(u, v));
}

// (high node, edge number): sorted, these list each node's lower neighbours.
KERNEL(Solo)
transpose_keys(Team, i64 e, const i64* keys, i64* transposed) { transposed[e] = pack(second_of(keys[e]), e); }

// How many edges have their low end, and their high end, below a node. Its row is its lower neighbours, then its
// higher ones, so these two counts place both halves.
struct Halves {
  i32 up, down;
};

// Items run to n_edges inclusive.
KERNEL(Solo)
count_halves(Team, i64 e,
             const i64* keys,        // [E]
             const i64* transposed,  // [E] sorted
             i64 n_edges, i64 n,
             i32* halves) {  // [N + 1] Halves
  for (int half = 0; half < 2; ++half) {
    const i64* sorted = half ? transposed : keys;
    const i64 to = e < n_edges ? first_of(sorted[e]) : n;
    ROLLED for (i64 v = e ? first_of(sorted[e - 1]) + 1 : 0; v <= to; ++v) halves[2 * v + half] = (i32)e;
  }
}

KERNEL(Solo)
row_starts(Team, i64 v, const i32* halves, i64* indptr) { indptr[v] = (i64)halves[2 * v] + halves[2 * v + 1]; }

// The arc of edge e in the row of its low end, and the arc of the k-th transposed key in the row of its high end.
HD i64 upward_arc(const i32* halves, i32 low, i64 e) { return ((const Halves*)halves)[low + 1].down + e; }
HD i64 downward_arc(const i32* halves, i32 high, i64 k) { return ((const Halves*)halves)[high].up + k; }

KERNEL(Solo)
fill_rows(Team, i64 e,
          const i64* keys,        // [E]
          const i64* transposed,  // [E] sorted
          const i32* halves,      // [N + 1] Halves
          i32* indices,           // [2E] the head of each arc
          i32* below) {           // [E] the edges in the order of their high ends
  indices[upward_arc(halves, first_of(keys[e]), e)] = second_of(keys[e]);
  below[e] = second_of(transposed[e]);
  indices[downward_arc(halves, first_of(transposed[e]), e)] = first_of(keys[below[e]]);
}

// Rows are cut into tiles of about equal cost: one for an entry, and ROW_COST for a row.
constexpr i64 ROW_TILE = 8192, ROW_COST = 4;

KERNEL(Solo)
cut_tiles(Team, i64 tile, const i64* indptr, i64 n,
          i32* tiles) {  // [tiles + 1] the first row of each
  i64 lo = 0, hi = n;
  while (lo < hi) {
    const i64 middle = (lo + hi) >> 1;
    if (indptr[middle] + ROW_COST * middle < tile * ROW_TILE) lo = middle + 1;
    else hi = middle;
  }
  tiles[tile] = (i32)lo;
}

// The row that each entry of a ragged array lies in.
KERNEL(Solo, Warp, Block)
row_numbers(Team team, i64 row, const i64* offsets, i32* rows) {
  ROLLED for (i64 p = offsets[row] + team.lane(); p < offsets[row + 1]; p += Team::width) rows[p] = (i32)row;
}
