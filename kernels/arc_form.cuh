// Orders 0-2 of a directed graph, as a problem on its nodes.
//
// With p the chance of an arc, x the weight of the walks that begin with it, and s the sum of x out of a node,
//
//   x(i→j) = p(i→j) [s(j) − x(j→i) − Σₖ y(j→k→i)].
//
// Order 0 has only the first term, and order 1 the first two. y is the weight of the walks that begin j→k→i, which
// would close a triangle, and three arcs' x give it. With Σy kept as a share η of s(i), this is s = Ps, with P ≥ 0.

struct ArcTerms {
  f64 ahead, behind;  // x(i→j) = ahead s(j) − behind s(i)
};

// `chances` is null if all are p. η grows as the square of the chances, so an earlier one is taken `growth` times.
HD ArcTerms terms_of(i64 a, const i32* reverse, const f64* chances, f64 p, const f64* shares, f64 growth) {
  const i64 back = reverse ? reverse[a] : -1, other = back < 0 ? a : back;
  const f64 own = chances ? chances[a] : p, returning = (chances ? chances[other] : p) * (back >= 0);
  const f64 factor = own / (1 - own * returning);
  if (!shares) return {factor, factor * returning};
  return {factor * (1 + returning * growth * shares[other]), factor * (growth * shares[a] + returning)};
}

// P is entries over the diagonal.
KERNEL(Solo, Warp, Block)
weigh_arcs(Team team, i64 v, const i64* indptr,
           MAYBE const i32* reverse, MAYBE const f64* chances, f64 p, MAYBE const f64* shares, f64 growth,
           f64* entries,     // [arcs]
           f64* diagonal) {  // [N], as its reciprocal
  f64 sum = 0;
  for (i64 a = indptr[v] + team.lane(); a < indptr[v + 1]; a += Team::width) {
    const ArcTerms terms = terms_of(a, reverse, chances, p, shares, growth);
    entries[a] = terms.ahead, sum += terms.behind;
  }
  sum = team.sum(sum);
  if (team.lane() == 0) diagonal[v] = 1 / (1 + sum);
}

// y ← scale Px + shift x, but no less than `least`.
KERNEL(Solo, Warp, Block)
arc_product(Team team, i64 v, const i64* indptr, const i32* indices, const f64* entries, const f64* diagonal,
            f64 scale, f64 shift, f64 least, const f64* x, f64* y) {
  const f64 sum = row_sum(team, indptr[v], indptr[v + 1], [&](i64 a) { return entries[a] * x[indices[a]]; });
  if (team.lane() == 0) y[v] = greater(sum * diagonal[v] * scale + shift * x[v], least);
}

KERNEL(Solo)
arc_values(Team, i64 a, const i64* keys,
           const i32* reverse, MAYBE const f64* chances, f64 p, MAYBE const f64* shares, f64 growth, const f64* s,
           f64* x) {  // [1 + arcs]; the first stays 0, and stands for an arc that is absent
  const ArcTerms terms = terms_of(a, reverse, chances, p, shares, growth);
  x[a + 1] = terms.ahead * s[second_of(keys[a])] - terms.behind * s[first_of(keys[a])];
}

// The arcs out of a node, or into it.
struct ArcRows {
  const i64* indptr;
  const i32 *nodes, *arcs;  // `arcs` is null if they are the places themselves
  HD i64 size(i32 v) const { return indptr[v + 1] - indptr[v]; }
  HD i32 arc(i64 place) const { return arcs ? arcs[place] : (i32)place; }
};

// An arc i→j lies in the row out of i and in the row into j. The triangles on it are found from one of those two, by
// scanning the like row of its far end: the shorter of the row out of j and the row into i.
HD bool is_scanned(bool outward, i64 far_size, i64 around_size) { return far_size + !outward <= around_size; }

