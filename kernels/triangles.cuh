// Sums over the triangles on each edge, with no list of triangles.
//
// Each triangle i < j < k is met once, from its edge (i, j), as a node k of row j that row i has too. With hubs
// numbered last that takes O(E√E) steps at worst (Chiba and Nishizeki, SIAM J. Comput. 14, 210). Many workers add to one
// edge, so the sums are integers, which do not depend on the order of addition.

constexpr i64 EDGES_PER_CHUNK = ON_GPU ? 32 : 256;

// The edges of a node to higher ones: edge e leads to head[e].
struct UpRow {
  const i32* head;
  i32 lo, hi;
  HD UpRow(const i32* indices, const i32* halves, i32 v) {
    const Halves* at = (const Halves*)halves + v;
    head = indices + at[1].down, lo = at[0].up, hi = at[1].up;
  }
};

// What a triangle adds to its three edges, K numbers for each.
template <int K> struct Shares {
  i64 ij[K], ik[K], jk[K];
};

// The CPU lists about so many triangles before it adds them up, and prefetches for one so far ahead.
constexpr i64 LISTED_TRIANGLES = 512;
constexpr i64 TRIANGLES_AHEAD = 12;

// Only the CPU has it. `longest` is the most edges that a node has to higher ones.
struct TriangleScratch : Scratch {
  i64 n, longest;
  u16* mark = take<u16>(n);
  i64* own_sums = take<i64>(2 * longest);
  // Each is jk, and the places of j and k, in 32, 16 and 16 bits.
  i64* found = take<i64>(LISTED_TRIANGLES + longest + TRIANGLES_AHEAD);
};

struct TrianglePass {
  const i64* keys;
  const i32 *indices, *halves;
  i64 n, n_edges;
  i64 hot;  // on the CPU, each worker has its own copy of the sums from this edge up, where most additions fall
  i32* scratch;  // on the CPU, [workers] TriangleScratch, zeroed
  i64 words, longest;
  i64* sums;  // [E + (workers − 1)(E − hot), K], zeroed

#ifdef __CUDACC__

  // The lanes of a team read row j, and look for each node in row i by bisection.
  template <int K, class Team, class Share> HD void edge(Team team, i32 ij, Share share) const {
    const UpRow own(indices, halves, first_of(keys[ij])), far(indices, halves, second_of(keys[ij]));
    i64 total[K] = {}, from = ij + 1;
    for (i32 jk = far.lo + team.lane(); jk < far.hi && from < own.hi; jk += Team::width) {
      from = lower_bound(own.head, from, own.hi, far.head[jk]);
      if (from == own.hi || own.head[from] != far.head[jk]) continue;
      const Shares<K> shares = share(ij, (i32)from, jk);
      for (int c = 0; c < K; ++c) {
        total[c] += shares.ij[c];
        accumulate(sums + K * from + c, shares.ik[c]);
        accumulate(sums + K * (i64)jk + c, shares.jk[c]);
      }
    }
    for (int c = 0; c < K; ++c)
      if ((total[c] = team.sum(total[c])) && team.lane() == 0) accumulate(sums + K * (i64)ij + c, total[c]);
  }

  // A lane takes an edge whose row j is short, and the whole warp each of the others.
  template <int K, class Share> HD void run(Warp warp, i64 chunk, Share share) const {
    const i32 first = (i32)(chunk * EDGES_PER_CHUNK), ij = first + warp.lane();
    i32 length = 0;
    if (ij < n_edges) {
      const UpRow far(indices, halves, second_of(keys[ij]));
      length = far.hi - far.lo;
    }
    if (0 < length && length < 16) edge<K>(Solo{}, ij, share);
    warp.for_raised(length >= 16, [&](int lane) { edge<K>(warp, first + lane, share); });
  }

#else

