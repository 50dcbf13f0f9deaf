// The structure of a directed graph. An arc's key is (tail, head), and its number is its place among the sorted keys.

// From sorted keys to rows by their first halves. Items run to `size` inclusive.
KERNEL(Solo)
list_rows(Team, i64 e,
          const i64* keys, i64 size, i64 n,
          i64* indptr,     // [N + 1]
          i32* seconds) {  // [size]
  for (i64 v = e ? first_of(keys[e - 1]) + 1 : 0, to = e < size ? first_of(keys[e]) : n; v <= to; ++v) indptr[v] = e;
  if (e < size) seconds[e] = second_of(keys[e]);
}

KERNEL(Solo)
list_tails(Team, i64 k, const i64* keys, const i32* arcs, i32* tails) { tails[k] = first_of(keys[arcs[k]]); }

// Each arc's reverse, or -1.
KERNEL(Solo)
find_reverses(Team, i64 a, const i64* keys, const i64* indptr, const i32* indices, i32* reverse) {
  reverse[a] = (i32)position_of(indices, indptr[second_of(keys[a])], indptr[second_of(keys[a]) + 1], first_of(keys[a]));
}

// Tarjan's algorithm (SIAM J. Comput. 1, 146), with no recursion. Component c gets the label TOP_LABEL − c, and arcs
// lead only to components with a lower c. `stack` and `pending` are as in StrongScratch.
constexpr i32 TOP_LABEL = 0x7fffffff;
constexpr i64 STRONG_FRAME_WORDS = 3;

struct StrongScratch : Scratch {
  i64 n;
  i32* stack = take<i32>(STRONG_FRAME_WORDS * n);
  i32* pending = take<i32>(n);  // nodes that are visited and have no component yet
};

template <class Offset>
HD void label_strong(i32 n, const Offset* start, const i32* head, i32* low, i32* stack, i32* pending) {
  i32 visited = 0;
  i32 label = TOP_LABEL;
  for (i32 v = 0; v < n; ++v) low[v] = 0;
  for (i32 root = 0; root < n; ++root) {
    if (low[root]) continue;
    i32 *frame = stack, v = *pending++ = root, p = (i32)start[v], own = low[v] = ++visited;
    for (;;) {
      i32 least = low[v];
      const i32 end = (i32)start[v + 1];
      for (; p < end && low[head[p]]; ++p) least = lesser(least, low[head[p]]);
      low[v] = least;
      if (p < end) {
        frame[0] = v, frame[1] = p, frame[2] = own, frame += STRONG_FRAME_WORDS;
        v = *pending++ = head[p], p = (i32)start[v], own = low[v] = ++visited;
        continue;
      }
      if (least == own) {
        do low[*--pending] = label;
        while (*pending != v);
        --label;
      }
      if (frame == stack) break;
      frame -= STRONG_FRAME_WORDS, v = frame[0], p = frame[1], own = frame[2];
    }
  }
}

KERNEL()
name_strong(Team, i64 item, const i64* indptr, const i32* indices, i64 n,
            i32* scratch, i64 words,  // StrongScratch
            i32* component) {         // [N] from 0; arcs lead only downward
  const StrongScratch parts{{scratch, words}, n};
  label_strong((i32)n, indptr, indices, component, parts.stack, parts.pending);
  for (i64 v = 0; v < n; ++v) component[v] = TOP_LABEL - component[v];
}

// Carries a Perron vector back along the arcs between strong components.
KERNEL()
carry_upstream(Team, i64 item,
               const i32* nodes,  // [N] by rising component
               i64 n, const i64* indptr, const i32* indices, const i32* component,
               const i32* sizes,    // [components]
               const f64* chances,  // [arcs]
               i32* feeds,          // [components] whether it leads to the vector; set for those that hold it
               f64* exits,          // [N] what each node's arcs to other components are worth
               f64* scores,         // [N]; a lone node's is its exits
               i32* rescaled) {     // [1] how often all the scores were divided, lest they overflow
  for (i64 k = 0; k < n; ++k) {
    const i32 v = nodes[k], own = component[v];
    f64 sum = 0;
    for (i64 p = indptr[v]; p < indptr[v + 1]; ++p)
      if (const i32 other = component[indices[p]]; other != own && feeds[other]) sum += chances[p] * scores[indices[p]], feeds[own] = 1;
    exits[v] = sum;
    if (sizes[own] == 1) scores[v] = sum;
    if (sum < 1e200) continue;
    for (i64 w = 0; w < n; ++w) scores[w] *= 1e-200;
    ++*rescaled;
  }
}
