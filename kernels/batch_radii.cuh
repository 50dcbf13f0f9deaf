// The radii of orders 0-2 for each graph of a batch: integers decide 0 and 1, and restarted Arnoldi finds the rest.
//
// Arnoldi runs on a polynomial in A of degree POWER, which spares most of the orthogonalising, and restarts from one vector that is not
// negative. It answers only if that vector's residual, times the condition of the radius, is small. A graph that it
// does not settle is left to the other methods.

constexpr int KRYLOV = 8, POWER = 4;
constexpr f64 SETTLED = 1e-11;
// Rounds of pruning, and steps from a tree to the core, past which a graph is too long for this solver.
constexpr i32 DEEPEST = 400;

struct Answer {
  f64 radius;  // -1 if it was not settled
  f64 residual, products;
  f64 squares, cubes, fourths;  // sums of those powers of the nodes' scores
};

// The first column of H^K, with K about `power`, up to a factor. H is [k, k], in rows of KRYLOV, and is overwritten.
// The Ritz vector is the limit, but it has an exact zero at each other Ritz value, and an early one may be the radius.
HD const f64* leading_column(f64* H, f64* spare, int k, f64 power) {
  for (bool is_rank_one = false; power > 1 && !is_rank_one; power /= 2) {
    f64 size = 1e-300, trace = 0, trace_of_square = 0;
    ROLLED for (int i = 0; i < k; ++i)
      ROLLED for (int j = 0; j < k; ++j) size = greater(size, magnitude(H[i * KRYLOV + j]));
    ROLLED for (int i = 0; i < k; ++i) {
      f64 row[KRYLOV] = {};
      ROLLED for (int l = 0; l < k; ++l) {
        const f64 factor = H[i * KRYLOV + l] / size / size;
        for (int j = 0; j < KRYLOV; ++j) row[j] += factor * H[l * KRYLOV + j];
      }
      for (int j = 0; j < KRYLOV; ++j) spare[i * KRYLOV + j] = magnitude(row[j]) > 1e-100 ? row[j] : 0;
      trace += H[i * KRYLOV + i] / size, trace_of_square += spare[i * KRYLOV + i];
    }
    is_rank_one = magnitude(trace_of_square - trace * trace) < 1e-9 * trace * trace;
    f64* squared = spare;
    spare = H, H = squared;
  }
  return H;
}

struct SolverScratch : Scratch {
  i64 states;
  f64* small = take<f64>(3 * KRYLOV * KRYLOV);
  f64* alive = take<f64>(states);
  f64* endless = take<f64>(states);
  f64* y = take<f64>(states);
  f64* basis = take<f64>((KRYLOV + 1) * states);
};

// A graph's operators, and a solver for the largest of them.
struct RadiiScratch : Scratch {
  i64 n, edges, room;
  i64 walks_words = words_of<WalksScratch>(n, edges, room);
  i64 solver_words = words_of<SolverScratch>(greater(n, 2 * edges + room));
  i32* walks = take<i32>(walks_words);
  i32* solver = take<i32>(solver_words);
};

