// Percolation runs on a directed graph. One thread makes a run, on either device.
//
// The clusters are strong components. The checkpoint at which an arc's ends first share one is found by halving: in the
// graph of the clusters, with the arcs up to the middle checkpoint, an arc inside a strong component goes to the
// earlier half, and any other to the later. A union-find then merges in order. Arcs are taken in stages that double,
// so that those that fall inside the giant never meet Tarjan's algorithm.
//
// What the largest cluster reaches, and what reaches it, only grow while it keeps the lead, and are searched for anew
// when it does not. Among clusters of one size, each run's random ranks of the nodes choose.

struct DirectedProgress {
  Largest largest;
  i32 waiting;        // arcs whose ends are still apart
  i32 leader, lead;   // the best-ranked node of the largest clusters, and their size
  i32 anchor, epoch;  // where the searches began, and their mark
  i32 reached[2];     // outward and inward
};

struct TimedArc {
  i32 tail, head, time;
};

struct DirectedScratch : Scratch {
  i64 n, arcs, items;
  DirectedProgress* saved = take<DirectedProgress>(1);
  i32* parent = take<i32>(n);
  i32* champion = take<i32>(n);
  i32* count = take<i32>(n + 1);
  i32* number = take<i32>(n);
  i32* start = take<i32>(n + 2);
  i32* low = take<i32>(n);
  i32* stack = take<i32>(STRONG_FRAME_WORDS * n);
  i32* pending = take<i32>(n);
  i32* marks = take<i32>(2 * n);
  i32* listed = take<i32>(n + 1);
  i32* when = take<i32>(items);
  i32* order = take<i32>(items);
  i32* heads = take<i32>(arcs);
  TimedArc* waiting = take<TimedArc>(arcs);
};

class DirectedRun {
 public:
  HD DirectedRun(const Job& job, const Run& run, const i64* keys, ArcRows out, ArcRows in, const i32* component,
                 const DirectedScratch& parts)
      : run(run), n((i32)job.n), items((i32)job.items), site(job.site), keys(keys), out(out), in(in),
        component(component), saved(*parts.saved), parent(parts.parent), champion(parts.champion), count(parts.count),
        number(parts.number), start(parts.start), low(parts.low), stack(parts.stack), pending(parts.pending),
        marks(parts.marks), listed(parts.listed), when(parts.when), order(parts.order), heads(parts.heads),
        arcs(parts.waiting) {}

  HD void reset() {
    for (i32 v = 0; v < n; ++v) parent[v] = number[v] = -1, champion[v] = v, count[v + 1] = marks[2 * (i64)v] = marks[2 * (i64)v + 1] = 0;
    for (i32 k = 0; k < items; ++k) when[k] = TOP_LABEL;
    saved = {{1, 1, 0}, 0, -1, 0, -1, 0, {0, 0}};
    for (i32 v = 0; v < n && !site; ++v) offer(v, 1);
  }

  // Records checkpoints first … end − 1.
  HD void advance(i32 first, i32 end) {
    for (i32 stop; first < end; first = stop) {
      const i64 goal = 2 * (i64)occupied(first - 1) + items / 256 + 8;
      for (stop = first + 1; stop < end && run.checkpoints[stop] <= goal;) ++stop;
      occupy(first, stop);
      // A frame is the arcs from `begins` on, whose ends are joined by its checkpoint. Frame 0 has those that stay apart.
      i32 begins[34] = {0}, highs[34] = {stop};
      next = first;
      for (i32 depth = 0, lo = first; depth >= 0;) {
        const i32 begin = begins[depth], hi = highs[depth];
        if (begin < saved.waiting && lo < hi) {
          const i32 middle = depth ? lo + (hi - lo) / 2 : stop - 1;
          ++depth, begins[depth] = split(begin, highs[depth] = middle);
          continue;
        }
        for (; next < hi; ++next) record();
        for (; depth && saved.waiting > begin; --saved.waiting) unite(arcs[saved.waiting - 1]);
        lo = hi + 1, --depth;
      }
    }
  }

 private:
  using Arc = TimedArc;

  const Run& run;
  const i32 n, items;
  const bool site;
  const i64* keys;
  const ArcRows out, in;
  const i32* component;  // in the whole graph
  DirectedProgress& saved;
  i32 *parent, *champion, *count;      // the forest; a root's best-ranked node; clusters of each size
  i32 *number, *start, *low, *stack;   // for Tarjan's algorithm
  i32* pending;                        // likewise
  i32* marks;                          // [N, 2] the epoch if reached; its negative for a vacant site that would be
  i32 *listed, *when, *order, *heads;  // `when` is an item's checkpoint
  Arc* arcs;
  i32 next;

