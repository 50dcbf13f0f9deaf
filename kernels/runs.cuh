// What every schedule of percolation runs shares (Newman and Ziff, Phys. Rev. Lett. 85, 4104).
//
// A run occupies edges or sites in some order and joins clusters in a union-find. At each checkpoint it adds the two
// largest cluster sizes to integer sums, which are the same for every schedule. A count of clusters by size keeps the
// second largest exact: two clusters tied for largest make S₂ = S₁.

// The settings of a launch, which Python fills in by name.
struct Job {
  i64 n;        // nodes in the union-find
  i64 nodes;    // in the graph; the CPU leaves some out
  i64 items;    // edges or sites. Sites from this number up are always occupied
  i64 site;     // whether the items are sites
  i64 spans;    // whether to record, as S₁, only that the last two nodes are joined
  i64 rest;     // whether to record, as S₁ and its square, the sums of the other clusters' sizes and of their squares
  i64 seed;
  i64 points;   // checkpoints
  i64 stride;   // from the checkpoints of one run to those of the next: 0 if they share them
  i64 opening;  // the first that is recorded
  i64 rows;     // of sums; run r adds to row r mod rows
  i64 columns;  // of sums at each checkpoint
  i64 slots;    // runs in flight
  i64 words;    // of scratch for each
};

// One run: its order, its checkpoints and its sums.
struct Run {
  Permutation permutation;
  const i32* given;        // [items] the order, if it is not the permutation
  const i32* checkpoints;  // [points] items occupied at each
  i64* sums;               // [points, columns]
  i32 columns;
  bool rest;

  HD Run(const Job& job, i64 run, i64 first_run, const i32* orders, const i32* all_checkpoints, i64* all_sums)
      : permutation(job.seed, run, job.items),
        given(orders ? orders + (run - first_run) * job.items : nullptr),
        checkpoints(all_checkpoints + (run - first_run) * job.stride),
        sums(all_sums + run % job.rows * job.points * job.columns), columns((i32)job.columns), rest(job.rest) {}

  HD i32 item(i32 place) const { return given ? given[place] : (i32)permutation(place); }

  // S₁² is split into 32-bit halves, so that its sum over runs cannot overflow.
  HD void record(i64 checkpoint, i64 s1, i64 s2) const { record(checkpoint, s1, s2, s1 * s1); }
  HD void record(i64 checkpoint, i64 s1, i64 s2, i64 square) const {
    i64* at = sums + columns * checkpoint;
    accumulate(at, s1);
    accumulate(at + 1, s2);
    accumulate(at + 2, square & 0xffffffff);
    if (!ON_GPU || square >> 32) accumulate(at + 3, square >> 32);
  }
};

// The two largest clusters, from the sizes of those that merge. Lone nodes are not counted: they are what is left.
struct Largest {
  i32 s1, s2;  // at least 1; s2 is an upper bound until settled
  i64 pairs;   // of nodes in one cluster, if the run began with none

  HD void merge(i32 size_a, i32 size_b) {
    const i32 size = size_a + size_b;
    s2 = greater(s2, greater(size_a, size_b) == s1 ? 0 : lesser(size, s1));
    s1 = greater(s1, size), pairs += (i64)size_a * size_b;
  }

  // Given that s2 is exact or 1, and so many nodes are occupied.
  HD void record(const Run& run, i64 checkpoint, i64 occupied) const {
    const i64 largest = lesser((i64)s1, occupied);
    if (run.rest) run.record(checkpoint, occupied - largest, 0, occupied + 2 * pairs - largest * largest);
    else run.record(checkpoint, largest, occupied > s1 ? s2 : 0);
  }
};

// For each schedule, what a slot keeps from launch to launch, and its scratch. The CPU's build measures them all.

struct LoneProgress {
  Largest largest;
  i32 anchor;  // a node of a large cluster, whose known members are marked; or -1
  i32 wasted;  // of the last edges, how many in BATCH joined nothing
  i32 sieved;
};

struct LoneScratch : Scratch {
  i64 n, nodes, items, site;  // as in Job
  LoneProgress* saved = take<LoneProgress>(1);
  i32* parent = take<i32>(n + 1);
  i32* count = take<i32>(nodes + 1);                   // clusters of each size from 2
  u8* marks = take<u8>(site ? n : 0);                  // the state of each site
  u64* members = take<u64>(site ? 0 : n / 64 + 1);     // a bit for each node that is known to be with the anchor
  u64* wanted = take<u64>(site ? 0 : items / 64 + 1);  // a bit for each place whose edge the sieve let through
};

struct WarpScratch : Scratch {
  i64 n;
  Largest* saved = take<Largest>(1);
  i32* count = take<i32>(n / 2 + 1);
  i32* parent = take<i32>(n);
};

struct SharedProgress {
  i32 hooked, merged;  // roots that were hooked, and those whose sizes have moved
  i32 s1, old_s1;      // now, and at the last checkpoint
  i32 below;           // no cluster smaller than s1 is larger than this
  i64 pairs;           // as in Largest
};

struct SharedScratch : Scratch {
  i64 n;
  SharedProgress* saved = take<SharedProgress>(1);
  i32* parent = take<i32>(n);
  i32* size = take<i32>(n);    // 0 for a vacant site
  i32* hooked = take<i32>(n);  // in order
  i32* count = take<i32>(n + 1);
};

// In a forest, a root holds minus its size.
HD bool is_root(i32 parent) { return parent < 0; }
