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

// A search can pause after any step and go on in the next launch.
struct CycleProgress {
  enum Pass { CLAIM, MEASURE, WALK, ERASE };
  Pass pass;
  i32 root;
  i32 reached;   // nodes in the ball
  i32 expanded;  // those whose rows have been read
  i32 height;    // frames on the stack
  i32 entry;     // the cursor in a row, or in the ball while it is erased
};

// A ball has at most `room` nodes, and `table` is the length of a Near.
struct CycleScratch : Scratch {
  i64 order, room, table;
  CycleProgress* saved = take<CycleProgress>(1);
  Frame* stack = take<Frame>(order + 2);
  i32* ball = take<i32>(room);
  i32* near = take<i32>(table);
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

struct NeighbourRows {
  const i64* indptr;
  const i32* indices;
};

// What a search fills in. The arrays are those of search_cycles.
struct TrieStates {
  i32 *next_state, *last, *first_child, *closing;
};

// Depth-first search from each root in turn, pruned by the distance back to it.
struct CycleSearch {
  // The distance of a node of the path that is outside the ball.
  static constexpr i32 FAR = 0x3fffffff;
  // What a visit to a frame costs, besides its row.
  static constexpr i64 FRAME_STEPS = 8;

  const NeighbourRows out, in;
  const bool directed;
  const i64 n, order, radius;
  const TrieStates states;
  Frame* const stack;
  i32* const ball;
  const Near near;  // 1 + the distance to the root, negated while the node is on the path
  CycleProgress at;
  Budget budget;
  i64 found, roots_ended;  // in this launch

  // Goes on until no root is left or the budget is spent.
  HD void advance(i32* next_root) {
    while (!budget.is_spent()) {
      if (at.pass == CycleProgress::CLAIM && !claim(next_root)) return;
      if (at.pass == CycleProgress::MEASURE) measure_ball();
      while (at.pass == CycleProgress::WALK && !budget.is_spent()) walk();
      if (at.pass == CycleProgress::ERASE) erase_ball();
    }
  }

  HD bool claim(i32* next_root) {
    if (load_shared(next_root) >= n) return false;
    at.root = atomic_add(next_root, 1);
    if (at.root >= n) return false;
    ball[0] = at.root;
    near.insert(at.root, 1);
    at.reached = 1;
    at.expanded = 0;
    at.pass = CycleProgress::MEASURE;
    return true;
  }

  // Finds the nodes within the radius. With no directions, a short cycle never leaves that ball.
  HD void measure_ball() {
    for (; at.expanded < at.reached && near[ball[at.expanded]] <= radius; ++at.expanded) {
      if (budget.is_spent()) return;
      const i32 v = ball[at.expanded];
      const bool has_ended = budget.loop(at.entry, in.indptr[v], in.indptr[v + 1], [&](i64 p) {
        const i32 w = in.indices[p];
        if (near[w]) return;
        ball[at.reached++] = w;
        near.insert(w, near[v] + 1);
      });
      if (!has_ended) return;
      budget.spend(1);
    }
    ROLLED for (i64 level = 0; level <= order + 1; ++level) {
      stack[level].next_state = states.next_state[level * n + at.root];
    }
    budget.spend(order);
    push(at.root);
    at.pass = CycleProgress::WALK;
  }

  // Takes the path one node further, or one node back, unless it pauses in a row.
  HD void walk() {
    const i32 level = at.height - 1;
    const i32 v = stack[level].node;
    if (level + 1 < order || (directed && level == 0)) {
      if (!has_no_more_children(level, v)) return;
    } else if (level < order) {
      if (!emit_last_children(level, v)) return;
    }
    near[v] = -near[v];
    const i32 child = stack[level].first_child;
    if (level <= 1 || near[v] == 2 || stack[level + 1].next_state > child) emit(level, v, child, near[v] == 2);
    if (near[v] == FAR) near.erase(v);
    if (--at.height == 0) at.pass = CycleProgress::ERASE;
  }