  HD i32 occupied(i32 checkpoint) const { return checkpoint < 0 ? 0 : run.checkpoints[checkpoint]; }
  HD u64 rank(i32 v) const { return mix64(run.permutation.key ^ (u64)v); }

  HD i32 root(i32 v) const {
    i32 top = parent[v] < 0 ? v : parent[v];
    if (is_root(parent[top])) return top;
    while (!is_root(parent[top])) top = parent[top];
    return parent[v] = top;
  }

  HD void offer(i32 v, i32 size) const {
    if (size > saved.lead || (size == saved.lead && rank(v) > rank(saved.leader))) saved.leader = v, saved.lead = size;
  }

  HD void unite(Arc arc) const {
    const i32 a = root(arc.tail), b = root(arc.head);
    if (a == b) return;
    const i32 size_a = -parent[a], size_b = -parent[b], kept = size_a >= size_b ? a : b;
    parent[a ^ b ^ kept] = kept, parent[kept] = -size_a - size_b;
    offer(champion[kept] = rank(champion[a]) > rank(champion[b]) ? champion[a] : champion[b], size_a + size_b);
    --count[size_a], --count[size_b], ++count[size_a + size_b];
    saved.largest.merge(size_a, size_b);
  }

  HD void occupy(i32 first, i32 stop) const {
    const i32 end = occupied(stop - 1);
    for (i32 at = occupied(first - 1); at < end; at += 256) {
      const int size = lesser(256, end - at);
      if (ON_GPU || run.given) {
        for (int k = 0; k < size; ++k) order[at + k] = run.item(at + k);
      } else {
        u32 places[256];
        for (int k = 0; k < size; ++k) places[k] = at + k;
        run.permutation.map<false>(places, size);
        for (int k = 0; k < size; ++k) order[at + k] = places[k];
      }
    }
    i32 waiting = saved.waiting;
    auto add = [&](i32 tail, i32 head, i32 time, bool is_there) {
      arcs[waiting] = {tail, head, time};
      waiting += is_there & (component[tail] == component[head]) & ((parent[tail] & 0x7fffffff) != parent[head]);  // a root equals no one
    };
    for (i32 time = first, at = occupied(first - 1); time < stop; ++time)
      for (const i32 due = run.checkpoints[time]; at < due; ++at) {
        const i32 item = order[at];
        when[item] = time;
        if (!site) {
          prefetch(keys + order[lesser(at + 12, end - 1)]);
          add(first_of(keys[item]), second_of(keys[item]), time, true);
          continue;
        }
        for (i64 p = out.indptr[item]; p < out.indptr[item + 1]; ++p) add(item, out.nodes[p], time, when[out.nodes[p]] <= time);
        for (i64 p = in.indptr[item]; p < in.indptr[item + 1]; ++p) add(in.nodes[p], item, time, when[in.nodes[p]] <= time);
      }
    saved.waiting = waiting;
  }

  // Moves the arcs of [begin, end) that pass a test to its end, and returns where they begin.
  template <class Test> HD i32 to_the_end(i32 begin, i32 end, Test test) const {
    for (i32 k = begin; k < end; ++k) {
      const Arc arc = arcs[k];
      const bool stays = !test(arc);
      arcs[k] = arcs[begin], arcs[begin] = arc, begin += stays;
    }
    return begin;
  }

  // Of the waiting arcs from `begin`, those on a cycle at this checkpoint go last. Returns where they begin.
  HD i32 split(i32 begin, i32 checkpoint) const {
    i32 end = begin, nodes = 0;
    for (i32 k = begin; k < saved.waiting; ++k) {
      const Arc arc{root(arcs[k].tail), root(arcs[k].head), arcs[k].time};
      arcs[end] = arc, end += arc.tail != arc.head;
    }
    saved.waiting = end;
    begin = to_the_end(begin, end, [&](Arc arc) { return arc.time <= checkpoint; });
    // Most arcs that are on no cycle lack a way in or a way on, which takes no branch to see.
    for (i32 before = 2 * (end - begin); 4 * (i64)(end - begin) < 3 * (i64)before;) {
      before = end - begin;
      for (i32 k = begin; k < end; ++k) low[arcs[k].tail] = start[arcs[k].head] = 0;
      for (i32 k = begin; k < end; ++k) low[arcs[k].head] = start[arcs[k].tail] = 1;
      begin = to_the_end(begin, end, [&](Arc arc) { return low[arc.tail] & start[arc.head]; });
    }
    for (i32 k = begin; k < end; ++k)
      for (int side = 0; side < 2; ++side) {
        const i32 v = side ? arcs[k].head : arcs[k].tail, is_new = number[v] < 0;
        number[v] += is_new * (nodes + 1), listed[nodes] = v, nodes += is_new;
      }
    for (i32 v = 0; v < nodes + 2; ++v) start[v] = 0;
    for (i32 k = begin; k < end; ++k) ++start[number[arcs[k].tail] + 2];
    for (i32 v = 2; v < nodes + 2; ++v) start[v] += start[v - 1];
    for (i32 k = begin; k < end; ++k) heads[start[number[arcs[k].tail] + 1]++] = number[arcs[k].head];
    label_strong(nodes, start, heads, low, stack, pending);
    begin = to_the_end(begin, end, [&](Arc arc) { return low[number[arc.tail]] == low[number[arc.head]]; });
    for (i32 v = 0; v < nodes; ++v) number[listed[v]] = -1;
    return begin;
  }