  // A worker marks the nodes of row i with their places in it, and sums that row's shares apart. Triangles are
  // listed first, without a branch, and added up in batches, whose loads from the far rows can be prefetched.
  template <int K, class Share> HD void run(Solo team, i64 chunk, Share share) const {
    const TriangleScratch parts{scratch_row(scratch, team.worker, words), n, longest};
    u16* UNALIASED mark = parts.mark;
    i64* UNALIASED own_sums = parts.own_sums;
    i64* UNALIASED found = parts.found;
    i64* const copy = sums + K * team.worker * (n_edges - hot);
    auto add = [&](i64 e, const i64* shares) {
      if (e >= hot) add_to<K>(copy + K * e, shares);
      else for (int c = 0; c < K; ++c) atomic_add(sums + K * e + c, shares[c]);
    };
    const i64 end = lesser((chunk + 1) * EDGES_PER_CHUNK, n_edges);
    for (i64 ij = chunk * EDGES_PER_CHUNK; ij < end;) {
      const UpRow own(indices, halves, first_of(keys[ij]));
      const i64 first = ij, stop = lesser((i64)own.hi, end);
      for (i64 e = first + 1; e < own.hi; ++e) mark[own.head[e]] = (u16)(e - first);
      i64 count = 0, total = 0;
      for (; ij < stop; ++ij) {
        if (ij + 16 < n_edges) {  // on a large graph, each row j is a miss of the cache
          const UpRow ahead(indices, halves, second_of(keys[ij + 8]));
          prefetch(ahead.head + ahead.lo);
          prefetch(halves + 2 * (i64)second_of(keys[ij + 16]));
        }
        if (ij + 1 < own.hi) {
          const UpRow far(indices, halves, own.head[ij]);
          i64 entry = (i64)far.lo << 32 | (ij - first) << 16;
          for (const i32* k = far.head + far.lo; k < far.head + far.hi; ++k, entry += 1ll << 32) {
            const i64 place = mark[*k];
            found[count] = entry | place;
            count += place != 0;
          }
        }
        if (count < LISTED_TRIANGLES && ij + 1 < stop) continue;
        for (i64 t = 0; t < count; ++t) {
          const i64 later = found[t + TRIANGLES_AHEAD] >> 32;
          const i64 jk = found[t] >> 32, j = found[t] >> 16 & 0xffff, k = found[t] & 0xffff;
          share.expect(later);
          prefetch(copy + K * later);
          const Shares<K> shares = share(first + j, first + k, jk);
          add_to<K>(own_sums + K * j, shares.ij);
          add_to<K>(own_sums + K * k, shares.ik);
          add(jk, shares.jk);
        }
        total += count, count = 0;
      }
      for (i64 e = first + 1; e < own.hi; ++e) mark[own.head[e]] = 0;
      for (i64 e = first; total && e < own.hi; ++e) {
        i64* shares = own_sums + K * (e - first);
        if (e >= hot || shares[0] || shares[K - 1]) add(e, shares);
        for (int c = 0; c < K; ++c) shares[c] = 0;
      }
    }
  }

  template <int K> static HD void add_to(i64* at, const i64* shares) {
    i64 result[K];
    for (int c = 0; c < K; ++c) result[c] = at[c] + shares[c];
    for (int c = 0; c < K; ++c) at[c] = result[c];
  }

#endif
};

// To a whole number below 2⁵¹.
HD i64 rounded(f64 value) {
  constexpr f64 ROUNDER = 0x1.8p52;  // the last bit of a sum with this is worth 1, and vectors can add where they cannot convert
  return bits_of(value + ROUNDER) - bits_of(ROUNDER);
}

struct Ones {
  HD void expect(i64) const {}
  HD Shares<1> operator()(i64, i64, i64) const { return {{1}, {1}, {1}}; }
};

// For each edge, the product of the probabilities of the other two, less the first effect of not stepping back.
struct Closures {
  const f64* chances;  // [E]
  f64 scale;
  HD void expect(i64 e) const { prefetch(chances + e); }
  HD f64 onward(i64 e) const { return chances[e] * (1 - chances[e] / 2); }
  HD Shares<1> operator()(i64 ij, i64 ik, i64 jk) const {
    const f64 a = onward(ij), b = onward(jk) * scale, c = onward(ik);
    return {{rounded(b * c)}, {rounded(a * b)}, {rounded(a * c * scale)}};
  }
};

// For the direction i→j, c₁ x(j→k) + c₂ x(k→i), rounded.
struct WalksRound {
  const f64* x;  // [2E] by direction
  f64 c1, c2;
  HD void expect(i64 e) const { prefetch(x + 2 * e); }
  HD i64 term(f64 onward, f64 closing) const { return rounded(c1 * onward + c2 * closing); }
  HD Shares<2> operator()(i64 ij, i64 ik, i64 jk) const {
    const f64 i_j = x[2 * ij], j_i = x[2 * ij + 1], i_k = x[2 * ik], k_i = x[2 * ik + 1], j_k = x[2 * jk], k_j = x[2 * jk + 1];
    return {{term(j_k, k_i), term(i_k, k_j)}, {term(k_j, j_i), term(i_j, j_k)}, {term(k_i, i_j), term(j_i, i_k)}};
  }
};