template <class Team> struct SmallSolver {
  Team team;
  const SmallWalks<Team>& walks;
  i32 size;
  f64 *small, *alive, *endless, *y, *basis;
  i32 products;

  HD SmallSolver(Team team, const SmallWalks<Team>& walks, const SolverScratch& parts)
      : team(team), walks(walks), size(walks.size()), small(parts.small), alive(parts.alive), endless(parts.endless),
        y(parts.y), basis(parts.basis), products(0) {}

  HD f64* row(int k) const { return basis + (i64)k * size; }

  // to ← scale (A + shift) from, on the states of the mask.
  HD void step(const f64* from, f64* to, const f64* UNALIASED mask, f64 shift, f64 scale) {
    walks.apply(from, y), ++products;
    EACH(s, size) to[s] = (y[s] + shift * from[s]) * mask[s] * scale;
  }

  // w ← w − weight·u, and then w·v.
  HD f64 subtract_and_dot(f64* w, f64 weight, const f64* u, const f64* v) const {
    f64 sum = 0;
    const i32 lane = team.lane(), end = size;
    SIMD_SUM(sum)
    ROLLED for (i32 s = lane; s < end; s += Team::width) {
      w[s] -= weight * u[s];
      sum += w[s] * v[s];
    }
    return team.sum(sum);
  }

  HD void normalise(f64* w, f64 square) const {
    const f64 scale = 1 / sqrt(square);
    EACH(s, size) w[s] *= scale;
  }

  // One cycle from the unit vector in row 0, which it replaces.
  HD void restart(f64 value, f64 residual) {
    f64 *H = small, *weights = small + 2 * KRYLOV * KRYLOV;
    EACH(i, KRYLOV * KRYLOV) H[i] = 0;
    int k = 0;
    ROLLED while (k < KRYLOV) {
      f64 *w = row(k + 1), overlap = 0;
      ROLLED for (int power = 0; power < POWER; ++power) {
        // Order 0 has a real spectrum, and takes Chebyshev's roots for the part from −λ to 0.8λ.
        const f64 shift = value * (walks.kind != NEIGHBOURS ? 0.3 : 0.1 + (power & 1 ? -0.9 : 0.9) * (power & 2 ? 0.383 : 0.924));
        step(power ? w : row(k), w, alive, shift, 1 / (value + shift));
      }
      ROLLED for (int j = 0; j <= k; ++j) {
        overlap = subtract_and_dot(w, overlap, row(greater(j - 1, 0)), row(j));
        if (team.lane() == 0) H[j * KRYLOV + k] = overlap;
      }
      const f64 square = subtract_and_dot(w, overlap, row(k), w);
      if (++k == KRYLOV || !(square > 1e-28)) break;
      if (team.lane() == 0) H[k * KRYLOV + k - 1] = sqrt(square);
      normalise(w, square);
    }
    if (team.lane() == 0) {
      const f64* column = leading_column(H, H + KRYLOV * KRYLOV, k, 8 / residual);
      ROLLED for (int j = 0; j < k; ++j) weights[j] = column[j * KRYLOV];
    }
    team.sync();
    EACH(s, size) y[s] = 0;
    ROLLED for (int j = 0; j < k; ++j) EACH(s, size) y[s] += weights[j] * row(j)[s];
    EACH(s, size) basis[s] = magnitude(y[s]);
  }

  // Leaves the Perron vector in row 0. It stops early if its pace would not settle it in `cycles`.
  HD Answer iterate(i32 cycles) {
    f64 earlier = 1;
    ROLLED for (i32 cycle = 0; cycle < cycles; ++cycle) {
      normalise(basis, subtract_and_dot(basis, 0, basis, basis));
      step(basis, row(1), alive, 0, 1);
      const f64 value = subtract_and_dot(row(1), 0, basis, basis);
      const f64 residual = sqrt(subtract_and_dot(row(1), value, basis, row(1))) / value;
      if (!(value > 0 && residual < 1e300)) break;
      if (residual <= SETTLED) {
        if (greater(residual, 1e-16) * walks.condition(basis) <= SETTLED) return {value, residual};
        if (residual < 1e-15) break;
      }
      if (cycle % 6 == 5) {
        if (log(residual / SETTLED) * 6 > 3 * log(earlier / residual) * (cycles - cycle)) break;
        earlier = residual;
      }
      restart(value, residual);
    }
    return {-1};
  }

  HD Answer solve(i32 cycles) {
    team.sync();
    EACH(s, size) alive[s] = 1;
    i32 rounds = 0, most = 0;
    if (walks.kind == NEIGHBOURS) EACH(s, size) basis[s] = (f64)(walks.indptr[s + 1] - walks.indptr[s]);
    ROLLED for (int both_ways = 0; walks.kind != NEIGHBOURS && both_ways < 1 + (rounds > 1); ++both_ways) {
      const i32 more = walks.prune(alive, basis, both_ways, DEEPEST);
      if (more < 0) return {-1};
      if (rounds += more, !both_ways) EACH(s, size) endless[s] = alive[s];
    }
    EACH(s, size) most = greater(most, (i32)basis[s]);
    if (!(most = team.max(most))) return {0};
    Answer found = most == 1 && walks.kind != NEIGHBOURS ? Answer{1} : iterate(cycles);
    if (walks.kind == NEIGHBOURS && magnitude(found.radius - most) < 1e-12 * most) found.radius = most;  // a regular graph's, exactly
    if (walks.kind != NEIGHBOURS && most > 1 && found.radius < 1 + 1e-6) return {-1};  // rings that lead to rings, or too near that to tell
    // Step back into what leads to the support.
    ROLLED for (; rounds > 1; --rounds) step(basis, basis, endless, 0, 1 / found.radius);
    return found;
  }

  // Adds the sums of the scores' powers. A walk from a tree goes straight to the core, and each step divides by λ.
  HD void score(Answer& found, f64* scores) const {
    if (walks.kind != NEIGHBOURS) walks.sum_out(basis);
    f64 squares = 0, cubes = 0, fourths = 0;
    i32 deepest = 0;
    const f64 decay = 1 / found.radius;
    EACH(v, walks.n) {
      f64 own = 1;
      if (walks.kind == NEIGHBOURS) {
        own = basis[v];
      } else {
        i32 at = v, steps = 0;
        ROLLED for (; walks.toward[at] >= 0 && walks.toward[at] != at && steps < DEEPEST; ++steps) {
          at = walks.toward[at];
          own *= decay;
        }
        own *= walks.number[at + 1] > walks.number[at] ? magnitude(walks.out[walks.number[at]]) : 0;
        deepest = greater(deepest, steps);
      }
      if (scores) scores[v] = own;
      squares += own * own, cubes += own * own * own, fourths += own * own * (own * own);
    }
    found.squares = team.sum(squares), found.cubes = team.sum(cubes), found.fourths = team.sum(fourths);
    if (team.max(deepest) == DEEPEST) found.radius = -1;
  }
};

