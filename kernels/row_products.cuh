// Sums over each node's row, and how the lanes of a team share them.

// Σ term(p) over [begin, end). Rows are short and their lengths are unpredictable, so the last four terms are
// masked, not branched over. Four sums also hide the latency of an addition. Only the products that a large job repeats
// are worth unrolling further; the order of the additions is the same either way.
template <bool UNROLLS = true, class Team, class Term> HD f64 row_sum(Team team, i64 begin, i64 end, Term term) {
  constexpr int W = Team::width;
  f64 sum[4] = {0, 0, 0, 0};
  i64 p = begin + team.lane();
  if constexpr (UNROLLS) {
    for (; p + 4 * W < end; p += 4 * W)
      for (int k = 0; k < 4; ++k) sum[k] += term(p + k * W);
  } else {
    ROLLED for (; p + 4 * W < end; p += 4 * W)
      for (int k = 0; k < 4; ++k) sum[k] += term(p + k * W);
  }
  if (p < end) {
    constexpr f64 MASK[2] = {0, 1};
    for (int k = 0; k < 4; ++k) sum[k] += term(lesser(p + k * W, end - 1)) * (ON_GPU ? p + k * W < end : MASK[p + k * W < end]);
  }
  return team.sum((sum[0] + sum[1]) + (sum[2] + sum[3]));
}

// y(v) = Σ x(columns of row v). With heads as columns this is Ax.
KERNEL(Solo, Warp, Block)
sum_rows(Team team, i64 v,
         const i64* indptr,   // [N + 1]
         const i32* columns,  // [2E]
         const f64* x,        // [N]
         f64* y) {            // [N]
  const f64 sum = row_sum(team, indptr[v], indptr[v + 1], [&](i64 p) { return x[columns[p]]; });
  if (team.lane() == 0) y[v] = sum;
}

// Calls finish(v, Σ term(p) over row v) on one lane, for each row of a tile. Where neighbouring rows are equally long,
// as in a numbering from arrangement.cuh, a plain loop is predicted and does less work.
template <class Term, class Finish> HD void for_row_sums(Solo team, const i64* indptr, i32 first, i32 end, Term term, Finish finish) {
  int changes = 0;
  for (i64 v = first + 1; v < lesser(end, first + 9); ++v) changes += indptr[v + 1] - indptr[v] != indptr[v] - indptr[v - 1];
  if (changes > 1) {
    for (i64 v = first; v < end; ++v) finish(v, row_sum(team, indptr[v], indptr[v + 1], term));
    return;
  }
  for (i64 v = first, p = indptr[first]; v < end; ++v) {
    const i64 stop = indptr[v + 1];
    f64 even = 0, odd = 0;
    for (; p + 1 < stop; p += 2) even += term(p), odd += term(p + 1);
    if (p < stop) even += term(p++);
    finish(v, even + odd);
  }
}

#ifdef __CUDACC__

// Groups of lanes take the rows, with up to 16 entries a lane at the tile's mean length: each round of rows waits
// for several loads in turn, so rounds must be few. A row far longer than that gets a warp, and the
// block takes the last row if that is most of a tile: a longer one can be nowhere else.
template <class Term, class Finish> HD void for_row_sums(Block team, const i64* indptr, i32 first, i32 end, Term term, Finish finish) {
  if (first < end && indptr[end] - indptr[end - 1] > ROW_TILE / 8) {
    const f64 sum = row_sum(team, indptr[end - 1], indptr[end], term);
    if (--end, team.lane() == 0) finish(end, sum);
  }
  const Warp warp{};
  int shift = 0;
  while (shift < 5 && (i64)(end - first) * 16 << shift < indptr[end] - indptr[first]) ++shift;
  const int lanes = 1 << shift, place = team.lane() & (lanes - 1);
  for (i32 base = first + (team.lane() / Warp::width * Warp::width >> shift); base < end; base += Block::width >> shift) {
    const i32 v = base + (warp.lane() >> shift);
    const i32 lo = v < end ? (i32)indptr[v] : 0, hi = v < end ? (i32)indptr[v + 1] : 0;
    const bool is_long = shift < 5 && hi - lo > 64 * lanes;
    f64 sum = 0;
    if (!is_long)
      for (i32 p = lo + place; p < hi; p += 4 * lanes)
        for (int k = 0; k < 4; ++k) sum += p + k * lanes < hi ? term(p + k * lanes) : 0;
    sum = warp.group_sum(sum, lanes);
    warp.for_raised(is_long && place == 0, [&](int lane) {
      const i32 row = base + (lane >> shift);
      const f64 whole = row_sum(warp, indptr[row], indptr[row + 1], term);
      if (warp.lane() == lane) sum = whole;
    });
    if (v < end && place == 0) finish(v, sum);
  }
}

#endif

// The same for the product with a symmetric matrix on the edges, whose entry is 1, or table[the edge's class].
template <class Team, class Finish>
HD void for_row_products(Team team, i64 tile, const i32* tiles, const i64* indptr, const i32* indices, const i32* classes,
                         const f64* table, const f64* x, Finish finish) {
  if (classes) for_row_sums(team, indptr, tiles[tile], tiles[tile + 1], [&](i64 p) { return table[classes[p]] * x[indices[p]]; }, finish);
  else for_row_sums(team, indptr, tiles[tile], tiles[tile + 1], [&](i64 p) { return x[indices[p]]; }, finish);
}
