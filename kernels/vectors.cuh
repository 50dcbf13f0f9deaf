// Dot products and linear combinations of the rows of a Krylov basis.
//
// An item is a tile of columns, small enough to stay in cache between a combination and the dot products
// that follow it. Each tile writes its own partial sums, so totals do not depend on the thread count.

constexpr i64 VECTOR_TILE = 1024;

// out[j] = Σ_r weights[r] basis[r, j] for the tile's columns. `out` may be the last row.
template <class Team>
HD void combine_tile(Team team, i64 lo, i64 hi, const f64* basis, i64 n, i64 rows, const f64* weights, f64* out) {
  const f64* last = basis + (rows - 1) * n;
  const f64 scale = weights[rows - 1];
  for (i64 j = lo + team.lane(); j < hi; j += Team::width) out[j] = scale * last[j];
  i64 r = 0;
  for (; r + 2 < rows; r += 2) {
    const f64 a = weights[r], b = weights[r + 1];
    const f64* row = basis + r * n;
    for (i64 j = lo + team.lane(); j < hi; j += Team::width) out[j] += a * row[j] + b * row[n + j];
  }
  if (r + 1 < rows) {
    const f64 a = weights[r];
    for (i64 j = lo + team.lane(); j < hi; j += Team::width) out[j] += a * basis[r * n + j];
  }
}

// The dot product of each row with the last.
KERNEL(Warp, wide)
dot_rows(Team team, i64 tile,
         const f64* basis,  // [rows, n]
         i64 n, i64 rows,
         f64* partial) {  // [tiles, rows]
  const i64 lo = tile * VECTOR_TILE, hi = lesser(lo + VECTOR_TILE, n);
  const f64* last = basis + (rows - 1) * n;
  for (i64 r = 0; r < rows; ++r) {
    const f64* row = basis + r * n;
    f64 sum = 0;
    SIMD_SUM(sum)
    for (i64 j = lo + team.lane(); j < hi; j += Team::width) sum += row[j] * last[j];
    sum = team.sum(sum);
    if (team.lane() == 0) partial[tile * rows + r] = sum;
  }
}

// Replaces the last row by a combination of all rows, then does dot_rows.
KERNEL(Warp, wide)
update_last_row(Team team, i64 tile,
                const f64* weights,  // [rows]
                i64 n, i64 rows,
                f64* basis,      // [rows, n]
                f64* partial) {  // [tiles, rows]
  const i64 lo = tile * VECTOR_TILE;
  combine_tile(team, lo, lesser(lo + VECTOR_TILE, n), basis, n, rows, weights, basis + (rows - 1) * n);
  dot_rows(team, tile, basis, n, rows, partial);
}

// out = weights · basis
KERNEL(Warp, wide)
combine_rows(Team team, i64 tile,
             const f64* weights,  // [outputs, rows]
             const f64* basis,    // [rows, n]
             i64 n, i64 rows, i64 outputs,
             f64* out) {  // [outputs, n]
  const i64 lo = tile * VECTOR_TILE, hi = lesser(lo + VECTOR_TILE, n);
  for (i64 o = 0; o < outputs; ++o) combine_tile(team, lo, hi, basis, n, rows, weights + o * rows, out + o * n);
}
