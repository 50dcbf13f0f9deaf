// What one start of the search for an attack keeps from launch to launch. search.cuh describes the search.

// Of an order, or of a stretch: the sums of S₁ after each removal.
struct Area {
  i64 head;  // while S₁ is at least a tenth of the nodes
  i64 whole;
  HD i64 cost() const { return 7 * head + whole; }
};

// What the host reads of a start.
struct Standing {
  i64 head, whole;  // the order's Area
  i64 rounds;       // those that have ended: the greedy removal, and then the sweeps
};

// SplitMix64.
struct Draws {
  u64 state;
  HD i32 below(i32 count) { return (i32)((mix64(state += GOLDEN) >> 32) * (u64)count >> 32); }
  // From 1 to `most`, with every scale about as likely.
  HD i32 scale(i32 most) {
    i32 bits = 0;
    while (most >> bits) ++bits;
    const i32 low = 1 << below(bits);
    return low + below(lesser(low, most - low + 1));
  }
};

// The graph, and one start's order of removal.
struct Removals {
  i32 n;
  const i64* indptr;
  const i32* indices;
  i32* order;
};

struct GreedyProgress {
  enum Pass { SHUFFLE, SCORE, PLAY, REMOVE, ENDED };
  Pass pass;
  Draws draws;
  i32 node, entry, far_entry;  // cursors: over the nodes, in a node's row, and in the row of its neighbour
};

struct SweepProgress {
  // The passes from NUMBER to WRITE_ORDER rebuild one stretch.
  enum Pass {
    CLEAR, PUT_BACK, NUMBER, LINK, ABSORB, FORGET_NUMBERS, RESET, MEASURE, ATTEMPT, KEEP, READ_ORDER, WRITE_ORDER
  };
  Pass pass;
  Draws draws;
  i32 node, entry;  // cursors: over the nodes, and in a node's row
  i32 root;         // of the cluster that the node of a paused row has joined so far

  // The whole order.
  Area now, first;  // neither of the first order's areas is ever exceeded
  i32 removals;     // in the head
  i32 largest;      // among the nodes that are back
  i32 longest;      // the scale of this sweep's stretches

  // The stretch, which is order[begin, end), and its small graph.
  i32 begin, end;
  i32 total;      // nodes of the small graph
  i32 used;       // links
  i32 row_begin;  // of the row that ABSORB reads
  Area best;      // of the best way found to put the stretch back

  // One way to put it back.
  i32 attempts;  // begun; 0 while the present order is measured
  Area area;
  i32 s1;
  i32 window, drawn;  // so many candidates are drawn from so many of the next nodes
  i32 visit;          // the mark of the clusters that have been counted for a candidate

  // The choice of its next node. Places are those in `trial`.
  i32 tried;               // candidates
  i32 candidate, cluster;  // the place of the one being tried, and its cluster so far
  i32 chosen, least;       // the place of the best, and its cluster
  bool has_chosen;
};

struct GreedyScratch : Scratch {
  i64 n;
  i64* tree = take<i64>(2 * n);  // a tournament of scores, with random ranks to break their ties
  i32* ranked = take<i32>(n);    // the node of each rank
  i32* degree = take<i32>(n);    // among the nodes that are left
};

// A stretch is a small graph of its own. Its nodes come first, and then the clusters that two or more of them touch.
struct SweepScratch : Scratch {
  i64 n, edges;
  // By node of the whole graph.
  i32* parent = take<i32>(n);  // of the nodes that are back; a root holds minus its size
  i32* place = take<i32>(n);   // its number in the small graph
  i32* owner = take<i32>(n);   // for a cluster, the last node that has touched it
  // By node of the small graph.
  i32* trial = take<i32>(n);  // an order of putting back
  i32* best = take<i32>(n);   // the best such order
  i32* floor = take<i32>(n);  // the cluster that a node made when it was last tried, which can only grow
  i32* weight = take<i32>(n);
  i32* forest = take<i32>(n);
  i32* seen = take<i32>(n);  // a cluster's root in the whole graph, while the graph is made; then its last visit
  i32* starts = take<i32>(n + 1);
  i32* links = take<i32>(2 * edges);
};

// The sweeps take over the memory of the greedy removal.
struct SearchScratch : Scratch {
  i64 n, edges;
  i64 either_words = greater(words_of<GreedyScratch>(n), words_of<SweepScratch>(n, edges));
  GreedyProgress* greedy = take<GreedyProgress>(1);
  SweepProgress* sweeps = take<SweepProgress>(1);
  i32* either = take<i32>(either_words);
};
