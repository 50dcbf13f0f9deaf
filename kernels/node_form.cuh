// A model of the order-2 problem on N unknowns, fitted to the current vector x.
//
// Triangles take a share of each entry of Bx. With that share frozen, λx = Gx becomes
// x(i→j) = w(i→j) [s(j) − x(j→i)], where s sums x out of a node. The two directions of an edge then solve to
// x(i→j) = a(i→j) [s(j) − w(j→i) s(i)], with a = w / (1 − w(i→j) w(j→i)), and summing over j leaves s = Ks.

KERNEL(Solo, wide)
fit_weights(Team, i64 e,
            const i64* keys,     // [E]
            const f64* inverse,  // [1] 1/λ
            const f64* s,        // [N]
            const f64* x,        // [2E] by direction
            f64* w) {            // [2E] Gx on entry
  const f64 forward = s[second_of(keys[e])] - x[2 * e + 1], backward = s[first_of(keys[e])] - x[2 * e];
  // The true share lies in [0, 1]. Where x is rounding noise the quotient need not.
  w[2 * e] = inverse[0] * (forward > 0 ? greater(lesser(w[2 * e] / forward, 1.0), 0.0) : 1.0);
  w[2 * e + 1] = inverse[0] * (backward > 0 ? greater(lesser(w[2 * e + 1] / backward, 1.0), 0.0) : 1.0);
}

KERNEL(Solo, Warp, Block)
fill_node_form(Team team, i64 v,
               const i64* indptr,     // [N + 1]
               const i32* direction,  // [2E]
               const f64* w,          // [2E] by direction
               f64* entries,          // [2E] of K, by arc
               f64* diagonal) {       // [N] of K
  f64 sum = 0;
  for (i64 p = indptr[v] + team.lane(); p < indptr[v + 1]; p += Team::width) {
    const f64 out = w[direction[p]], back = w[direction[p] ^ 1], a = out / (1 - out * back);
    entries[p] = a;
    sum += a * back;
  }
  sum = team.sum(sum);
  if (team.lane() == 0) diagonal[v] = -sum;
}

KERNEL(Solo, Warp, Block)
node_form_product(Team team, i64 v,
                  const i64* indptr, const i32* indices, const f64* entries, const f64* diagonal,
                  const f64* s,  // [N]
                  f64* y) {      // [N]
  const f64 sum = row_sum(team, indptr[v], indptr[v + 1], [&](i64 p) { return entries[p] * s[indices[p]]; });
  if (team.lane() == 0) y[v] = sum + diagonal[v] * s[v];
}

KERNEL(Solo)
expand_node_form(Team, i64 e, const i64* keys, const f64* w, const f64* s,
                 f64* x) {  // [2E]
  const f64 s_u = s[first_of(keys[e])], s_v = s[second_of(keys[e])];
  const f64 forward = w[2 * e], backward = w[2 * e + 1], scale = 1 / (1 - forward * backward);
  x[2 * e] = scale * forward * (s_v - backward * s_u);
  x[2 * e + 1] = scale * backward * (s_u - forward * s_v);
}

// For r = y − λx and J the reversal of edges: xᵀx, xᵀJx, xᵀJr and rᵀr over a tile of edges.
KERNEL(Warp, wide)
edge_residual(Team team, i64 tile,
              const f64* value,  // [1] λ
              const f64* x,      // [2E]
              const f64* y,      // [2E]
              i64 edges,
              f64* partial) {  // [tiles, 4]
  f64 sums[4] = {0, 0, 0, 0};
  for (i64 e = tile * VECTOR_TILE + team.lane(); e < lesser((tile + 1) * VECTOR_TILE, edges); e += Team::width) {
    const f64 a = x[2 * e], b = x[2 * e + 1], r_a = y[2 * e] - value[0] * a, r_b = y[2 * e + 1] - value[0] * b;
    sums[0] += a * a + b * b;
    sums[1] += 2 * a * b;
    sums[2] += b * r_a + a * r_b;
    sums[3] += r_a * r_a + r_b * r_b;
  }
  for (int k = 0; k < 4; ++k) {
    const f64 total = team.sum(sums[k]);
    if (team.lane() == 0) partial[4 * tile + k] = total;
  }
}