KERNEL(Block, wide)
solve_small(Team team, i64 g,
            const i64* members, const i64* indptr, const i32* indices, const i64* keys,  // from keep_largest
            i64 wanted,  // a bit for each Kind
            i64 room,    // for wedges
            i64 steps,   // the most states times products for one answer, about
            i32* scratch, i64 words,   // [workers] RadiiScratch
            f64* answers,              // [graphs, KINDS] Answer
            MAYBE f64* scores) {       // [ΣN + 1], of the last Kind
  const Member graph = ((const Member*)members)[g];
  const RadiiScratch parts{scratch_row(scratch, team.worker, words), graph.n, graph.m, room};
  const WalksScratch walks_parts{{parts.walks, parts.walks_words}, graph.n, graph.m, room};
  SmallWalks<Team> walks(team, graph, indptr, indices, keys, walks_parts);
  Answer found{-1};
  bool fits = true, has_arcs = false;
  ROLLED for (int kind = 0; kind < KINDS; ++kind) {
    if (kind == ARCS && wanted >> ARCS) walks.find_core();
    if (kind == WEDGES && wanted >> WEDGES) fits = walks.find_wedges((i32)room);
    if (!(wanted >> kind & 1)) continue;
    walks.kind = kind;
    if (!fits) {
      found = {-1};
    } else if (!has_arcs || walks.wedges) {  // with no triangle, the later kinds are order 1
      const SolverScratch solver_parts{{parts.solver, parts.solver_words}, walks.size()};
      SmallSolver<Team> solver(team, walks, solver_parts);
      found = solver.solve((i32)lesser(greater(steps / (KRYLOV * POWER * (i64)(solver.size + 100)), (i64)12), (i64)400));
      if (found.radius > 0) solver.score(found, scores ? scores + graph.nodes_at : nullptr);
      found.products = solver.products, has_arcs = kind > NEIGHBOURS;
    }
    if (team.lane() == 0) ((Answer*)answers)[g * KINDS + kind] = found;
  }
}
