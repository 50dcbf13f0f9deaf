// The operators of orders 0, 1 and 2 for one graph of a batch, in a team's scratch.
//
// From order 1 the states are the arcs of the 2-core. Order 2 adds one for each wedge i→j→k of a triangle, which may
// not step back to i: this is the cycle trie of cycle_trie.cuh, without its nodes.

// The rows of a batch's answers. The last is B − ΔB₁, for the triangle-free estimate.
enum Kind { NEIGHBOURS, ARCS, WEDGES, CORNERLESS, KINDS };

// `room` is for wedges.
struct WalksScratch : Scratch {
  i64 n, edges, room;
  i32* toward = take<i32>(n);             // a tree node's way to the core, or -1
  i32* number = take<i32>(n + 1);         // a core node's number
  i32* start = take<i32>(n + 1);          // of the rows of the core
  i32* head = take<i32>(2 * edges);       // of each arc
  i32* reverse = take<i32>(2 * edges);    // of each arc
  i32* first = take<i32>(2 * edges + 1);  // each arc's first wedge
  i32* parent = take<i32>(room);          // for the wedge i→j→k, the arc i→j
  i32* suffix = take<i32>(room);          // the arc j→k
  i32* rotated = take<i32>(room);         // the wedge j→k→i
  i32* mirror = take<i32>(room);          // the wedge k→j→i
  f64* out = take<f64>(n);                // sums out of the core's nodes
};

