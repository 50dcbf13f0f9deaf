// The peaks of a batch with their intervals, from the sums of its runs.
//
// These are the steps of gpunbt/percolation/_peak.py, in its order of additions. The binomial's weights come from the
// host, so every device gives the same bits.

constexpr i32 RESAMPLES = 400;

struct Peak {
  f64 at, half;  // the interval's half-width; both are -1 if there is none
};

struct Peaks {
  Peak threshold, onset;
  f64 s1, s2;  // where S₂ is highest
  f64 are_enclosed;
};

HD f64 susceptibility(f64 s1, f64 square) { return s1 > 1e-200 ? greater(square - s1 * s1, 0.0) / s1 : 0; }

// The vertex of the parabola through the highest of some points and the two beside it.
template <class X, class Y> HD f64 vertex(i32 count, X x, Y y) {
  i32 top = 0;
  f64 highest = y(0);
  for (i32 k = 1; k < count; ++k)
    if (y(k) > highest) highest = y(top = k);
  if (top == 0 || top == count - 1) return x(top);
  const f64 x0 = x(top - 1), x1 = x(top), x2 = x(top + 1);
  const f64 rising = (y(top) - y(top - 1)) / (x1 - x0), falling = (y(top + 1) - y(top)) / (x2 - x1);
  return rising > falling ? (x0 + x1) / 2 + (x2 - x0) / 2 * rising / (rising - falling) : x1;
}

struct CurveScratch : Scratch {
  i64 points, grid;
  f64* s1 = take<f64>(grid);
  f64* s2 = take<f64>(grid);
  f64* chi = take<f64>(grid);
  f64* spare = take<f64>(grid);
  f64* moments = take<f64>(5 * points);                 // [5, points] three means and two errors
  f64* by_group = take<f64>(points * GROUPS);           // [points, GROUPS]
  f64* near = take<f64>(grid);                          // places in the grid
  f64* convolved = take<f64>(2 * grid * GROUPS);        // [2, grid, GROUPS]
  f64* resampled = take<f64>((grid + 1) * RESAMPLES);   // [grid + 1, RESAMPLES]
};