  // Pushes the next neighbour from which the root can still be reached. Returns true only at the end of the row.
  HD bool has_no_more_children(i32 level, i32 v) {
    const bool may_leave = directed && (level == 0 || level + radius < order);
    const i64 begin = stack[level].arc;
    const i64 end = out.indptr[v + 1];
    const i64 stop = budget.limit(begin, end);
    i64 p = begin;
    for (; p < stop; ++p) {
      const i32 distance = near[out.indices[p]];
      if (distance ? distance > 0 && level + distance <= order + 1 : may_leave) break;
    }
    budget.spend(p - begin + FRAME_STEPS);
    stack[level].arc = (i32)p + (p < stop);
    if (p < stop) push(out.indices[p]);
    return p == end;
  }

  // They are the common neighbours of v and the root, so the root's row is scanned if it is far the shorter.
  HD bool emit_last_children(i32 level, i32 v) {
    const i64 begin = out.indptr[v];
    const i64 end = out.indptr[v + 1];
    const i64 lo = in.indptr[at.root];
    const i64 hi = in.indptr[at.root + 1];
    const bool by_root = 16 * (hi - lo) < end - begin;
    const i32* row = by_root ? in.indices : out.indices;
    const bool has_ended = budget.loop(at.entry, by_root ? lo : begin, by_root ? hi : end, [&](i64 p) {
      if (near[row[p]] == 2 && (!by_root || position_of(out.indices, begin, end, row[p]) >= 0))
        emit(level + 1, row[p], stack[level + 2].next_state, true);
    });
    budget.spend(FRAME_STEPS);
    return has_ended;
  }

  HD void erase_ball() {
    if (!budget.loop(at.entry, 0, at.reached, [&](i64 k) { near.erase(ball[at.reached - 1 - k]); })) return;
    ROLLED for (i64 level = 0; level <= order; ++level) {
      states.next_state[level * n + at.root] = stack[level].next_state;
    }
    ++roots_ended;
    at.pass = CycleProgress::CLAIM;
  }

  HD void push(i32 v) {
    Frame& frame = stack[at.height++];
    frame.node = v;
    frame.arc = (i32)out.indptr[v];
    frame.first_child = stack[at.height].next_state;
    if (near[v]) near[v] = -near[v];
    else near.insert(v, -FAR);
  }

  HD void emit(i32 level, i32 v, i32 child, bool closes) {
    const i32 state = stack[level].next_state++;
    ++found;
    if (!states.last) return;
    states.last[state] = v;
    states.first_child[state] = child;
    states.closing[state] = closes ? at.root : -1;
  }
};

// Takes each search about so many steps further. The roots are searched twice: to count (`next_state` starts at zero
// and ends as the counts) and to fill (it starts as their running sum). If few searches fit in memory, each takes a
// block, only so that they spread over the multiprocessors.
KERNEL(Solo, Block)
search_cycles(Team team, i64 worker,
              const i64* indptr,   // [N + 1]
              const i32* indices,  // [2E]
              MAYBE const i64* back_indptr, MAYBE const i32* back_indices,  // of the arcs inward, if directed
              i64 n, i64 order, i64 radius, i64 steps,  // order 0 is order 1 with a radius of 0
              i32* next_root,           // [1]
              i64* totals,              // [2], zeroed: the states that are found, and the roots that have ended
              i32* scratch, i64 words,  // [workers] CycleScratch, zeroed
              i64 room, i64 table, i64 mask,
              i32* next_state,         // [order + 2, N] by level and root
              MAYBE i32* last,         // [states] the last node of each path
              MAYBE i32* first_child,  // [states + 1]
              MAYBE i32* closing) {    // [states] the root, if the last node is its neighbour; else -1
  if (team.lane()) return;
  const CycleScratch parts{scratch_row(scratch, worker, words), order, room, table};
  const bool directed = back_indptr;
  const NeighbourRows out{indptr, indices};
  const NeighbourRows in{directed ? back_indptr : indptr, directed ? back_indices : indices};
  CycleSearch search{out, in, directed, n, order, radius, {next_state, last, first_child, closing},
                     parts.stack, parts.ball, {parts.near, mask}, *parts.saved, {steps}};
  search.advance(next_root);
  *parts.saved = search.at;
  if (search.found) atomic_add(totals, search.found);
  if (search.roots_ended) atomic_add(totals + 1, search.roots_ended);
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
