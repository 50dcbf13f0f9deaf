// The triangles on each edge, and the product with c₀B + c₁ΔB₁ + c₂ΔB₂ + c₃D_Δ in O(E + T).
//
// The matrices are those of Lin, Chen and Zhang (WWW 2017), section 4.2. An edge belongs to its end of
// higher degree, which marks its neighbours once; the row of the other end is then scanned against the
// marks, for Σ min(d(u), d(v)) steps in all. Each edge gathers its own triangles in the order of the third
// node, so there are no atomics and every sum is reproducible.

constexpr i64 ARCS_PER_CHUNK = 128;

// The row of an edge's other end, seen against the row of its owner.
struct Overlap {
  const i32* indices;
  const i32* mark;  // [N] the arc from some owner to each node; a stale one falls outside this owner's row
  i32 owner_lo, owner_degree;
  i64 lo, hi;
  HD i32 owner_arc(i64 p) const { return mark[indices[p]]; }
  HD bool closes(i32 arc) const { return (u32)(arc - owner_lo) < (u32)owner_degree; }
};

// Calls visit(arc, overlap) for each arc in the chunk that leaves the owner of its edge.
template <class Team, class Visit>
HD void for_owned_arcs(Team team, i64 chunk, const i64* indptr, const i32* indices, i64 n, i32* marks, Visit visit) {
  i32* mark = marks + team.worker * (n + 1);
  i32 marked = mark[n];  // kept between chunks, or a hub would be marked again for each
  const i64 begin = chunk * ARCS_PER_CHUNK, end = lesser(begin + ARCS_PER_CHUNK, indptr[n]);
  i32 u = (i32)lower_bound(indptr, 0, n, begin + 1) - 1;
  for (i64 arc = begin; arc < end; ++arc) {
    while (indptr[u + 1] <= arc) ++u;
    const i32 v = indices[arc];
    const i64 lo = indptr[u], degree = indptr[u + 1] - lo;
    if (pack(degree, u) < pack(indptr[v + 1] - indptr[v], v)) continue;
    if (marked != u) {
      team.sync();
      for (i64 p = lo + team.lane(); p < lo + degree; p += Team::width) mark[indices[p]] = (i32)p;
      marked = u;
      team.sync();
    }
    visit(arc, Overlap{indices, mark, (i32)lo, (i32)degree, indptr[v], indptr[v + 1]});
  }
  team.sync();
  if (team.lane() == 0) mark[n] = marked;
  team.sync();
}

KERNEL(Warp)
count_triangles(Team team, i64 chunk,
                const i64* indptr,     // [N + 1]
                const i32* indices,    // [2E]
                const i32* direction,  // [2E]
                i64 n,
                i32* marks,     // [workers, N + 1], starting at -1
                i64* counts) {  // [E]
  for_owned_arcs(team, chunk, indptr, indices, n, marks, [&](i64 arc, Overlap row) {
    i32 count = 0;
    for (i64 p = row.lo + team.lane(); p < row.hi; p += Team::width) count += row.closes(row.owner_arc(p));
    count = team.sum(count);
    if (team.lane() == 0) counts[direction[arc] >> 1] = count;
  });
}

// For each edge u < v and each third node k, the directions u→k and v→k.
KERNEL(Warp)
list_triangles(Team team, i64 chunk,
               const i64* indptr, const i32* indices, const i32* direction, i64 n,
               const i64* offsets,  // [E + 1]
               i32* marks,
               i32* sides) {  // [3T, 2]
  for_owned_arcs(team, chunk, indptr, indices, n, marks, [&](i64 arc, Overlap row) {
    const i32 e = direction[arc] >> 1, owner_side = direction[arc] & 1;
    const i64 end = offsets[e + 1];
    i64 at = offsets[e];
    for (i64 p = row.lo + team.lane(); at < end; p += Team::width) {
      const i32 owner_arc = Team::width == 1 || p < row.hi ? row.owner_arc(p) : -1;
      const bool closes = row.closes(owner_arc);
      int found;
      const i64 slot = at + team.rank(closes, found);
      if (closes || Team::width == 1) {  // a lone lane writes without a branch; the next triangle overwrites a miss
        sides[2 * slot + owner_side] = direction[greater(owner_arc, row.owner_lo) * (i32)closes];
        sides[2 * slot + 1 - owner_side] = direction[p];
      }
      at += found;
    }
  });
}

// Sums of x round the triangles of an edge (u, v), and the two entries of the product that they give.
struct TriangleSums {
  f64 from_u = 0, into_u = 0, from_v = 0, into_v = 0;

  HD void add(const f64* x, i32 u_to_k, i32 v_to_k) {
    from_u += x[u_to_k];
    into_u += x[u_to_k ^ 1];
    from_v += x[v_to_k];
    into_v += x[v_to_k ^ 1];
  }

  // uv is the direction u→v; out_u and out_v are the sums of x out of u and v.
  template <class Team>
  HD void finish(Team team, i64 uv, f64 triangles, f64 out_u, f64 out_v, const f64* c, const f64* x, f64* y) const {
    const f64 forward = team.sum(c[1] * from_v + c[2] * into_u), backward = team.sum(c[1] * from_u + c[2] * into_v);
    if (team.lane() != 0) return;
    y[uv] = c[0] * (out_v - x[uv ^ 1]) + forward + c[3] * triangles * x[uv];
    y[uv ^ 1] = c[0] * (out_u - x[uv]) + backward + c[3] * triangles * x[uv ^ 1];
  }
};

KERNEL(Solo, Warp, Block)
stored_triangle_product(Team team, i64 e,
                        const i64* keys,     // [E]
                        const i64* offsets,  // [E + 1]
                        const i32* sides,    // [3T, 2]
                        const f64* c,        // [4]
                        const f64* out,      // [N] the sum of x out of each node
                        const f64* x,        // [2E] by direction
                        f64* y) {            // [2E]
  TriangleSums sums;
  const i64 lo = offsets[e], hi = offsets[e + 1];
  for (i64 t = lo + team.lane(); t < hi; t += Team::width) sums.add(x, sides[2 * t], sides[2 * t + 1]);
  sums.finish(team, 2 * e, (f64)(hi - lo), out[first_of(keys[e])], out[second_of(keys[e])], c, x, y);
}

// The same product, finding the triangles again.
KERNEL(Warp)
streamed_triangle_product(Team team, i64 chunk,
                          const i64* indptr, const i32* indices, const i32* direction, i64 n,
                          const i64* keys, const i64* offsets, const f64* c, const f64* out, const f64* x,
                          i32* marks, f64* y) {
  for_owned_arcs(team, chunk, indptr, indices, n, marks, [&](i64 arc, Overlap row) {
    TriangleSums sums;
    for (i64 p = row.lo + team.lane(); p < row.hi; p += Team::width) {
      const i32 owner_arc = row.owner_arc(p);
      if (row.closes(owner_arc)) sums.add(x, direction[owner_arc], direction[p]);
    }
    const i32 e = direction[arc] >> 1, v = indices[arc], u = first_of(keys[e]) ^ second_of(keys[e]) ^ v;
    sums.finish(team, direction[arc], (f64)(offsets[e + 1] - offsets[e]), out[u], out[v], c, x, y);
  });
}
