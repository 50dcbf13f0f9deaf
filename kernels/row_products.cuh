// Products that sum over each node's row: the adjacency matrix, and the 2N form of the non-backtracking
// matrix that follows from the Ihara-Bass formula.

template <class Team> HD f64 row_sum(Team team, i64 v, const i64* indptr, const i32* columns, const f64* x) {
  const i64 end = indptr[v + 1];
  i64 p = indptr[v] + team.lane();
  f64 a = 0, b = 0, c = 0, d = 0;  // independent sums hide the latency of an addition
  for (; p + 3 * Team::width < end; p += 4 * Team::width) {
    a += x[columns[p]];
    b += x[columns[p + Team::width]];
    c += x[columns[p + 2 * Team::width]];
    d += x[columns[p + 3 * Team::width]];
  }
  for (; p < end; p += Team::width) a += x[columns[p]];
  return team.sum((a + b) + (c + d));
}

// y(v) = Σ x(columns of row v). With heads as columns this is Ax; with directions, the sum of x out of v.
KERNEL sum_rows(Team team, i64 v,
                const i64* indptr,   // [N + 1]
                const i32* columns,  // [2E]
                const f64* x,        // [N] or [2E]
                f64* y) {            // [N]
  const f64 sum = row_sum(team, v, indptr, columns, x);
  if (team.lane() == 0) y[v] = sum;
}

// (s, t) ↦ (As − (D − I)t, s), whose Perron vector is (λt, t).
KERNEL ihara_bass_product(Team team, i64 v,
                          const i64* indptr,   // [N + 1]
                          const i32* indices,  // [2E]
                          i64 n,
                          const f64* x,  // [2, N]
                          f64* y) {      // [2, N]
  const f64 sum = row_sum(team, v, indptr, indices, x);
  if (team.lane() != 0) return;
  y[v] = sum - (f64)(indptr[v + 1] - indptr[v] - 1) * x[n + v];
  y[n + v] = x[v];
}
