// A numbering of the nodes that suits the solvers.
//
// Hubs come last, by degree: an edge then points up to its larger end, which keeps the search for triangles near
// O(E√E), and the most read entries of a vector share cache lines. The other nodes keep the order of a walk through
// the graph, window by window, and are sorted by degree inside a window so that loops over rows are predictable.

constexpr i32 HUB_DEGREE = 32, WINDOW_BITS = 12;

// Breadth-first search of the nodes of degree 2 or more, by one thread, in launches of so many steps.
KERNEL()
walk_breadth_first(Team, i64 item,
                   const i64* indptr, const i32* indices, i64 n, i64 steps,
                   i32* degrees,  // [N], zeroed as each node is reached
                   i32* visits,   // [N + 1]
                   i32* cursor) {  // [3], zeroed: nodes expanded, nodes reached, the next root
  i32 done = cursor[0], reached = cursor[1], root = cursor[2];
  auto reach = [&](i32 v) {
    visits[reached] = v;
    reached += degrees[v] >= 2;
    degrees[v] = 0;
  };
  while (steps > 0 && (done < reached || root < n)) {
    if (done == reached) {
      reach(root++), --steps;
      continue;
    }
    if (done + 16 < reached) prefetch(indptr + visits[done + 16]), prefetch(indices + indptr[visits[done + 8]]);
    const i32 v = visits[done++];
    for (i64 p = indptr[v]; p < indptr[v + 1]; ++p) reach(indices[p]);
    steps -= indptr[v + 1] - indptr[v];
  }
  cursor[0] = done, cursor[1] = reached, cursor[2] = root;
}

// Sorted, these keys list the nodes in their new order.
KERNEL(Solo)
rank_keys(Team, i64 place,
          const i32* visits,   // [kept] nodes
          const i32* degrees,  // [N]
          i64* keys) {         // [kept]
  const i32 v = visits[place];
  const i64 degree = degrees[v];
  keys[place] = degree > HUB_DEGREE ? 1ll << 62 | pack(degree, v) : pack((place >> WINDOW_BITS) * (HUB_DEGREE + 1) + degree, v);
}

KERNEL(Solo)
number_by_rank(Team, i64 rank,
               const i64* keys,  // [kept] sorted
               i32* original,    // [kept] the old number of each node
               i32* number) {    // [N], starting at -1: the new one
  number[original[rank] = second_of(keys[rank])] = (i32)rank;
}