  HD void search(int inward, i32 from) const {
    const ArcRows rows = inward ? in : out;
    const i32 epoch = saved.epoch, now = next;
    i32 *mark = marks + inward, found = 1;
    mark[2 * (i64)(stack[0] = from)] = epoch;
    for (i32 k = 0; k < found; ++k)
      for (i64 p = rows.indptr[stack[k]], end = rows.indptr[stack[k] + 1]; p < end; ++p) {
        const i64 w = rows.nodes[p];
        const i32 old = mark[2 * w], is_open = when[site ? w : rows.arc(p)] <= now;
        stack[found] = (i32)w, found += is_open & (old != epoch);
        mark[2 * w] = is_open ? epoch : site ? -epoch : old;
      }
    saved.reached[inward] += found;
  }

  HD void record() const {
    const i32 first = occupied(next - 1), end = occupied(next);
    for (i32 at = first; site && at < end && saved.lead < 2; ++at) offer(order[at], 1);
    const bool is_new = saved.leader >= 0 && (saved.anchor < 0 || root(saved.anchor) != root(saved.leader));
    if (is_new) saved.anchor = saved.leader, ++saved.epoch, saved.reached[0] = saved.reached[1] = 0;
    for (i32 at = first - is_new, epoch = saved.epoch; at < (is_new ? first : end); ++at) {  // from the anchor, or on from each new item
      if (!site && !is_new) prefetch(keys + order[lesser(at + 12, end - 1)]);
      const i64 key = is_new ? pack(saved.anchor, saved.anchor) : site ? pack(order[at], order[at]) : keys[order[at]];
      ROLLED for (int inward = 0; inward < 2; ++inward) {
        const i64 from = inward ? second_of(key) : first_of(key), to = inward ? first_of(key) : second_of(key);
        const i32 mark = marks[2 * to + inward];
        if (is_new || (site ? mark == -epoch : (marks[2 * from + inward] == epoch) & (mark != epoch))) search(inward, (i32)to);
      }
    }
    Largest& largest = saved.largest;
    while (largest.s2 > 1 && count[largest.s2] <= (largest.s2 == largest.s1)) --largest.s2;
    largest.record(run, next, site ? end : n);
    for (int inward = 0; inward < 2; ++inward) accumulate(run.sums + run.columns * next + 4 + inward, saved.reached[inward]);
  }
};

// Arguments are those of percolate_alone. The sums have two more columns: the nodes reached outward, and inward.
KERNEL(Warp, wide)
percolate_directed(Team team, i64 slot,
                   const i64* settings, const i64* keys, const i64* indptr, const i32* indices,
                   const i64* back_indptr, const i32* back_indices, const i32* back_arcs, const i32* component,
                   MAYBE const i32* orders, const i32* checkpoints, i64 first_run, i64 end_run, i64 start_at, i64 stop_at,
                   i32* scratch, i64* sums) {
  if (team.lane()) return;
  const Job job = *(const Job*)settings;
  for (i64 number = first_run + slot; number < end_run; number += job.slots) {
    const Run run(job, number, first_run, orders, checkpoints, sums);
    const DirectedScratch parts{scratch_row(scratch, slot, job.words), job.n, indptr[job.n], job.items};
    const ArcRows out{indptr, indices, nullptr};
    const ArcRows in{back_indptr, back_indices, back_arcs};
    DirectedRun directed(job, run, keys, out, in, component, parts);
    if (start_at == 0) directed.reset();
    directed.advance((i32)start_at, (i32)stop_at);
  }
}
