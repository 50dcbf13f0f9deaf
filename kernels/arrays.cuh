// Reductions and selections. CuPy compiles its own anew for each type, which takes seconds for some.
//
// An item is a tile. The host finishes a reduction from the tiles' results.

constexpr i64 ARRAY_TILE = 2048;

template <class T> HD T least_of(Solo, T value) { return value; }
#ifdef __CUDACC__
template <class T> HD T least_of(Warp, T value) {
  for (int step = 16; step > 0; step >>= 1) value = lesser(value, __shfl_xor_sync(Warp::ALL, value, step));
  return value;
}
#endif

// Reverses the order, without overflow.
HD f64 flipped(f64 x) { return -x; }
HD i64 flipped(i64 x) { return ~x; }

// out ← the least and the greatest x(i) of a tile, and Σ x(i) y(i).
template <class T, class Team, class X, class Y> HD void summarise(Team team, i64 tile, i64 n, X x, Y y, T* out) {
  T low = x(tile * ARRAY_TILE), high = low, sum = 0;
  const i64 end = lesser((tile + 1) * ARRAY_TILE, n);
  ROLLED for (i64 i = tile * ARRAY_TILE + team.lane(); i < end; i += Team::width) {
    const T value = x(i);
    low = lesser(low, value), high = greater(high, value), sum = sum + value * y(i);
  }
  low = least_of(team, low), high = flipped(least_of(team, flipped(high))), sum = team.sum(sum);
  if (team.lane() == 0) out[3 * tile] = low, out[3 * tile + 1] = high, out[3 * tile + 2] = sum;
}

KERNEL(Warp, gpu_only)
summarise_reals(Team team, i64 tile, const f64* x, MAYBE const f64* y, i64 n,
                f64* out) {  // [tiles, 3]
  summarise(team, tile, n, [&](i64 i) { return x[i]; }, [&](i64 i) { return y ? y[i] : 1.0; }, out);
}

// Of whichever array is given. Without `is_summed` the sum is 0, for ids whose sum would overflow.
KERNEL(Warp, gpu_only)
summarise_integers(Team team, i64 tile, MAYBE const u8* uint8, MAYBE const i32* int32, MAYBE const i64* int64,
                   MAYBE const i64* y, i64 is_summed, i64 n,
                   i64* out) {  // [tiles, 3]
  auto x = [&](i64 i) { return uint8 ? (i64)uint8[i] : int32 ? (i64)int32[i] : int64[i]; };
  summarise(team, tile, n, x, [&](i64 i) { return y ? y[i] : is_summed; }, out);
}

// The positions of the raised flags, or the values there, in order.
KERNEL(Warp, gpu_only)
list_flagged(Team team, i64 tile, const u8* flags, i64 n,
             const i64* starts,  // [tiles] the raised flags before each
             MAYBE const i64* values, MAYBE i64* kept, MAYBE i32* positions) {
  i64 at = starts[tile];
  ROLLED for (i64 base = tile * ARRAY_TILE; base < lesser((tile + 1) * ARRAY_TILE, n); base += Team::width) {
    const i64 i = base + team.lane();
    const bool is_raised = i < n && flags[i];
    int raised;
    const i64 place = at + team.rank(is_raised, raised);
    if (is_raised && values) kept[place] = values[i];
    if (is_raised && !values) positions[place] = (i32)i;
    at += raised;
  }
}

// The inverse of a list of positions.
KERNEL(Solo)
number_listed(Team, i64 k, const i32* positions, i32* number) { number[positions[k]] = (i32)k; }

KERNEL(Solo)
flag_new_keys(Team, i64 i, const i64* keys, u8* flags) { flags[i] = i == 0 || keys[i] != keys[i - 1]; }

KERNEL(Solo, gpu_only)
count_labels(Team, i64 i, const i32* labels,
             i32* counts) {  // zeroed
  atomic_add(counts + labels[i], 1);
}

// Flags each row for the team that takes it: a block, a warp or a thread.
KERNEL(Solo, gpu_only)
choose_teams(Team, i64 row, const i64* offsets, i64 n, i64 warp_row, i64 block_row,
             u8* flags) {  // [3, n]
  const i64 length = offsets[row + 1] - offsets[row];
  flags[row] = length >= block_row;
  flags[n + row] = length >= warp_row && length < block_row;
  flags[2 * n + row] = length < warp_row;
}
