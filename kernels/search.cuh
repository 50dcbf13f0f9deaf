// The search for an order of removal that keeps the largest cluster small. One worker takes an independent start.
//
// A start removes greedily. A sweep then puts the nodes back, from the last removed to the first, a stretch
// of the order at a time. It tries to build each stretch anew, by putting back first what makes the smallest cluster,
// and keeps whichever is better. Stretches do not affect each other, as the graph after one is the same in any order.
// Everything is in whole numbers, so every device finds the same order.

// Of an order, or of a stretch: the sums of S₁ after each removal.
struct Area {
  i64 head;  // while S₁ is at least a tenth of the nodes
  i64 whole;
  HD i64 cost() const { return 7 * head + whole; }
};

struct Standing {
  Area now, first;  // neither of the first order's areas is ever exceeded
  i64 removals;     // in the head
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

class Dismantler {
 public:
  // `memory` has 13N + 2E + 2 words.
  HD Dismantler(i32 n, const i64* indptr, const i32* indices, i32* order, Standing& standing, i32* memory)
      : n(n), indptr(indptr), indices(indices), order(order), standing(standing), parent(memory + 4 * (i64)n + indptr[n]), place(parent + n),
        owner(place + n), trial(owner + n), best(trial + n), floor(best + n), starts(floor + n), weight(starts + n + 1), forest(weight + n),
        links(memory), seen(memory + indptr[n]) {}

  // A node scores for each neighbour that is left, and with a `bonus`, more for one that has few others.
  HD void remove_greedily(Draws draws, i32 bonus) {
    i32* degree = weight;
    i64* tree = (i64*)links;  // [2N] a tournament of scores, with random ranks to break their ties
    i32* ranked = best;
    auto worth = [&](i32 d) { return (i64)(16 + (d > FEW ? 0 : bonus / greater(d, 1) - bonus / FEW)) << 31; };
    auto change = [&](i32 v, i64 by) {
      i64 at = (i64)n + v;
      for (tree[at] += by; at > 1; at /= 2) {
        const i64 winner = greater(tree[at], tree[at ^ 1]);
        if (tree[at / 2] == winner) break;
        tree[at / 2] = winner;
      }
    };
    for (i32 v = 0; v < n; ++v) {
      const i32 other = draws.below(v + 1);
      ranked[v] = other < v ? ranked[other] : v, ranked[other] = v, degree[v] = (i32)(indptr[v + 1] - indptr[v]);
    }
    for (i32 k = 0; k < n; ++k) {
      const i32 v = ranked[k];
      tree[n + v] = k;
      for (i64 p = indptr[v]; p < indptr[v + 1]; ++p) tree[n + v] += worth(degree[indices[p]]);
    }
    for (i64 at = n - 1; at > 0; --at) tree[at] = greater(tree[2 * at], tree[2 * at + 1]);
    for (i32 k = 0; k < n; ++k) {
      const i32 v = order[k] = ranked[second_of(tree[1])];
      change(v, -1 - tree[n + v]);
      for (i64 p = indptr[v]; p < indptr[v + 1]; ++p) {
        const i32 w = indices[p];
        if (tree[n + w] < 0) continue;
        change(w, -worth(degree[v]));
        const i64 gain = worth(degree[w] - 1) - worth(degree[w]);
        --degree[w];
        for (i64 q = indptr[w]; gain && q < indptr[w + 1]; ++q)
          if (tree[n + indices[q]] >= 0) change(indices[q], gain);
      }
    }
    clear();
    standing.now = standing.first = put_back(0, n);
  }

  HD void sweep(Draws draws, bool takes_the_tail) {
    clear();
    // Most of the order is its tail, where the giant has gone, and most of the area is not.
    i32 end = takes_the_tail ? n : (i32)lesser((i64)n, standing.removals + 4 + draws.scale((i32)lesser(2 * standing.removals + 4, (i64)n)));
    put_back(end, n);
    const i32 longest = greater(end / draws.scale(16), 4);
    for (i32 begin; end > 0; end = begin) {
      begin = greater(end - longest / 2 - draws.below(longest) - 1, 0);
      rebuild(begin, end, draws);
      put_back(begin, end);
    }
  }

 private:
  static constexpr i32 ABSENT = -0x7fffffff, FEW = 16, ATTEMPTS = 4, MOST_DRAWN = 20;

  const i32 n;
  const i64* indptr;
  const i32* indices;
  i32* order;
  Standing& standing;
  i32* parent;  // of the nodes that are back; a root holds minus its size
  i32 largest;
  // A stretch is a small graph of its own. Its nodes come first, and then the clusters that two or more of them touch.
  i32 *place, *owner;  // by node: its number in the small graph; for a cluster, the one node that has touched it
  i32 *trial, *best;   // orders of putting back
  i32* floor;          // the cluster that a node made when it was last tried, which can only grow
  i32 *starts, *weight, *forest, *links, *seen;
  i32 visit;

  HD void clear() {
    for (i32 v = 0; v < n; ++v) parent[v] = ABSENT, place[v] = owner[v] = -1;
    largest = 0;
  }

  static HD i32 root(i32* up, i32 v) {
    i32 top = v;
    while (up[top] >= 0) top = up[top];
    if (top != v) up[v] = top;
    return top;
  }

  // Joins two roots, and returns the new one.
  static HD i32 unite(i32* up, i32 a, i32 b) {
    if (a == b) return a;
    const i32 kept = up[a] <= up[b] ? a : b, gone = a ^ b ^ kept;
    up[kept] += up[gone], up[gone] = kept;
    return kept;
  }

  HD void count(Area& area, i32 s1) const { area.whole += s1, area.head += 10 * (i64)s1 >= n ? s1 : 0; }

