// Means at a fixed number of occupied items to means at a fixed probability, by the binomial law.

// Calls visit(k, weight) for the checkpoints lo … hi − 1 in turn, and returns the total weight.
template <class Visit> HD f64 for_binomial(f64 log_odds, i64 lo, i64 hi, const f64* points, const f64* log_weights, Visit visit) {
  auto log_weight = [&](i64 k) { return log_weights[k] + (points[k] - points[lo]) * log_odds; };
  f64 highest = log_weight(lo), total = 0;
  for (i64 k = lo; k < hi; ++k) highest = greater(highest, log_weight(k));
  for (i64 k = lo; k < hi; ++k) {
    const f64 weight = exp(greater(log_weight(k) - highest, -600.0)) * (log_weight(k) - highest > -600);
    total += weight;
    visit(k, weight);
  }
  return total;
}

// Each p adds its own checkpoints in a fixed order, so its result does not depend on the others.
KERNEL()
convolve(Team, i64 at,
         const f64* log_odds,     // [p] ln(p / (1 − p))
         const i64* lo,           // [p] the checkpoints that count
         const i64* hi,           // [p]
         const f64* points,       // [checkpoints] items occupied
         const f64* log_weights,  // [checkpoints] of the binomial coefficient, times the spacing
         const f64* values,       // [checkpoints, width]
         i64 width,
         f64* means) {  // [p, width], zeroed
  f64* UNALIASED mean = means + at * width;
  const f64 total = for_binomial(log_odds[at], lo[at], hi[at], points, log_weights, [&](i64 k, f64 weight) {
    for (i64 c = 0; c < width; ++c) mean[c] += weight * values[k * width + c];
  });
  for (i64 c = 0; c < width; ++c) mean[c] /= total;
}

// The weights themselves, for a batch. Those of each p begin at starts[at], and their total follows them.
KERNEL()
list_binomial(Team, i64 at, const f64* log_odds, const i64* lo, const i64* hi, const f64* points, const f64* log_weights,
              const i64* starts, f64* weights) {
  f64* own = weights + starts[at];
  own[hi[at] - lo[at]] = for_binomial(log_odds[at], lo[at], hi[at], points, log_weights, [&](i64 k, f64 weight) { own[k - lo[at]] = weight; });
}

// A mean about checkpoint centres[at], with the weight (3 − z²) e^(−z²/2) at z widths from it.
KERNEL()
smooth(Team, i64 at, const i64* centres, const f64* widths, const i64* lo, const i64* hi,
       const f64* values,  // [checkpoints, columns]
       i64 columns,
       f64* means) {  // [centres, columns], zeroed
  const f64 unit = 1 / (widths[at] * widths[at]), decay = exp(-unit);
  f64* UNALIASED mean = means + at * columns;
  f64 total = 0, bell = 1, ratio = exp(-unit / 2);
  auto add = [&](i64 k, f64 weight) {
    total += weight;
    for (i64 c = 0; c < columns; ++c) mean[c] += weight * values[k * columns + c];
  };
  for (i64 d = 0, centre = centres[at]; centre - d >= lo[at] || centre + d < hi[at]; ++d, bell *= ratio, ratio *= decay) {
    const f64 weight = (3 - d * d * unit) * bell;
    if (centre + d < hi[at]) add(centre + d, weight);
    if (d && centre - d >= lo[at]) add(centre - d, weight);
  }
  for (i64 c = 0; c < columns; ++c) mean[c] /= total;
}
