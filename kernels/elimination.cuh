// I − K = LDU for a sparse K ≥ 0, with no pivoting, on the host. Each kernel has one item.
//
// L and Uᵀ share the pattern of the Cholesky factor of K + Kᵀ. Step k adds row k of L and column k of U, whose entries
// lie on the paths from those of K up the elimination tree (Liu, SIAM J. Matrix Anal. Appl. 11, 134). K's entries are
// sorted by the greater of row and column, and those of step k begin at steps[k].

// The elimination tree, and the entries below the diagonal in each column of L.
KERNEL()
plan_factors(Team, i64, i64 size, const i64* steps, const i64* rows, const i64* columns,
             i32* seen,      // [size] scratch
             i32* parents,   // [size]
             i64* counts) {  // [size], zeroed
  for (i32 k = 0; k < size; ++k) {
    parents[k] = -1, seen[k] = k;
    for (i64 e = steps[k]; e < steps[k + 1]; ++e)
      for (i64 i = lesser(rows[e], columns[e]); seen[i] != k; i = parents[i]) {
        if (parents[i] < 0) parents[i] = k;
        ++counts[i], seen[i] = k;
      }
  }
}

struct FactorScratch : Scratch {
  i64 size;
  i64* ends = take<i64>(size);  // of the columns of L so far
  i32* seen = take<i32>(size);
  i32* stack = take<i32>(size);
  f64* dense = take<f64>(2 * size);  // [size, 2] column k and row k
};

// Stops at the first pivot that is not positive, and leaves that pivot, or else the last, in `last`.
KERNEL()
factor_rows(Team, i64, i64 size, const i64* steps, const i64* rows, const i64* columns, const f64* entries,
            const i32* parents,
            const i64* starts,  // [size + 1] of the columns of L
            i32* scratch, i64 words,  // FactorScratch
            i32* places,        // [fill] the row of each entry of L
            f64* factors,       // [fill, 2] L, and Uᵀ
            f64* pivots,        // [size]
            f64* last) {        // [1]
  const FactorScratch parts{{scratch, words}, size};
  i64* const ends = parts.ends;
  i32* const seen = parts.seen;
  i32* const stack = parts.stack;
  f64* const dense = parts.dense;
  for (i32 k = 0; k < size; ++k) {
    i64 top = size;
    seen[k] = k, ends[k] = starts[k], dense[2 * (i64)k] = dense[2 * (i64)k + 1] = 0;
    for (i64 e = steps[k]; e < steps[k + 1]; ++e) {
      i64 i = lesser(rows[e], columns[e]), length = 0;
      dense[2 * i + (rows[e] > columns[e])] -= entries[e];
      for (; seen[i] != k; i = parents[i]) stack[length++] = (i32)i, seen[i] = k;
      while (length) stack[--top] = stack[--length];
    }
    f64 pivot = 1 + dense[2 * (i64)k];
    dense[2 * (i64)k] = 0;
    for (; top < size; ++top) {
      const i64 i = stack[top], end = ends[i]++;
      const f64 above = dense[2 * i], beside = dense[2 * i + 1];
      dense[2 * i] = dense[2 * i + 1] = 0;
      for (i64 p = above || beside ? starts[i] : end; p < end; ++p) {
        f64* const at = dense + 2 * (i64)places[p];
        const f64 in_column = at[0] - factors[2 * p] * above, in_row = at[1] - factors[2 * p + 1] * beside;
        at[0] = in_column, at[1] = in_row;
      }
      places[end] = k, factors[2 * end] = beside / pivots[i], factors[2 * end + 1] = above / pivots[i];
      pivot -= factors[2 * end] * above;
    }
    last[0] = pivots[k] = pivot;
    if (!(pivot > 0)) return;
  }
}

// x ← (LDU)⁻¹x
KERNEL()
solve_factors(Team, i64, i64 size, const i64* starts, const i32* places, const f64* factors, const f64* pivots, f64* x) {
  for (i64 i = 0; i < size; ++i)
    for (i64 p = starts[i]; p < starts[i + 1]; ++p) x[places[p]] -= factors[2 * p] * x[i];
  for (i64 i = size - 1; i >= 0; --i) {
    f64 value = x[i] / pivots[i];
    for (i64 p = starts[i]; p < starts[i + 1]; ++p) value -= factors[2 * p + 1] * x[places[p]];
    x[i] = value;
  }
}