  HD Area put_back(i32 begin, i32 end) {
    Area area{0, 0};
    for (i32 k = end; k-- > begin;) {
      i32 own = order[k];
      count(area, largest);
      if (10 * (i64)largest < n) standing.removals = k + 1;
      parent[own] = -1;
      for (i64 p = indptr[own], stop = indptr[own + 1]; p < stop; ++p)
        if (parent[indices[p]] != ABSENT) own = unite(parent, own, root(parent, indices[p]));
      largest = greater(largest, -parent[own]);
    }
    return area;
  }

  // Makes the small graph, and returns its size. A cluster that one node alone touches becomes a part of that node.
  HD i32 contract(const i32* nodes, i32 size) {
    i32 used = 0, total = size;
    for (i32 k = 0; k < size; ++k) place[nodes[k]] = k;
    for (i32 k = 0; k < size; ++k) {
      starts[k] = used;
      for (i64 p = indptr[nodes[k]]; p < indptr[nodes[k] + 1]; ++p) {
        const i32 w = indices[p];
        if (parent[w] == ABSENT) {
          if (place[w] >= 0) links[used++] = w;
        } else if (const i32 top = root(parent, w); owner[top] != k) {
          if (owner[top] >= 0 && place[top] < 0) weight[place[top] = total++] = -parent[top];
          owner[links[used++] = top] = k;
        }
      }
    }
    starts[size] = used, used = 0;
    for (i32 k = 0, p = 0; k < size; ++k) {
      const i32 stop = starts[k + 1];
      for (starts[k] = used, weight[k] = 1; p < stop; ++p) {
        const i32 w = links[p];
        owner[w] = -1;
        if (place[w] < 0) weight[k] -= parent[w];
        else links[used++] = place[w], seen[place[w]] = w;
      }
    }
    starts[size] = used;
    for (i32 k = 0; k < total; ++k) place[k < size ? nodes[k] : seen[k]] = -1;
    return total;
  }

  HD void reset(i32 size, i32 total) {
    for (i32 k = 0; k < total; ++k) forest[k] = k < size ? ABSENT : -weight[k], seen[k] = 0;
    visit = 0;
  }

  // The size of the cluster that a node would make.
  HD i32 cluster_of(i32 v) {
    i32 size = weight[v];
    ++visit;
    for (i32 p = starts[v]; p < starts[v + 1]; ++p)
      if (forest[links[p]] != ABSENT)
        if (const i32 top = root(forest, links[p]); seen[top] != visit) seen[top] = visit, size -= forest[top];
    return size;
  }

  HD i32 add(i32 v) {
    i32 own = v;
    forest[v] = -weight[v];
    for (i32 p = starts[v]; p < starts[v + 1]; ++p)
      if (forest[links[p]] != ABSENT) own = unite(forest, own, root(forest, links[p]));
    return -forest[own];
  }

  HD void rebuild(i32 begin, i32 end, Draws& draws) {
    const i32 size = end - begin, total = contract(order + begin, size);
    Area old{0, 0};
    reset(size, total);
    for (i32 k = 0, s1 = largest; k < size; ++k) count(old, s1), s1 = greater(s1, add(best[k] = size - 1 - k));
    for (int attempt = 0; attempt < ATTEMPTS; ++attempt) {
      const i32 window = 1 + size / draws.scale(3), drawn = 1 + draws.below(MOST_DRAWN);
      Area area{0, 0};
      reset(size, total);
      for (i32 k = 0; k < size; ++k) trial[k] = best[k], floor[k] = 0;
      for (i32 k = 0, s1 = largest; k < size && area.cost() <= old.cost(); ++k) {
        i32 chosen = k, least = floor[trial[k]] = cluster_of(trial[k]);
        for (i32 tried = 0, among = lesser(window, size - k); tried < lesser(drawn, among); ++tried) {
          const i32 at = k + draws.below(among), v = trial[at];
          if (floor[v] <= least && (floor[v] = cluster_of(v)) <= least) chosen = at, least = floor[v];
        }
        const i32 v = trial[chosen];
        trial[chosen] = trial[k], trial[k] = v;
        count(area, s1), s1 = greater(s1, add(v));
      }
      const Area now{standing.now.head + area.head - old.head, standing.now.whole + area.whole - old.whole};
      if (area.cost() > old.cost() || now.head > standing.first.head || now.whole > standing.first.whole) continue;
      standing.now = now, old = area;
      for (i32 k = 0; k < size; ++k) best[k] = trial[k];
    }
    for (i32 k = 0; k < size; ++k) trial[k] = order[begin + best[k]];
    for (i32 k = 0; k < size; ++k) order[end - 1 - k] = trial[k];
  }
};

// Sweeps first_sweep … end_sweep − 1 of each start. Start 0 begins from recomputed degree.
KERNEL(Warp)
search_removals(Team team, i64 item,
                const i64* indptr, const i32* indices, i64 n,
                i64 seed, i64 first_start, i64 first_sweep, i64 end_sweep,
                i32* scratch, i64 words,  // [workers, words], even
                i32* orders,              // [starts, N]
                i64* standings) {         // [starts] Standing
  if (team.lane()) return;
  const i64 start = first_start + item;
  const u64 key = mix64(mix64((u64)seed + 3 * GOLDEN) + (u64)start * GOLDEN);
  Dismantler search((i32)n, indptr, indices, orders + item * n, ((Standing*)standings)[item], scratch + team.worker * words);
  if (first_sweep == 0) search.remove_greedily({key}, start ? 16 << start % 5 : 0);
  for (i64 sweep = first_sweep; sweep < end_sweep; ++sweep) search.sweep({mix64(key + sweep + 1)}, sweep % 10 == 9);
}
