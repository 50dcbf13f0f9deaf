// The 2-core, by peeling leaves, in one launch.
//
// Each leaf's item removes it and lowers its neighbour's degree. The item that takes a degree from 2 to 1
// goes on with that node, so every node is removed once. What keeps a degree of 2 or more is the core.

KERNEL(Solo)
peel_leaves(Team, i64 leaf,
            const i64* indptr,   // [N + 1]
            const i32* indices,  // [2E]
            i32* degree,         // [N], lowered in place
            i32* toward) {       // [N], starting at -1: a removed node's neighbour on the way to the core
  if (indptr[leaf + 1] - indptr[leaf] != 1) return;
  for (i32 v = (i32)leaf;;) {
    i32 next = v;  // stays v for the last node of a tree
    for (i64 p = indptr[v]; p < indptr[v + 1] && next == v; ++p)
      if (load_shared(toward + indices[p]) < 0) next = indices[p];
    store_shared(toward + v, next);
    fence();  // whoever continues from `next` must see that v is gone
    if (next == v || atomic_add(degree + next, -1) != 2) return;
    fence();
    v = next;
  }
}
