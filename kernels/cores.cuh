// Degrees and the 2-core, from the edges alone.
//
// A node's tally holds its degree in the low half and the sum of its neighbours in the high half, so the tally of a
// leaf names its one neighbour. Each leaf's item takes it out of that neighbour's tally. The item that takes a degree
// from 2 to 1 goes on with that node, so every node is removed once. What keeps a degree of 2 or more is the core.

HD u64 tally_of(i32 neighbour) { return (u64)neighbour << 32 | 1; }
HD i32 degree_in(u64 tally) { return (i32)(u32)tally; }
HD i32 neighbour_in(u64 tally) { return (i32)(tally >> 32); }

KERNEL(Solo, serial)
tally_edges(Team, i64 e,
            const i64* keys,  // [E]
            i64* tallies) {   // [N], zeroed
  accumulate(tallies + first_of(keys[e]), tally_of(second_of(keys[e])));
  accumulate(tallies + second_of(keys[e]), tally_of(first_of(keys[e])));
}

KERNEL(Solo)
read_degrees(Team, i64 v, const i64* tallies, i32* degrees) { degrees[v] = degree_in(tallies[v]); }

// Removes a leaf, and each node that this leaves as one, but no more than `steps` nodes. Returns the leaf that is
// next if it stops for that reason, and otherwise -1.
HD i32 peel_chain(i32 leaf, i64 steps, i64* tallies, i32* toward) {
  u64 tally = load_shared(tallies + leaf);
  ROLLED for (; steps > 0; --steps) {
    const i32 next = degree_in(tally) ? neighbour_in(tally) : leaf;  // itself for the last node of a tree
    toward[leaf] = next;
    if (next == leaf) return -1;
    tally = (u64)atomic_add(tallies + next, (i64)(0 - tally_of(leaf))) - tally_of(leaf);
    if (degree_in(tally) != 1) return -1;
    leaf = next;
  }
  return leaf;
}

// An item is a node in the first launch, and in a later one a place in the list that the launch before it made.
KERNEL(Solo)
peel_leaves(Team, i64 item,
            const i32* degrees,        // [N] before any removal
            MAYBE const i32* resumed,  // [items]
            i64 steps,                 // the most nodes that an item removes
            i64* tallies,              // [N], lowered in place
            i32* toward,               // [N], starting at -1: a removed node's neighbour on the way to the core
            i32* paused,               // [N / steps] the leaves at which chains have paused
            i32* n_paused) {           // [1], zeroed
  if (!resumed && degrees[item] != 1) return;
  const i32 next = peel_chain(resumed ? resumed[item] : (i32)item, steps, tallies, toward);
  if (next >= 0) paused[atomic_add(n_paused, 1)] = next;
}
