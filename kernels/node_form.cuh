// Orders 1 and 2 as a symmetric problem on the nodes. docs/methods.md derives it.
//
// Given scores s, the directions solve the local equations
//     (λ − c₃t) x(i→j) + x(j→i) = s(j) + Σ_k [c₁ x(j→k) + c₂ x(k→i)],
// and λ is the radius where summing x out of each node gives s back. A model solves them from the count t of each
// edge's triangles alone, through tables by t, and passes over the triangles correct it.

// out = base + Σ table[class] over each row.
KERNEL(Block)
sum_classes(Team team, i64 tile,
            const i32* tiles, const i64* indptr, const i32* classes, const f64* table, f64 base,
            f64* out) {  // [N]
  for_row_sums(team, indptr, tiles[tile], tiles[tile + 1], [&](i64 p) { return table[classes[p]]; },
               [&](i64 v, f64 sum) { out[v] = base + sum; });
}

// The tables of a weighted graph, in which each edge is a class. It has probability a = 1 − e^(−βw), and its triangles
// close it with τ, about the sum of the products of their other two probabilities. To first order in τ,
//     (1/a − τ) x(i→j) + x(j→i) = s(j) − τ s(i).
// Slopes are by λ, which is a constant over β. τ is taken to grow as β².
KERNEL(Solo)
model_chances(Team, i64 e,
              const f64* weights, f64 rate, f64 value,
              MAYBE const f64* closures, f64 growth,  // τ/(1 − τ) is their product
              f64* chances, f64* entries, f64* loads, f64* entry_slopes, f64* load_slopes,
              f64* pivots) {  // [E, 2] for relax_directions
  const f64 exposure = weights[e] * rate, a = greater(-expm1(-exposure), 1e-100), missed = 1 - a;
  const f64 per_value = 1 / value, a_slope = -exposure * missed * per_value;
  // u = aτ stays clear of the pole at 1 − a.
  const f64 tau = closures ? closures[e] * growth / (1 + closures[e] * growth) : 0, u = lesser(a * tau, missed / 4);
  const f64 u_slope = u < a * tau ? -a_slope / 4 : a_slope * tau - 2 * u * (1 - tau) * per_value;
  const f64 gain = 1 / ((missed - u) * (1 + a - u)), gain_slope = 2 * gain * ((1 - u) * u_slope + a * a_slope);
  const f64 load = a * a + u * (1 - u);
  chances[e] = a, entries[e] = a * gain, loads[e] = load * gain;
  entry_slopes[e] = (a_slope + a * gain_slope) * gain;
  load_slopes[e] = (2 * a * a_slope + (1 - 2 * u) * u_slope + load * gain_slope) * gain;
  pivots[2 * e] = 1 / a, pivots[2 * e + 1] = a * a / (missed * (1 + a));
}

// defect = Qs − As, and the totals sᵀs, sᵀQs, sᵀAs, and the square of the defect's length under Q⁻¹.
KERNEL(Block)
weigh_scores(Team team, i64 tile,
             const i32* tiles, i64 n_tiles, const i64* indptr, const i32* indices,
             MAYBE const i32* classes, MAYBE const f64* table, MAYBE const f64* diagonal,
             f64 shift,  // Q is this times the diagonal
             const f64* s, f64* defect, f64* partial, i32* counters,
             f64* totals) {  // [4]
  f64 sums[4] = {};
  auto weigh = [&](i64 v, f64 product) {
    const f64 q = shift * (diagonal ? diagonal[v] : 1), excess = q * s[v] - product;
    defect[v] = excess;
    sums[0] += s[v] * s[v], sums[1] += q * s[v] * s[v], sums[2] += s[v] * product, sums[3] += excess * excess / q;
  };
  // This runs once for many products, so a GPU is spared the compiling of a second copy for the plain matrix.
  auto term = [&](i64 p) { return (classes ? table[classes[p]] : 1) * s[indices[p]]; };
  if constexpr (ON_GPU) for_row_sums(team, indptr, tiles[tile], tiles[tile + 1], term, weigh);
  else for_row_products(team, tile, tiles, indptr, indices, classes, table, s, weigh);
  if (total_of_tiles(team, tile, n_tiles, sums, partial, counters) && team.lane() == 0)
    for (int k = 0; k < 4; ++k) totals[k] = sums[k];
}