// For the arcs in places [begin, stop) of v's `along` row. The far end's row is scanned for the nodes k of v's `around`
// row. A CPU marks those first, and a GPU searches for them.
template <bool OUTWARD, class Team>
HD void close_triangles(Team team, i32 v, i64 begin, i64 stop, ArcRows along, ArcRows around, const f64* chances, f64 p,
                        const f64* x, const f64* s, i32* marks, f64* shares) {
  const i64 lo = around.indptr[v], hi = around.indptr[v + 1];
  for (i64 q = lo; !ON_GPU && q < hi; ++q) marks[around.nodes[q]] = around.arc(q) + 1;
  for (i64 q = begin; q < stop; ++q) {
    const i32 far = along.nodes[q], ij = along.arc(q);
    if (!is_scanned(OUTWARD, along.size(far), hi - lo)) continue;
    f64 of_marked = 0, of_scanned = 0, y = 0;
    i32 count = 0;
    for (i64 r = along.indptr[far] + team.lane(), end = along.indptr[far + 1]; r < end; r += Team::width) {
      i32 marked = ON_GPU ? (i32)position_of(around.nodes, lo, hi, along.nodes[r]) + 1 : marks[along.nodes[r]];
      if (ON_GPU && marked) marked = around.arc(marked - 1) + 1;
      const i32 scanned = (along.arc(r) + 1) & -(i32)(marked != 0);
      if (!chances) {
        of_marked += x[marked], of_scanned += x[scanned], count += marked != 0;
      } else if (marked) {
        const i32 jk = OUTWARD ? scanned : marked, ki = OUTWARD ? marked : scanned;
        const f64 round = chances[ij] * chances[jk - 1] * chances[ki - 1];
        y += (chances[jk - 1] * (x[ki] - chances[ki - 1] * x[ij + 1]) + round * x[jk]) / (1 + round);
      }
    }
    if (!chances) y = p * ((OUTWARD ? of_marked : of_scanned) - p * count * x[ij + 1] + p * p * (OUTWARD ? of_scanned : of_marked)) / (1 + p * p * p);
    y = team.sum(y);
    if (team.lane() == 0) shares[ij] = y / s[OUTWARD ? v : far];
  }
  for (i64 q = lo; !ON_GPU && q < hi; ++q) marks[around.nodes[q]] = 0;
}

// The steps that share_out_cycles takes for each place of the rows outward, or of those inward.
KERNEL(Solo)
cost_arcs(Team, i64 place, const i64* keys, const i64* indptr, const i64* back_indptr, const i32* back_arcs,
          i64 outward,
          i64* costs) {  // [arcs]
  constexpr i64 ARC_STEPS = 4;
  const i64 key = keys[outward ? place : back_arcs[place]];
  const i32 v = outward ? first_of(key) : second_of(key);
  const i32 far = outward ? second_of(key) : first_of(key);
  const ArcRows along{outward ? indptr : back_indptr};
  const ArcRows around{outward ? back_indptr : indptr};
  const i64 scanned = is_scanned(outward, along.size(far), around.size(v)) ? along.size(far) : 0;
  const i64 marked = !ON_GPU && place == along.indptr[v] ? around.size(v) : 0;
  costs[place] = ARC_STEPS + scanned + marked;
}

// Half of a pass over the triangles, which gives each arc its η. An item is a piece of the rows outward, or of those
// inward, and may begin and end inside a row. One team adds up the whole of an arc's sum, so the cuts change no bit.
KERNEL(Warp)
share_out_cycles(Team team, i64 piece,
                 const i64* cuts,  // [pieces + 1] places
                 i64 outward, const i64* indptr, const i32* indices,
                 const i64* back_indptr, const i32* back_indices, const i32* back_arcs,
                 MAYBE const f64* chances, f64 p, const f64* x, const f64* s,
                 MAYBE i32* marks, i64 n,  // [workers, N], zeroed, for the CPU
                 f64* shares) {
  const ArcRows out{indptr, indices, nullptr};
  const ArcRows in{back_indptr, back_indices, back_arcs};
  const i64* offsets = outward ? indptr : back_indptr;
  const i64 end = cuts[piece + 1];
  i64 begin = cuts[piece];
  if (!ON_GPU) marks += team.worker * n;
  for (i32 v = (i32)lower_bound(offsets, 0, n, begin + 1) - 1; begin < end; ++v) {
    const i64 stop = lesser(end, offsets[v + 1]);
    if (outward) close_triangles<true>(team, v, begin, stop, out, in, chances, p, x, s, marks, shares);
    else close_triangles<false>(team, v, begin, stop, in, out, chances, p, x, s, marks, shares);
    begin = stop;
  }
}
