// The cycle trie of order g, and the product whose spectral radius is that of B^(g).
//
// A walk of order g contains no closed piece of g + 1 steps or fewer. The states of the Aho-Corasick trie of
// those pieces are the nodes (level 0), the arcs (level 1), and the paths of k ≤ g edges that lie on a simple
// cycle of at most g + 1 edges (level k). They are numbered by level, and lexicographically within one, so a
// state's children are consecutive and sorted by their last node. docs/high-orders.md derives the product.
// In a directed graph every arc is a state too, on a cycle or not, so that each step has an arc for its weight.

// One depth of a search's stack.
struct Frame {
  i32 node;
  i32 arc;          // the next arc to try
  i32 first_child;  // the number that its first child gets
  i32 next_state;   // the number that the next state of this level gets
};

// A search can stop after any step and go on in the next launch.
struct Search {
  i32 root;
  i32 height;  // frames on the stack; 0 between roots
  i32 reached;
  i32 found;  // states found in the last launch
};

// A number for each node near the root, and 0 for the others. It is an array over all nodes; or, so that a GPU has
// room for many searches, a hash table of [mask + 1] (node + 1, number) that is never more than half full.
struct Near {
  i32* table;
  i64 mask;  // 0 for the array
  HD i32* slot(i32 v) const {
    i64 at = ((u32)v * 0x9e3779b1u >> 8) & mask;
    while (table[2 * at] && table[2 * at] != v + 1) at = (at + 1) & mask;
    return table + 2 * at;
  }
  HD i32& operator[](i32 v) const { return mask ? slot(v)[1] : table[v]; }
  HD void insert(i32 v, i32 number) const {
    if (mask) slot(v)[0] = v + 1;
    (*this)[v] = number;
  }
  // In the reverse of the order of insertion.
  HD void erase(i32 v) const {
    (*this)[v] = 0;
    if (mask) slot(v)[0] = 0;
  }
};

// Sets near[v] = 1 + distance to the root, within a radius. With no directions, a short cycle never leaves that ball.
HD i32 measure_ball(const i64* indptr, const i32* indices, i32 root, i32 radius, Near near, i32* ball, i64& steps) {
  i32 reached = 1;
  ball[0] = root;
  near.insert(root, 1);
  for (i32 head = 0; head < reached && near[ball[head]] <= radius; ++head) {
    const i32 v = ball[head];
    for (i64 p = indptr[v]; p < indptr[v + 1]; ++p)
      if (!near[indices[p]]) near.insert(ball[reached++] = indices[p], near[v] + 1);
    steps -= indptr[v + 1] - indptr[v];
  }
  return reached;
}