// The model's x(i→j) is ahead·s(j) − behind·s(i). A correction to it is kept relative to |s(i)| + |s(j)|, so that it
// still fits after s has changed. This turns corrections into directions, or back.
KERNEL(Solo)
convert_directions(Team, i64 e,
                   const i64* keys, const i32* halves, const i32* classes,
                   const f64* ahead, const f64* behind,  // [classes]
                   const f64* s, i64 to_corrections,
                   f64* x) {  // [2E]
  const i32 i = first_of(keys[e]), j = second_of(keys[e]);
  const i32 at_class = classes[upward_arc(halves, i, e)];
  const f64 forth = ahead[at_class], back = behind[at_class];
  const f64 model[2] = {forth * s[j] - back * s[i], forth * s[i] - back * s[j]};
  const f64 size = (magnitude(s[i]) + magnitude(s[j])) * forth;
  const f64 inverse = to_corrections ? inverse_or_zero(size) : 0;
  for (int d = 0; d < 2; ++d) {
    f64& at = x[2 * e + d];  // where s is noise, so is the quotient, and it is clipped
    at = to_corrections ? greater(lesser((at - model[d]) * inverse, 1.0), -1.0) : model[d] + at * size;
  }
}

// One Jacobi step on the local equations. The totals are the value of Σ s(i) x(i→j) at their solution, to second order
// in the defect; the square of the step; the square of x; and the directions i→j that moved by more than their
// share of relative·s(i) + absolute.
KERNEL(Block)
relax_directions(Team team, i64 tile,
                 const i64* keys, const i32* halves, const i32* classes, i64 n_edges,
                 const f64* pivots,  // [classes, 2] λ − c₃t, and the damping over its square less 1
                 const f64* s,
                 const i64* sums,  // [2E] from sum_triangles
                 f64 unit,         // what 1 stands for in them
                 MAYBE const i32* degrees, f64 relative, f64 absolute,
                 f64* x, f64* partial, i32* counters,
                 f64* totals) {  // [4]
  f64 total[4] = {};
  ROLLED for (i64 e = tile * NODE_TILE + team.lane(); e < lesser((tile + 1) * NODE_TILE, n_edges); e += Team::width) {
    const i32 i = first_of(keys[e]), j = second_of(keys[e]);
    const f64* pivot = pivots + 2 * classes[upward_arc(halves, i, e)];
    const f64 up = x[2 * e], down = x[2 * e + 1], s_i = s[i], s_j = s[j];
    const f64 defect_up = s_j + unit * (f64)sums[2 * e] - pivot[0] * up - down;
    const f64 defect_down = s_i + unit * (f64)sums[2 * e + 1] - pivot[0] * down - up;
    const f64 new_up = up + pivot[1] * (pivot[0] * defect_up - defect_down);
    const f64 new_down = down + pivot[1] * (pivot[0] * defect_down - defect_up);
    x[2 * e] = new_up, x[2 * e + 1] = new_down;
    total[0] += s_i * up + s_j * down + new_down * defect_up + new_up * defect_down;
    total[1] += (new_up - up) * (new_up - up) + (new_down - down) * (new_down - down);
    total[2] += up * up + down * down;
    auto has_moved = [&](f64 before, f64 after, f64 score, i32 degree) {
      return magnitude(after - before) * degree > relative * greater(score, magnitude(after) * degree) + absolute;
    };
    if (degrees) total[3] += has_moved(up, new_up, s_i, degrees[i]) + has_moved(down, new_down, s_j, degrees[j]);
  }
  if (total_of_tiles(team, tile, (n_edges + NODE_TILE - 1) / NODE_TILE, total, partial, counters) && team.lane() == 0)
    for (int k = 0; k < 4; ++k) totals[k] = total[k];
}

// The sum of x out of each node.
KERNEL(Solo, Warp, Block)
sum_outward(Team team, i64 v, const i32* halves, const i32* below, const f64* x, f64* out) {
  const Halves* at = (const Halves*)halves + v;
  const f64 sum = row_sum<false>(team, at[0].up, at[1].up, [&](i64 e) { return x[2 * e]; }) +
                  row_sum<false>(team, at[0].down, at[1].down, [&](i64 k) { return x[2 * (i64)below[k] + 1]; });
  if (team.lane() == 0) out[v] = sum;
}

// y = Bx less the walks that cut a corner, which sum_triangles has summed with c = (1, 0).
KERNEL(Solo)
cut_no_corner(Team, i64 e, const i64* keys, const f64* out, const f64* x, const i64* sums, f64 unit, f64* y) {
  y[2 * e] = out[second_of(keys[e])] - x[2 * e + 1] - unit * (f64)sums[2 * e];
  y[2 * e + 1] = out[first_of(keys[e])] - x[2 * e] - unit * (f64)sums[2 * e + 1];
}
