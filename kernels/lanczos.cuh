// One step of Lanczos on Q⁻¹A in two launches, for a symmetric A on the edges and a positive diagonal Q.
//
// Lengths are those of the inner product uᵀQv. Vector k is kept as r = βₖvₖ, not yet divided by its length. The
// coefficients and the number of the step stay on the device, so the host can queue many steps without a wait.

struct Coefficients {
  f64 beta, alpha;
};

// The first `kept` vectors stay, and the later ones take turns in three more rows.
struct Recurrence {
  f64* vectors;
  i64 n, kept;
  HD f64* operator[](i64 k) const { return vectors + n * (k < kept ? k : kept + (k - kept) % 3); }
};

constexpr i64 NODE_TILE = 4096;

HD f64 inverse_or_zero(f64 beta) { return beta > 0 ? 1 / beta : 0; }  // steps may be queued past a breakdown

// Row k + 1 ← Q⁻¹Avₖ − βₖvₖ₋₁, and αₖ. With a unit vector u to deflate, the operator is Q⁻¹A − uuᵀQ.
KERNEL(Block)
lanczos_product(Team team, i64 tile,
                const i32* tiles, i64 n_tiles, const i64* indptr, const i32* indices,
                MAYBE const i32* classes,   // [2E]
                MAYBE const f64* table,     // [classes]
                MAYBE const f64* diagonal,  // [N] Q, else the identity
                MAYBE const f64* deflated,  // [N] u
                i64 n, i64 kept,
                f64* vectors,       // [kept + 3, N]
                f64* coefficients,  // [steps + 1] Coefficients
                f64* overlap,       // [1] uᵀQr
                f64* partial,       // [tiles, 2]
                i32* counters) {    // [2] tiles that have arrived; k
  const i32 k = counters[1];
  Coefficients* c = (Coefficients*)coefficients;
  const Recurrence rows{vectors, n, kept};
  const f64 *r = rows[k], *before = rows[greater(k - 1, 0)];
  f64* next = rows[k + 1];
  const f64 scale = inverse_or_zero(c[k].beta), back = k ? c[k].beta * inverse_or_zero(c[k - 1].beta) : 0;
  const f64 along = deflated ? overlap[0] * scale : 0;
  f64 alpha[1] = {0};
  auto complete = [&](i64 v, f64 sum) {
    const f64 q = diagonal ? diagonal[v] : 1;
    next[v] = (diagonal ? sum / q : sum) * scale - back * before[v] - (deflated ? along * deflated[v] : 0);
    return q * next[v] * r[v];
  };
  for_row_products(team, tile, tiles, indptr, indices, classes, table, r, [&](i64 v, f64 sum) {
    if (ON_GPU) alpha[0] += complete(v, sum);
    else next[v] = sum;
  });
  if (!ON_GPU) {  // in a loop of its own, this takes vector instructions
    const i64 first = tiles[tile], end = tiles[tile + 1];
    f64 total = 0;
    SIMD_SUM(total)
    for (i64 v = first; v < end; ++v) total += complete(v, next[v]);
    alpha[0] = total;
  }
  if (total_of_tiles(team, tile, n_tiles, alpha, partial, counters) && team.lane() == 0) c[k].alpha = alpha[0] * scale;
}

// Takes αₖvₖ out of row k + 1, measures it, and moves on to the next step. With `start`, that becomes vector 0
// instead. With weights, `out` gains weights[k + 1] times the new row.
KERNEL(Block, wide)
lanczos_update(Team team, i64 tile,
               MAYBE const f64* start, MAYBE const f64* weights, MAYBE f64* out,
               MAYBE const f64* diagonal, MAYBE const f64* deflated, i64 n, i64 kept,
               f64* vectors, f64* coefficients, f64* overlap, f64* partial, i32* counters) {
  const i32 k = start ? -1 : counters[1];
  Coefficients* c = (Coefficients*)coefficients;
  const Recurrence rows{vectors, n, kept};
  f64* next = rows[k + 1];
  const f64 *from = start ? start : next, *r = start ? start : rows[k];
  const f64 along = start ? 0 : c[k].alpha * inverse_or_zero(c[k].beta), weight = weights ? weights[k + 1] : 0;
  const i64 lo = tile * NODE_TILE + team.lane(), hi = lesser((tile + 1) * NODE_TILE, n);
  f64 square = 0, shared = 0;
  i64 first = lo;
  // On a GPU, loads go first: none may pass a store that could overlap it.
  ROLLED for (; ON_GPU && first + 3 * Team::width < hi; first += 4 * Team::width) {
    f64 w[4], q[4];
    UNROLLED for (int j = 0; j < 4; ++j) {
      const i64 v = first + j * Team::width;
      w[j] = from[v] - along * r[v], q[j] = diagonal ? diagonal[v] : 1;
    }
    UNROLLED for (int j = 0; j < 4; ++j) next[first + j * Team::width] = w[j], square += q[j] * w[j] * w[j];
  }
  SIMD_SUM(square)
  ROLLED for (i64 v = first; v < hi; v += Team::width) {
    const f64 w = from[v] - along * r[v];
    next[v] = w;
    square += (diagonal ? diagonal[v] : 1) * w * w;
  }
  if (deflated) {
    SIMD_SUM(shared)
    for (i64 v = lo; v < hi; v += Team::width) shared += diagonal[v] * deflated[v] * next[v];
  }
  if (weights)
    ROLLED for (i64 v = lo; v < hi; v += Team::width) out[v] += weight * next[v];
  f64 sums[2] = {square, shared};
  if (!total_of_tiles(team, tile, (n + NODE_TILE - 1) / NODE_TILE, sums, partial, counters) || team.lane()) return;
  c[k + 1].beta = sqrt(sums[0]);
  overlap[0] = sums[1];
  counters[1] = k + 1;
}

// A start that favours no direction in the inner product, and has none of the graph's symmetries.
KERNEL(Solo, wide)
fill_noise(Team, i64 v, const f64* diagonal, f64* noise) {
  noise[v] = (f64)(i32)mix64((v + 1) * GOLDEN) / sqrt(diagonal[v]);
}