// Depth-first search from each root in turn, pruned by the distance back to it. It runs twice: to count
// (`next_state` starts at zero and ends as the counts) and to fill (it starts as their running sum). If few searches fit in
// memory, each takes a block, only so that they spread over the multiprocessors.
KERNEL(Solo, Block)
search_cycles(Team team, i64 worker,
              const i64* indptr,   // [N + 1]
              const i32* indices,  // [2E]
              MAYBE const i64* back_indptr, MAYBE const i32* back_indices,  // of the arcs inward, if directed
              i64 n, i64 order, i64 radius, i64 steps,  // order 0 is order 1 with a radius of 0
              i32* next_root,    // [1]
              i32* searches,     // [workers, 4], zeroed
              i32* stacks,       // [workers, stride], a Frame for each level to order + 1
              i64 stride,
              i32* scratch,      // [workers, room + table], zeroed: the ball, then Near
              i64 room, i64 table, i64 mask,
              i32* next_state,   // [order + 2, N] by level and root
              MAYBE i32* last,   // [states] the last node of each path
              MAYBE i32* first_child,  // [states + 1]
              MAYBE i32* closing) {    // [states] the root, if the last node is its neighbour; else -1
  if (team.lane()) return;
  Search search = ((Search*)searches)[worker];
  Frame* stack = (Frame*)(stacks + worker * stride);
  i32* ball = scratch + worker * (room + table);
  const Near near{ball + room, mask};  // negated while the node is on the path
  search.found = 0;
  constexpr i32 FAR = 0x3fffffff;  // for a node of the path that is outside the ball
  const bool directed = back_indptr;
  if (!directed) back_indptr = indptr, back_indices = indices;

  auto push = [&](i32 v) {
    Frame& frame = stack[search.height++];
    frame.node = v;
    frame.arc = (i32)indptr[v];
    frame.first_child = stack[search.height].next_state;
    if (near[v]) near[v] = -near[v];
    else near.insert(v, -FAR);
  };
  auto emit = [&](i32 level, i32 v, i32 child, bool closes) {
    const i32 state = stack[level].next_state++;
    ++search.found;
    if (!last) return;
    last[state] = v;
    first_child[state] = child;
    closing[state] = closes ? search.root : -1;
  };

  while (steps > 0) {
    if (search.height == 0) {
      if (load_shared(next_root) >= n || (search.root = atomic_add(next_root, 1)) >= n) break;
      search.reached = measure_ball(back_indptr, back_indices, search.root, (i32)radius, near, ball, steps);
      for (i64 level = 0; level <= order + 1; ++level) stack[level].next_state = next_state[level * n + search.root];
      push(search.root);
    }
    const i32 level = search.height - 1, v = stack[level].node;
    const i64 begin = stack[level].arc, end = indptr[v + 1];
    if (level + 1 < order || (directed && level == 0)) {
      const bool may_leave = directed && (level == 0 || level + radius < order);
      i64 p = begin;
      for (; p < end; ++p)
        if (const i32 found = near[indices[p]]; found ? found > 0 && level + found <= order + 1 : may_leave) break;
      steps -= p - begin + 8;
      stack[level].arc = (i32)p + 1;
      if (p < end) {
        push(indices[p]);
        continue;
      }
    } else if (level < order) {  // the children are the common neighbours of v and the root: scan the shorter row
      const i64 lo = back_indptr[search.root], hi = back_indptr[search.root + 1];
      const bool by_root = 16 * (hi - lo) < end - begin;
      const i64 from = by_root ? lo : begin, to = by_root ? hi : end;
      const i32* row = by_root ? back_indices : indices;
      for (i64 p = from; p < to; ++p)
        if (near[row[p]] == 2 && (!by_root || position_of(indices, begin, end, row[p]) >= 0))
          emit(level + 1, row[p], stack[level + 2].next_state, true);
      steps -= to - from + 8;
    }

    near[v] = -near[v];
    const i32 child = stack[level].first_child;
    if (level <= 1 || near[v] == 2 || stack[level + 1].next_state > child) emit(level, v, child, near[v] == 2);
    if (near[v] == FAR) near.erase(v);
    if (--search.height == 0) {
      for (i32 at = search.reached; at-- > 0;) near.erase(ball[at]);
      for (i64 k = 0; k <= order; ++k) next_state[k * n + search.root] = stack[k].next_state;
    }
  }
  ((Search*)searches)[worker] = search;
}

// Gives the children of one level their suffix links (the path without its first node), and turns `closing`
// into the suffix link of the forbidden child. Both exist, because a rotated cycle is a cycle.
KERNEL(Solo, Warp, Block)
link_states(Team team, i64 i,
            i64 level_start, const i32* last, const i32* first_child,
            i32* suffix,     // [states], known for this level
            i32* closing) {  // [states]
  const i64 s = level_start + i;
  if (level_start == 0) {
    for (i32 c = first_child[s] + team.lane(); c < first_child[s + 1]; c += Team::width) suffix[c] = last[c];
    return;
  }
  const i64 lo = first_child[suffix[s]], hi = first_child[suffix[s] + 1];
  for (i32 c = first_child[s] + team.lane(); c < first_child[s + 1]; c += Team::width)
    suffix[c] = (i32)lower_bound(last, lo, hi, last[c]);
  if (team.lane() == 0 && closing[s] >= 0) closing[s] = (i32)lower_bound(last, lo, hi, closing[s]);
}

// One level of y(s) = y(f(s)) + Σ over children c of [x(c) − x(f(c))], with x = 0 on the forbidden child.
KERNEL(Solo, Warp, Block)
trie_product(Team team, i64 i,
             i64 level_start, const i32* first_child, const i32* suffix, const i32* closing,
             const f64* x,  // [states]
             f64* y) {      // [states], known for the levels above
  const i64 s = level_start + i;
  f64 sum = 0;
  for (i32 c = first_child[s] + team.lane(); c < first_child[s + 1]; c += Team::width)
    sum += level_start ? x[c] - x[suffix[c]] : x[c];
  sum = team.sum(sum);
  if (team.lane() == 0) y[s] = level_start ? y[suffix[s]] + sum - (closing[s] < 0 ? 0 : x[closing[s]]) : sum;
}
