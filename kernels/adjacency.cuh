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

// The key of each pair, doubled, plus 1 if the pair came high node first. A self-loop gives -1.
KERNEL(Solo)
pack_pairs(Team, i64 i,
           const i64* ids,  // [pairs, 2]
           i64 lowest,
           const i32* node,  // [ids] the node number of each id
           i64* keys) {      // [pairs]
  const i32 u = node[ids[2 * i] - lowest], v = node[ids[2 * i + 1] - lowest];
  keys[i] = u == v ? -1 : pack(lesser(u, v), greater(u, v)) << 1 | (u > v);
}

// The key of each edge in a subgraph, or -1 if the edge leaves it.
KERNEL(Solo)
renumber_edges(Team, i64 e,
               const i64* keys,  // [E]
               const i32* node,  // [N] new numbers, increasing; -1 for a dropped node
               i64* renumbered) {
  const i32 u = node[first_of(keys[e])], v = node[second_of(keys[e])];
  renumbered[e] = (u | v) < 0 ? -1 : pack(u, v);
}

// (high node, edge number): sorted, these list each node's lower neighbours.
KERNEL(Solo)
transpose_keys(Team, i64 e, const i64* keys, i64* transposed) { transposed[e] = pack(second_of(keys[e]), e); }

// starts[v] = how many sorted keys begin with a node below v. Items run to n_keys inclusive.
KERNEL(Solo)
key_starts(Team, i64 e,
           const i64* keys,  // [n_keys]
           i64 n_keys, i64 n,
           i64* starts) {  // [n + 1]
  const i64 to = e < n_keys ? first_of(keys[e]) : n;
  for (i64 v = e ? first_of(keys[e - 1]) + 1 : 0; v <= to; ++v) starts[v] = e;
}

// A row is its node's lower neighbours, then its higher ones.
KERNEL(Solo)
fill_rows(Team, i64 e,
          const i64* keys,        // [E]
          const i64* transposed,  // [E] sorted
          const i64* higher,      // [N + 1] key_starts of keys
          const i64* lower,       // [N + 1] key_starts of transposed
          i32* indices,           // [2E] the head of each arc
          i32* direction) {       // [2E] the direction number of each arc
  const i64 up = lower[first_of(keys[e]) + 1] + e;
  indices[up] = second_of(keys[e]);
  direction[up] = (i32)(2 * e);
  const i64 down = higher[first_of(transposed[e])] + e;
  const i32 edge = second_of(transposed[e]);
  indices[down] = first_of(keys[edge]);
  direction[down] = 2 * edge + 1;
}

// The row that each entry of a ragged array lies in.
KERNEL(Solo, Warp, Block)
row_numbers(Team team, i64 row, const i64* offsets, i32* rows) {
  for (i64 p = offsets[row] + team.lane(); p < offsets[row + 1]; p += Team::width) rows[p] = (i32)row;
}
