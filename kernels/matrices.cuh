// The explicit matrices of Lin, Chen and Zhang (WWW 2017): B^(g) of Definition 1, and M of section 4.2.
//
// Paths of each length are numbered lexicographically. The path (v₀, …, v_k) continues wherever its suffix
// (v₁, …, v_k) does, except to v₀. So the suffixes of the paths of g + 1 edges are the columns of B^(g).

KERNEL(Solo)
count_extensions(Team, i64 s,
                 const i32* first,    // [paths] v₀
                 const i32* last,     // [paths] v_k
                 const i32* suffix,   // [paths] among the shorter paths
                 const i64* shorter,  // [shorter paths + 1] where the extensions of each begin
                 i64* counts) {       // [paths]
  const i64 lo = shorter[suffix[s]], hi = shorter[suffix[s] + 1];
  counts[s] = hi - lo - (position_of(last, lo, hi, first[s]) >= 0);
}

KERNEL(Solo, Warp, Block)
extend_paths(Team team, i64 s,
             const i32* first, const i32* last, const i32* suffix, const i64* shorter,
             const i64* offsets,    // [paths + 1]
             i32* longer_suffix) {  // [longer paths]
  const i64 lo = shorter[suffix[s]], count = offsets[s + 1] - offsets[s];
  const bool skips = count < shorter[suffix[s] + 1] - lo;
  for (i64 k = team.lane(); k < count; k += Team::width)
    longer_suffix[offsets[s] + k] = (i32)(lo + k + (skips && last[lo + k] >= first[s]));
}

// The row of arc i→j in (B, −ΔB₂, D_Δ − I, B − ΔB₁), in column order and without zeros.
KERNEL(Warp)
fill_reduced_row(Team team, i64 arc,
                 const i64* indptr,     // [N + 1]
                 const i32* indices,    // [2E] j
                 const i32* tails,      // [2E] i
                 const i32* triangles,  // [2E] on each arc
                 const i64* offsets,    // [8E + 1]
                 i64 arcs,
                 i32* columns, f64* values) {  // [entries]
  const i32 i = tails[arc], j = indices[arc];
  const i64 t = triangles[arc], lo = indptr[j], hi = indptr[j + 1];
  const i64 diagonal = offsets[arc] + (hi - lo - 1) + t;
  i64 closed_at = diagonal - t, open_at = diagonal + (t != 1);
  auto put = [&](i64 at, i64 column, f64 value) {
    columns[at] = (i32)column;
    values[at] = value;
  };
  if (team.lane() == 0 && t != 1) put(diagonal, 2 * arcs + arc, (f64)(t - 1));
  for (i64 base = lo; base < hi; base += Team::width) {
    const i64 p = base + team.lane();
    const i32 k = p < hi ? indices[p] : i;
    const i64 back = k == i ? -1 : position_of(indices, indptr[k], indptr[k + 1], i);
    int closed, open;
    const int closed_rank = team.rank(back >= 0, closed), open_rank = team.rank(k != i && back < 0, open);
    if (k != i) {
      put(offsets[arc] + (p - lo) - (k > i), p, 1);
      if (back >= 0) put(closed_at + closed_rank, arcs + back, -1);
      else put(open_at + open_rank, 3 * arcs + p, 1);
    }
    closed_at += closed;
    open_at += open;
  }
}
