// Dot products and linear combinations of the rows of a Krylov basis.
//
// An item is a tile of columns, small enough to stay in cache between a combination and the dot products
// that follow it. Each tile writes its own partial sums, so totals do not depend on the thread count.

constexpr i64 VECTOR_TILE = 1024;

// out[j] = Σ_r weights[r] basis[r, j] for the tile's columns. `out` may be the last row.
template <class Team>
HD void combine_tile(Team team, i64 lo, i64 hi, const f64* basis, i64 n, i64 rows, const f64* weights, f64* out) {
  if (ON_GPU) {
    ROLLED for (i64 j = lo + team.lane(); j < hi; j += Team::width) {
      f64 sum = 0;
      ROLLED for (i64 r = 0; r < rows; r += 8) {
        f64 held[8];  // loaded together, to be in flight together
        UNROLLED for (int k = 0; k < 8; ++k) held[k] = r + k < rows ? basis[(r + k) * n + j] : 0;
        UNROLLED for (int k = 0; k < 8; ++k) sum += r + k < rows ? weights[r + k] * held[k] : 0;
      }
      out[j] = sum;
    }
    return;
  }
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

// A GPU's cache cannot hold every warp's tile. So a lane takes a column of up to this many rows into registers, and
// each entry is read once.
constexpr int HELD_ROWS = 14;

// The dot products with the last row; with weights, after `last` has become their combination.
template <class Team>
HD void by_columns(Team team, i64 tile, const f64* basis, i64 n, int rows, const f64* weights, f64* last, f64* partial) {
  f64 sums[HELD_ROWS] = {}, square = 0;
  for (i64 j = tile * VECTOR_TILE + team.lane(); j < lesser((tile + 1) * VECTOR_TILE, n); j += Team::width) {
    f64 held[HELD_ROWS], w = basis[(rows - 1) * n + j];
    UNROLLED for (int r = 0; r < HELD_ROWS; ++r) held[r] = r < rows - 1 ? basis[r * n + j] : 0;
    if (weights) {
      w *= weights[rows - 1];
      UNROLLED for (int r = 0; r < HELD_ROWS; ++r) w += r < rows - 1 ? weights[r] * held[r] : 0;
      last[j] = w;
    }
    UNROLLED for (int r = 0; r < HELD_ROWS; ++r) sums[r] += held[r] * w;
    square += w * w;
  }
  UNROLLED for (int r = 0; r < HELD_ROWS; ++r)
    if (r < rows - 1) {
      const f64 sum = team.sum(sums[r]);
      if (team.lane() == 0) partial[tile * rows + r] = sum;
    }
  square = team.sum(square);
  if (team.lane() == 0) partial[(tile + 1) * rows - 1] = square;
}

// The dot product of each row with the last.
KERNEL(Warp, Block, wide)
dot_rows(Team team, i64 tile,
         const f64* basis,  // [rows, n]
         i64 n, i64 rows,
         f64* partial) {  // [tiles, rows]
  if (ON_GPU && rows <= HELD_ROWS) return by_columns(team, tile, basis, n, (int)rows, nullptr, nullptr, partial);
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
KERNEL(Warp, Block, wide)
update_last_row(Team team, i64 tile,
                const f64* weights,  // [rows]
                i64 n, i64 rows,
                f64* basis,      // [rows, n]
                f64* partial) {  // [tiles, rows]
  if (ON_GPU && rows <= HELD_ROWS) return by_columns(team, tile, basis, n, (int)rows, weights, basis + (rows - 1) * n, partial);
  const i64 lo = tile * VECTOR_TILE;
  combine_tile(team, lo, lesser(lo + VECTOR_TILE, n), basis, n, rows, weights, basis + (rows - 1) * n);
  dot_rows(team, tile, basis, n, rows, partial);
}

KERNEL(Warp, Block)
add_tiles(Team team, i64 r, const f64* partial, i64 tiles, i64 rows, f64* totals) {
  f64 sum = 0;
  for (i64 t = team.lane(); t < tiles; t += Team::width) sum += partial[t * rows + r];
  sum = team.sum(sum);
  if (team.lane() == 0) totals[r] = sum;
}

// One round of Basis.orthonormalise. It turns the last row's dot products into the weights that make it a unit vector
// orthogonal to the others, or zero after a breakdown.
KERNEL(Solo, gpu_only)
gram_schmidt_weights(Team, i64, i64 rows, i64 is_second, f64 breakdown,
                     f64* weights,         // [rows] the dot products, at first
                     f64* column,          // [rows] of H, zeroed before the first round
                     f64* first_length) {  // [1]
  const i64 last = rows - 1;
  const f64 square = weights[last], scale = is_second ? column[last] : 1;
  if (!is_second) first_length[0] = sqrt(square);
  f64 left = square;
  for (i64 r = 0; r < last; ++r) left -= weights[r] * weights[r], column[r] += scale * weights[r];
  const f64 length = sqrt(greater(left, 1e-14 * square));
  const bool is_spent = scale * length <= breakdown * first_length[0];
  const f64 inverse = is_spent ? 0 : 1 / length;
  for (i64 r = 0; r < last; ++r) weights[r] *= -inverse;
  weights[last] = inverse;
  column[last] = is_spent ? 0 : scale * length;
}

// out = weights · basis
KERNEL(Warp, Block, wide)
combine_rows(Team team, i64 tile,
             const f64* weights,  // [outputs, rows]
             const f64* basis,    // [rows, n]
             i64 n, i64 rows, i64 outputs,
             f64* out) {  // [outputs, n]
  const i64 lo = tile * VECTOR_TILE, hi = lesser(lo + VECTOR_TILE, n);
  ROLLED for (i64 o = 0; o < outputs; ++o) combine_tile(team, lo, hi, basis, n, rows, weights + o * rows, out + o * n);
}