// With a, b and c the probabilities of i–j, j–k and k–i: [b x(k→i) + abc x(j→k) − bc x(i→j)] / (1 + abc), scaled.
struct WeightedWalksRound {
  const f64* x;
  const f64* chances;  // [E]
  f64 scale;
  HD void expect(i64 e) const { prefetch(x + 2 * e), prefetch(chances + e); }
  HD Shares<2> operator()(i64 ij, i64 ik, i64 jk) const {
    const f64 i_j = x[2 * ij], j_i = x[2 * ij + 1], i_k = x[2 * ik], k_i = x[2 * ik + 1], j_k = x[2 * jk], k_j = x[2 * jk + 1];
    const f64 a = chances[ij], b = chances[jk], c = chances[ik], share = scale / (1 + a * b * c);
    const WalksRound round{x, share * a * b * c, share};
    return {{round.term(j_k, b * (k_i - c * i_j)), round.term(i_k, c * (k_j - b * j_i))},
            {round.term(k_j, b * (j_i - a * i_k)), round.term(i_j, a * (j_k - b * k_i))},
            {round.term(k_i, c * (i_j - a * j_k)), round.term(j_i, a * (i_k - c * k_j))}};
  }
};

KERNEL(Warp)
count_triangles(Team team, i64 chunk,
                const i64* keys, const i32* indices, const i32* halves, i64 n, i64 n_edges, i64 hot,
                MAYBE i32* scratch, i64 words, i64 longest, i64* sums) {
  const TrianglePass pass{keys, indices, halves, n, n_edges, hot, scratch, words, longest, sums};
  pass.run<1>(team, chunk, Ones{});
}

// The caller scales c so that the terms keep as many bits as they and their sums have room for.
KERNEL(Warp, wide)
sum_triangles(Team team, i64 chunk,
              const i64* keys, const i32* indices, const i32* halves, i64 n, i64 n_edges, i64 hot,
              MAYBE i32* scratch, i64 words, i64 longest, f64 c1, f64 c2,
              const f64* x,  // [2E] by direction
              i64* sums) {
  const TrianglePass pass{keys, indices, halves, n, n_edges, hot, scratch, words, longest, sums};
  pass.run<2>(team, chunk, WalksRound{x, c1, c2});
}

KERNEL(Warp, wide)
sum_weighted_triangles(Team team, i64 chunk,
                       const i64* keys, const i32* indices, const i32* halves, i64 n, i64 n_edges, i64 hot,
                       MAYBE i32* scratch, i64 words, i64 longest, f64 scale, const f64* chances,
                       const f64* x, i64* sums) {
  const TrianglePass pass{keys, indices, halves, n, n_edges, hot, scratch, words, longest, sums};
  pass.run<2>(team, chunk, WeightedWalksRound{x, chances, scale});
}

KERNEL(Warp, wide)
sum_closures(Team team, i64 chunk,
             const i64* keys, const i32* indices, const i32* halves, i64 n, i64 n_edges, i64 hot,
             MAYBE i32* scratch, i64 words, i64 longest, f64 scale, const f64* chances, i64* sums) {
  const TrianglePass pass{keys, indices, halves, n, n_edges, hot, scratch, words, longest, sums};
  pass.run<1>(team, chunk, Closures{chances, scale});
}

// Adds the other workers' copies to the first.
KERNEL(wide)
merge_copies(Team, i64 at, i64 size, i64 copies, i64* sums) {
  for (i64 copy = 1; copy < copies; ++copy) sums[at] += sums[at + copy * size];
}

// Gives each arc the number of its edge in `sums`.
KERNEL(Solo)
spread_counts(Team, i64 e,
              const i64* keys, const i32* halves, const i32* below,
              const i64* sums,  // [E]
              i32* counts) {    // [2E] by arc
  counts[upward_arc(halves, first_of(keys[e]), e)] = (i32)sums[e];
  counts[downward_arc(halves, second_of(keys[below[e]]), e)] = (i32)sums[below[e]];
}