template <class Team> struct Curves {
  static constexpr int WIDE = ON_GPU ? 1 : 16;  // columns that a lane takes at once
  Team team;
  const i64* sums;
  i32 points, reach, grid;
  const f64 *p, *weights;
  const i32* bands;  // [grid, 3] the first checkpoint, the one past the last, and where the weights begin
  f64 *s1, *s2, *chi, *spare, *moments, *by_group, *near, *convolved, *resampled;

  HD Curves(Team team, const Trial& trial, Window window, const i64* all_sums, const f64* all_p, const i32* all_bands,
            const f64* all_weights, const CurveScratch& parts)
      : team(team), sums(all_sums + trial.sums_at), points((i32)trial.points), reach(window.reach),
        grid((i32)trial.grid), p(all_p + trial.grid_at), weights(all_weights + trial.weights_at),
        bands(all_bands + 3 * trial.grid_at), s1(parts.s1), s2(parts.s2), chi(parts.chi), spare(parts.spare),
        moments(parts.moments), by_group(parts.by_group), near(parts.near), convolved(parts.convolved),
        resampled(parts.resampled) {
    while (bands[3 * grid - 2] > reach) --grid;
    while (bands[0] < window.opening) bands += 3, ++p, --grid;
  }

  HD f64 sum(i32 group, i32 k, int column) const { return (f64)sums[4 * ((i64)group * points + k) + column]; }

  // Some columns of a table by checkpoint, at one p. Each band of weights ends with their total.
  template <int COLUMNS> HD void convolve(i32 at, const f64* values, i32 stride, i32 between, f64* means) const {
    const i32 lo = bands[3 * at], hi = bands[3 * at + 1];
    const f64* weight = weights + bands[3 * at + 2] - lo;
    f64 total[COLUMNS] = {};
    for (i32 k = lo; k < hi; ++k)
      for (int c = 0; c < COLUMNS; ++c) total[c] += weight[k] * values[k * stride + c * between];
    for (int c = 0; c < COLUMNS; ++c) means[c] = total[c] / weight[hi];
  }

  HD void average(i64 runs) const {
    team.sync();
    i64* totals = (i64*)by_group;
    EACH(at, 4 * reach) totals[at] = 0;
    for (i32 group = 0; group < GROUPS; ++group) EACH(at, 4 * reach) totals[at] += sums[4 * (i64)group * points + at];
    team.sync();
    EACH(k, reach) for (int c = 0; c < 3; ++c) moments[c * points + k] = (f64)totals[4 * k + c] / (f64)runs;
    team.sync();
    EACH(at, grid) {
      f64 means[3];
      convolve<3>(at, moments, 1, points, means);
      s1[at] = means[0], s2[at] = means[1], spare[at] = means[2], chi[at] = susceptibility(means[0], means[2]);
    }
    team.sync();
  }

  HD i32 top(const f64* curve) const {
    i32 best = 0;
    for (i32 at = 1; at < grid; ++at) best = curve[at] > curve[best] ? at : best;
    return best;
  }

  // From a pilot of one run in each group: the checkpoints for every p at which either curve may be high.
  HD Window needed_window(f64 clear) const {
    f64* errors = moments + 3 * points;
    EACH(k, points) {
      const f64 mean = moments[k], variance = moments[2 * points + k] - mean * mean;
      f64 of_s2 = 0, of_variance = 0;
      for (i32 group = 0; group < GROUPS; ++group) {
        const f64 second = sum(group, k, 1) - moments[points + k], first = sum(group, k, 0) - mean;
        of_s2 += second * second, of_variance += (first * first - variance) * (first * first - variance);
      }
      errors[k] = 4 * sqrt(of_s2 / (GROUPS * (GROUPS - 1))), errors[points + k] = 4 * sqrt(of_variance / (GROUPS * (GROUPS - 1)));
    }
    team.sync();
    const f64 high_s2 = clear * s2[top(s2)], high_chi = clear * chi[top(chi)];
    i32 first = grid, last = 0;
    EACH(at, grid) {
      f64 error[2];
      convolve<2>(at, errors, 1, points, error);
      if (s2[at] + error[0] >= high_s2 || susceptibility(s1[at], spare[at] + error[1]) >= high_chi) first = lesser(first, at), last = at;
    }
    first = -team.max(-first);
    return {bands[3 * greater(first - 3, 0)], bands[3 * lesser(team.max(last) + 2, grid - 1) + 1]};
  }

  // One column of the sums, for each group in the given order, at the `count` places of `near`.
  HD void convolve_groups(int column, const i32* order, i32 count, f64* out) const {
    const i32 lo = bands[3 * (i32)near[0]], hi = bands[3 * (i32)near[count - 1] + 1];
    team.sync();
    for (i32 j = 0; j < GROUPS; ++j) EACH(k, hi - lo) by_group[(lo + k) * GROUPS + j] = sum(order[j], lo + k, column);
    team.sync();
    EACH(unit, count * (GROUPS / WIDE)) convolve<WIDE>((i32)near[unit / (GROUPS / WIDE)], by_group + unit % (GROUPS / WIDE) * WIDE, GROUPS, 1, out + unit * WIDE);
    team.sync();
  }

  // Even and odd places add up apart, as in NumPy's einsum.
  static HD void resample(const f64* values, const f64* draws, f64* out) {
    f64 even[WIDE] = {}, odd[WIDE] = {};
    for (i32 j = 0; j < GROUPS; j += 2)
      for (int c = 0; c < WIDE; ++c) even[c] += draws[j * RESAMPLES + c] * values[j], odd[c] += draws[(j + 1) * RESAMPLES + c] * values[j + 1];
    for (int c = 0; c < WIDE; ++c) out[c] = even[c] + odd[c];
  }

  // `draws` is [GROUPS + 1, RESAMPLES]: how often each resample takes each group, and then its number of runs.
  HD Peak peak(const f64* curve, f64 floor, f64 clear, const i32* order, const f64* draws) const {
    const f64 highest = curve[top(curve)];
    if (!(highest > floor * (1 + 1e-9))) return {-1, -1};
    const f64 at = vertex(grid, [&](i32 k) { return p[k]; }, [&](i32 k) { return curve[k]; });
    if (!draws) return {at, -1};
    team.sync();
    i32 count = 0;
    for (i32 k = 0; k < grid; ++k)
      if (greater(greater(curve[greater(k - 1, 0)], curve[k]), curve[lesser(k + 1, grid - 1)]) >= clear * highest) {
        if (team.lane() == 0) near[count] = k;
        ++count;
      }
    team.sync();
    f64* squares = convolved + GROUPS * grid;
    convolve_groups(curve == s2, order, count, convolved);
    if (curve == chi) convolve_groups(2, order, count, squares);
    f64* distances = resampled + count * RESAMPLES;
    EACH(unit, RESAMPLES / WIDE) {
      const i32 r = unit * WIDE;
      for (i32 k = 0; k < count; ++k) {
        f64 *value = resampled + k * RESAMPLES + r, square[WIDE];
        resample(convolved + k * GROUPS, draws + r, value);
        if (curve == s2) continue;
        resample(squares + k * GROUPS, draws + r, square);
        for (int c = 0; c < WIDE; ++c) value[c] = susceptibility(value[c] / draws[GROUPS * RESAMPLES + r + c], square[c] / draws[GROUPS * RESAMPLES + r + c]);
      }
      for (i32 c = r; c < r + WIDE; ++c)
        distances[c] = magnitude(vertex(count, [&](i32 k) { return p[(i32)near[k]]; }, [&](i32 k) { return resampled[k * RESAMPLES + c]; }) - at);
    }
    team.sync();
    i32 chosen = 0;
    EACH(r, RESAMPLES) {  // the one with 95% below it
      i64 below = 0, equal = 0;
      for (i32 other = 0; other < RESAMPLES; ++other) below += distances[other] < distances[r], equal += distances[other] == distances[r];
      if (below <= RESAMPLES * 19 / 20 && RESAMPLES * 19 / 20 < below + equal) chosen = r;
    }
    return {at, distances[team.max(chosen)]};
  }
};

