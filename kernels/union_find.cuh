// Lock-free union-find, and connected components from it.
//
// A root is hooked under a lower-numbered node with compare-and-swap, so parents only decrease and no cycle
// can form. Path halving may race, but it only ever replaces an ancestor by an ancestor.

HD i32 shared_root(i32* parent, i32 v) {
  for (;;) {
    const i32 up = load_shared(parent + v);
    if (up == v) return v;
    const i32 above = load_shared(parent + up);
    if (above != up) store_shared(parent + v, above);
    v = above;
  }
}

// Joins the trees of u and v. Returns the root that this call hooked, or -1 if they were one tree.
HD i32 shared_union(i32* parent, i32 u, i32 v) {
  for (;;) {
    u = shared_root(parent, u);
    v = shared_root(parent, v);
    if (u == v) return -1;
    const i32 high = greater(u, v);
    if (atomic_cas(parent + high, high, lesser(u, v)) == high) return high;
  }
}

KERNEL(Solo)
join_edges(Team, i64 e,
           const i64* keys,  // [E]
           i32* parent) {    // [N], starting as 0, 1, 2, ...
  shared_union(parent, first_of(keys[e]), second_of(keys[e]));
}

// Names each node's component by its lowest node.
KERNEL(Solo)
name_components(Team, i64 v, i32* parent, i32* component) { component[v] = shared_root(parent, (i32)v); }
