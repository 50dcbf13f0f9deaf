// Products that sum over each node's row: the adjacency matrix, and the 2N form of the non-backtracking
// matrix that follows from the Ihara-Bass formula.

// Σ term(p) over [begin, end). Rows are short and their lengths are unpredictable, so the last four terms are
// masked, not branched over. Four sums also hide the latency of an addition.
template <class Team, class Term> HD f64 row_sum(Team team, i64 begin, i64 end, Term term) {
  constexpr int W = Team::width;
  f64 sum[4] = {0, 0, 0, 0};
  i64 p = begin + team.lane();
  for (; p + 4 * W < end; p += 4 * W)
    for (int k = 0; k < 4; ++k) sum[k] += term(p + k * W);
  if (p < end) {
    constexpr f64 MASK[2] = {0, 1};
    for (int k = 0; k < 4; ++k) sum[k] += term(lesser(p + k * W, end - 1)) * (ON_GPU ? p + k * W < end : MASK[p + k * W < end]);
  }
  return team.sum((sum[0] + sum[1]) + (sum[2] + sum[3]));
}

// y(v) = Σ x(columns of row v). With heads as columns this is Ax; with directions, the sum of x out of v.
KERNEL(Solo, Warp, Block)
sum_rows(Team team, i64 v,
         const i64* indptr,   // [N + 1]
         const i32* columns,  // [2E]
         const f64* x,        // [N] or [2E]
         f64* y) {            // [N]
  const f64 sum = row_sum(team, indptr[v], indptr[v + 1], [&](i64 p) { return x[columns[p]]; });
  if (team.lane() == 0) y[v] = sum;
}

// (s, t) ↦ (As − (D − I)t, s), whose Perron vector is (λt, t).
KERNEL(Solo, Warp, Block)
ihara_bass_product(Team team, i64 v,
                   const i64* indptr,   // [N + 1]
                   const i32* indices,  // [2E]
                   i64 n,
                   const f64* x,  // [2, N]
                   f64* y) {      // [2, N]
  const f64 sum = row_sum(team, indptr[v], indptr[v + 1], [&](i64 p) { return x[indices[p]]; });
  if (team.lane() != 0) return;
  y[v] = sum - (f64)(indptr[v + 1] - indptr[v] - 1) * x[n + v];
  y[n + v] = x[v];
}