// With no `peaks`, the sums are a pilot's, and this sets the window of the other runs.
KERNEL(Block, wide)
find_peaks(Team team, i64 t,
           const i64* trials, const i64* sums, i64 runs,
           const f64* p, const i32* bands, const f64* weights,  // as Curves says
           f64 clear,                                           // a curve is low under this share of its peak
           f64 near,                                            // resamples peak where it is above this share
           const i32* order,                                    // [GROUPS]
           MAYBE const f64* draws,                              // with none, there are no intervals
           MAYBE const i32* checkpoints,                        // if runs may skip their start
           i32* scratch, i64 words,                             // [workers] CurveScratch
           i32* windows,                                        // [trials] Window
           MAYBE f64* peaks) {                                  // [trials] Peaks
  const Trial trial = ((const Trial*)trials)[t];
  const Window window = ((const Window*)windows)[t];
  const CurveScratch parts{scratch_row(scratch, team.worker, words), trial.points, trial.grid};
  const Curves<Team> curves(team, trial, window, sums, p, bands, weights, parts);
  curves.average(runs);
  if (!peaks) {
    Window needed = curves.needed_window(clear);
    if (!checkpoints || 4 * checkpoints[trial.points_at + needed.opening] < checkpoints[trial.points_at + trial.points - 1]) needed.opening = 0;
    if (team.lane() == 0) ((Window*)windows)[t] = needed;
    return;
  }
  const f64 *s2 = curves.s2, *chi = curves.chi;
  Peak both[2];
  ROLLED for (int k = 0; k < 2; ++k) both[k] = curves.peak(k ? chi : s2, window.opening ? 0 : k ? chi[1] : s2[0], near, order, draws);
  if (team.lane() != 0) return;
  const i32 top = curves.top(s2);
  const f64 high_chi = clear * chi[curves.top(chi)];
  auto is_low = [&](i32 at) { return greater(s2[at], s2[at + 1]) < clear * s2[top] && greater(chi[at], chi[at + 1]) < high_chi; };
  const bool are_enclosed = (!window.opening || is_low(0)) && (window.reach == trial.points || is_low(curves.grid - 2));
  ((Peaks*)peaks)[t] = {both[0], both[1], curves.s1[top], s2[top], (f64)are_enclosed};
}