template <class Team> struct SmallWalks {
  Team team;
  i32 n;
  const i64* indptr;
  const i32* indices;
  const i64* keys;
  i32 *toward, *number, *start, *head, *reverse, *first, *parent, *suffix, *rotated, *mirror;
  f64* out;
  i32 nodes, arcs, wedges;
  int kind;

  HD SmallWalks(Team team, const Member& graph, const i64* all_indptr, const i32* all_indices, const i64* all_keys,
                const WalksScratch& parts)
      : team(team), n((i32)graph.n), indptr(all_indptr + graph.nodes_at), indices(all_indices + 2 * graph.edges_at),
        keys(all_keys + graph.edges_at), toward(parts.toward), number(parts.number), start(parts.start),
        head(parts.head), reverse(parts.reverse), first(parts.first), parent(parts.parent), suffix(parts.suffix),
        rotated(parts.rotated), mirror(parts.mirror), out(parts.out), nodes(0), arcs(0), wedges(0), kind(NEIGHBOURS) {}

  HD i32 size() const { return kind == NEIGHBOURS ? n : kind == WEDGES ? arcs + wedges : arcs; }
  HD i32 tail(i32 arc) const { return head[reverse[arc]]; }

  HD void find_core() {
    i64* tallies = (i64*)out;
    team.sync();
    EACH(v, n) {
      u64 tally = 0;
      ROLLED for (i64 p = indptr[v]; p < indptr[v + 1]; ++p) tally += tally_of(indices[p]);
      tallies[v] = (i64)tally, start[v] = degree_in(tally), toward[v] = -1;
    }
    team.sync();
    EACH(v, n) if (start[v] == 1) peel_chain(v, n, tallies, toward);
    team.sync();
    EACH(v, n) number[v] = in_core(v);
    nodes = to_offsets(team, number, n);
    EACH(v, n) if (in_core(v)) start[number[v]] = degree_in(tallies[v]);
    arcs = to_offsets(team, start, nodes);
    EACH(v, n) if (in_core(v))
      ROLLED for (i64 p = indptr[v], a = start[number[v]]; p < indptr[v + 1]; ++p)
        if (in_core(indices[p])) head[a++] = number[indices[p]];
    team.sync();
    EACH(v, nodes) ROLLED for (i32 a = start[v]; a < start[v + 1]; ++a)
      if (head[a] < v) reverse[reverse[a] = arc_between(head[a], v)] = a;
    team.sync();
  }

  // False if they are more than there is room for.
  HD bool find_wedges(i32 room) {
    EACH(a, arcs) if (a < reverse[a]) {
      i32 count = 0;
      for_thirds(a, [&](i32) { ++count; });
      first[a] = first[reverse[a]] = count;
    }
    if ((wedges = to_offsets(team, first, arcs)) > room) return false;
    EACH(a, arcs) if (i32 w = first[a]; w < first[a + 1]) for_thirds(a, [&](i32 k) { parent[w] = a, suffix[w++] = arc_between(head[a], k); });
    team.sync();
    EACH(w, wedges) rotated[w] = wedge_of(suffix[w], tail(parent[w])), mirror[w] = wedge_of(reverse[suffix[w]], tail(parent[w]));
    team.sync();
    return true;
  }

  // A GPU gathers, so that no sum depends on scheduling. A CPU scatters, as it would mispredict the end of every row.
  HD void sum_out(const f64* UNALIASED x) const {
    team.sync();
    EACH(v, nodes) out[v] = ON_GPU ? row_sum<false>(Solo{}, start[v], start[v + 1], [&](i64 a) { return x[a]; }) : 0;
    if (!ON_GPU) EACH(a, arcs) out[head[a]] += x[reverse[a]];
    team.sync();
  }

  // y ← Ax
  HD void apply(const f64* UNALIASED x, f64* UNALIASED y) const {
    if (kind == NEIGHBOURS) {
      team.sync();
      auto neighbour = [&](i64 p) { return x[indices[p]]; };
      EACH(v, n) y[v] = ON_GPU ? row_sum<false>(Solo{}, indptr[v], indptr[v + 1], neighbour) : 0;
      if (!ON_GPU) EACH(e, indptr[n] / 2) y[first_of(keys[e])] += x[second_of(keys[e])], y[second_of(keys[e])] += x[first_of(keys[e])];
    } else {
      sum_out(x);
      EACH(a, arcs) y[a] = out[head[a]] - x[reverse[a]];
    }
    team.sync();
    if (kind < WEDGES || !wedges) return;
    const f64* of_wedge = x + arcs;
    auto change = [&](i32 w) { return (kind == WEDGES ? of_wedge[w] : 0) - x[suffix[w]]; };
    if (ON_GPU) EACH(a, arcs) ROLLED for (i32 w = first[a]; w < first[a + 1]; ++w) y[a] += change(w);
    else EACH(w, wedges) y[parent[w]] += change(w);
    team.sync();
    if (kind == WEDGES) EACH(w, wedges) y[arcs + w] = y[suffix[w]] - of_wedge[rotated[w]];
    team.sync();
  }

  // How much a residual is magnified in the radius. Reversing every path turns the right eigenvector into the left.
  HD f64 condition(const f64* x) const {
    if (kind == NEIGHBOURS) return 1;
    f64 square = 0, overlap = 0;
    if (kind != WEDGES || !wedges) {
      EACH(a, arcs) square += x[a] * x[a], overlap += x[a] * x[reverse[a]];
    } else {  // over the paths of two edges
      sum_out(x);
      EACH(a, arcs) {
        const i32 v = tail(a);
        square += x[a] * x[a] * (start[v + 1] - start[v] - 1), overlap += x[a] * (out[v] - x[a]);
      }
      EACH(w, wedges) overlap += x[arcs + w] * x[arcs + mirror[w]] - x[suffix[w]] * x[suffix[mirror[w]]];
    }
    return team.sum(square) / greater(team.sum(overlap), 1e-300);
  }

  // Removes the states with no successor, over and over. With `both_ways`, also those whose reverse or whose last arc
  // has gone, as no walk arrives there. Leaves each live state's successors in `counts`, and returns the rounds; or -1.
  HD i32 prune(f64* alive, f64* counts, bool both_ways, i32 most) const {
    ROLLED for (i32 round = 1; round <= most; ++round) {
      apply(alive, counts);
      i32 has_died = 0;
      EACH(s, size()) {
        const bool is_reached = !both_ways || (s < arcs ? alive[reverse[s]] : alive[suffix[s - arcs]] * alive[arcs + mirror[s - arcs]]) > 0;
        counts[s] *= alive[s] * is_reached;
        has_died |= counts[s] < alive[s];
      }
      if (!team.max(has_died)) return round;
      EACH(s, size()) alive[s] = counts[s] > 0;
    }
    return -1;
  }

 private:
  HD bool in_core(i32 v) const { return toward[v] < 0 && indptr[v] < indptr[v + 1]; }
  HD i32 arc_between(i32 u, i32 v) const { return (i32)lower_bound(head, start[u], start[u + 1], v); }

  // The wedge that continues an arc to node k.
  HD i32 wedge_of(i32 arc, i32 k) const { return (i32)lower_bound(suffix, first[arc], first[arc + 1], arc_between(head[arc], k)); }

  // The third nodes of an arc's triangles, rising.
  template <class Visit> HD void for_thirds(i32 arc, Visit visit) const {
    i32 few = tail(arc), many = head[arc];
    if (start[few + 1] - start[few] > start[many + 1] - start[many]) few = head[arc], many = tail(arc);
    ROLLED for (i32 p = start[few], at = start[many], end = start[many + 1]; p < start[few + 1] && at < end; ++p) {
      if (end - at > 24) at = (i32)lower_bound(head, at, end, head[p]);
      while (at < end && head[at] < head[p]) ++at;
      if (at < end && head[at] == head[p]) visit(head[p]);
    }
  }
};
