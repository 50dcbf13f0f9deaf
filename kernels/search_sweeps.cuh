// The sweeps of a start of the search, which improve its order a stretch at a time.
//
// Round 0 only puts every node back, to measure the greedy order, and each later round is a sweep. A pass that has
// ended names the next, and one that has paused is called again.

class Sweeps {
 public:
  SweepProgress at;
  i64 round;

  HD Sweeps(Removals graph, const SweepScratch& parts, u64 key, i64 round, SweepProgress at, Budget budget)
      : at(at), round(round), budget(budget), key(key), n(graph.n), indptr(graph.indptr), indices(graph.indices),
        order(graph.order), parent(parts.parent), place(parts.place), owner(parts.owner), trial(parts.trial),
        best(parts.best), floor(parts.floor), weight(parts.weight), forest(parts.forest), seen(parts.seen),
        starts(parts.starts), links(parts.links) {}

  // Goes on until so many rounds have ended or the budget is spent.
  HD void advance(i64 rounds) {
    while (round < rounds && !budget.is_spent()) {
      switch (at.pass) {
        case At::CLEAR: clear(); break;
        case At::PUT_BACK: put_back(); break;
        case At::NUMBER: number(); break;
        case At::LINK: link(); break;
        case At::ABSORB: absorb(); break;
        case At::FORGET_NUMBERS: forget_numbers(); break;
        case At::RESET: reset(); break;
        case At::MEASURE: measure(); break;
        case At::ATTEMPT: attempt(); break;
        case At::KEEP: keep(); break;
        case At::READ_ORDER: read_order(); break;
        case At::WRITE_ORDER: write_order(); break;
      }
    }
  }

 private:
  using At = SweepProgress;
  static constexpr i32 ABSENT = -0x7fffffff;
  static constexpr i32 ATTEMPTS = 4;
  static constexpr i32 MOST_DRAWN = 20;
  // Most of the order is its tail, where the giant has gone, and most of the area is not. So few sweeps take it.
  static constexpr i32 ROUNDS_PER_TAIL = 10;

  Budget budget;
  const u64 key;
  const i32 n;
  const i64* const indptr;
  const i32* const indices;
  i32* const order;
  i32 *const parent, *const place, *const owner, *const trial, *const best, *const floor;
  i32 *const weight, *const forest, *const seen, *const starts, *const links;

  HD i32 size() const { return at.end - at.begin; }

  static HD i32 root(i32* up, i32 v) {
    i32 top = v;
    while (up[top] >= 0) top = up[top];
    if (top != v) up[v] = top;
    return top;
  }

  // Joins two roots, and returns the new one.
  static HD i32 unite(i32* up, i32 a, i32 b) {
    if (a == b) return a;
    const i32 kept = up[a] <= up[b] ? a : b;
    const i32 gone = a ^ b ^ kept;
    up[kept] += up[gone];
    up[gone] = kept;
    return kept;
  }

  // Adds a removal to the area, and raises S₁ to the cluster that its node makes when it is back.
  HD void count(i32& s1, i32 cluster) {
    at.area.whole += s1;
    at.area.head += 10 * (i64)s1 >= n ? s1 : 0;
    s1 = greater(s1, cluster);
  }

  // The whole graph.

  // Begins a round with no node back, and chooses the part of the order that it leaves as it is.
  HD void clear() {
    const bool has_ended = budget.loop(at.node, 0, n, [&](i64 v) {
      parent[v] = ABSENT;
      place[v] = owner[v] = -1;
    });
    if (!has_ended) return;
    at.draws = {mix64(key + round)};
    at.largest = 0;
    at.area = {0, 0};
    at.begin = round ? n : 0;
    at.end = n;
    if (round % ROUNDS_PER_TAIL) {
      const i64 beyond = 4 + (i64)at.draws.scale((i32)lesser(2 * (i64)at.removals + 4, (i64)n));
      at.begin = (i32)lesser((i64)n, at.removals + beyond);
    }
    at.longest = greater(at.begin / at.draws.scale(16), 4);
    at.pass = At::PUT_BACK;
  }

  // Puts the stretch back, and goes on to the one before it or to the next round.
  HD void put_back() {
    if (!budget.outer_loop(at.node, size(), [&](i32 k) { return put_one_back(at.end - 1 - k); })) return;
    if (at.begin > 0) {
      at.end = at.begin;
      at.begin = greater(at.end - at.longest / 2 - at.draws.below(at.longest) - 1, 0);
      at.pass = At::NUMBER;
      return;
    }
    if (round == 0) at.now = at.first = at.area;
    ++round;
    at.pass = At::CLEAR;
  }

  HD bool put_one_back(i32 k) {
    const i32 v = order[k];
    i32 own = at.entry ? at.root : v;
    if (!at.entry) parent[v] = -1;
    const bool has_ended = budget.loop(at.entry, indptr[v], indptr[v + 1], [&](i64 p) {
      if (parent[indices[p]] != ABSENT) own = unite(parent, own, root(parent, indices[p]));
    });
    if (!has_ended) {
      at.root = own;
      return false;
    }
    if (10 * (i64)at.largest < n) at.removals = k + 1;
    count(at.largest, -parent[own]);
    return true;
  }

  // The making of the small graph.

  HD void number() {
    if (!budget.loop(at.node, 0, size(), [&](i64 k) { place[order[at.begin + k]] = (i32)k; })) return;
    at.used = 0;
    at.total = size();
    at.pass = At::LINK;
  }

  // Lists what each node touches, by its number in the whole graph, and numbers the clusters that two of them touch.
  HD void link() {
    const bool has_ended = budget.outer_loop(at.node, size(), [&](i32 k) {
      const i32 v = order[at.begin + k];
      if (!at.entry) starts[k] = at.used;
      return budget.loop(at.entry, indptr[v], indptr[v + 1], [&](i64 p) { link_to(k, indices[p]); });
    });
    if (!has_ended) return;
    starts[size()] = at.used;
    at.used = at.row_begin = 0;
    at.pass = At::ABSORB;
  }

  HD void link_to(i32 k, i32 w) {
    if (parent[w] == ABSENT) {
      if (place[w] >= 0) links[at.used++] = w;
      return;
    }
    const i32 top = root(parent, w);
    if (owner[top] == k) return;
    if (owner[top] >= 0 && place[top] < 0) {
      place[top] = at.total;
      weight[at.total++] = -parent[top];
    }
    owner[top] = k;
    links[at.used++] = top;
  }

  // Renumbers the links in place. A cluster that one node alone touches becomes a part of that node.
  HD void absorb() {
    const bool has_ended = budget.outer_loop(at.node, size(), [&](i32 k) {
      if (!at.entry) {
        starts[k] = at.used;
        weight[k] = 1;
      }
      if (!budget.loop(at.entry, at.row_begin, starts[k + 1], [&](i64 p) { absorb_link(k, links[p]); })) return false;
      at.row_begin = starts[k + 1];
      return true;
    });
    if (!has_ended) return;
    starts[size()] = at.used;
    at.pass = At::FORGET_NUMBERS;
  }

  HD void absorb_link(i32 k, i32 w) {
    owner[w] = -1;
    if (place[w] < 0) {
      weight[k] -= parent[w];
    } else {
      links[at.used++] = place[w];
      seen[place[w]] = w;
    }
  }

  HD void forget_numbers() {
    auto forget = [&](i64 k) { place[k < size() ? order[at.begin + k] : seen[k]] = -1; };
    if (!budget.loop(at.node, 0, at.total, forget)) return;
    at.attempts = 0;
    at.pass = At::RESET;
  }

  // The ways to put the small graph's nodes back.

  // Takes the nodes out again. An attempt begins from the best order so far, which at first is the present one.
  HD void reset() {
    const bool has_ended = budget.loop(at.node, 0, at.total, [&](i64 k) {
      seen[k] = 0;
      if (k >= size()) {
        forest[k] = -weight[k];
        return;
      }
      if (!at.attempts) best[k] = size() - 1 - (i32)k;
      forest[k] = ABSENT;
      trial[k] = best[k];
      floor[k] = 0;
    });
    if (!has_ended) return;
    at.visit = 0;
    at.area = {0, 0};
    at.s1 = at.largest;
    at.pass = at.attempts ? At::ATTEMPT : At::MEASURE;
  }

  HD void measure() {
    if (!budget.outer_loop(at.node, size(), [&](i32 k) { return add(best[k]); })) return;
    at.best = at.area;
    plan_attempt();
  }

  HD void plan_attempt() {
    if (at.attempts++ == ATTEMPTS) {
      at.pass = At::READ_ORDER;
      return;
    }
    at.window = 1 + size() / at.draws.scale(3);
    at.drawn = 1 + at.draws.below(MOST_DRAWN);
    at.pass = At::RESET;
  }

  // Puts back first what makes the smallest cluster, and gives up as soon as that is worse than the best order.
  HD void attempt() {
    for (; at.node < size() && at.area.cost() <= at.best.cost(); ++at.node) {
      if (budget.is_spent()) return;
      if (!at.has_chosen && !choose(at.node)) return;
      at.has_chosen = !add(trial[at.node]);
      if (at.has_chosen) return;
    }
    at.node = 0;
    const Area now{at.now.head + at.area.head - at.best.head, at.now.whole + at.area.whole - at.best.whole};
    if (at.area.cost() > at.best.cost() || now.head > at.first.head || now.whole > at.first.whole) {
      return plan_attempt();
    }
    at.now = now;
    at.best = at.area;
    at.pass = At::KEEP;
  }

  // Moves to place k the best of the node that is there and a few that are drawn from those after it.
  HD bool choose(i32 k) {
    const i32 among = lesser(at.window, size() - k);
    const i32 drawn = lesser(at.drawn, among);
    if (at.tried == 0) {
      if (!try_node(trial[k])) return false;
      at.chosen = k;
      at.least = floor[trial[k]];
      at.tried = 1;
    }
    for (i32 tried = at.tried; tried <= drawn; ++tried) {
      const i32 candidate = at.entry ? at.candidate : k + at.draws.below(among);
      const i32 v = trial[candidate];
      if (floor[v] > at.least) continue;
      if (!try_node(v)) {
        at.tried = tried;
        at.candidate = candidate;
        return false;
      }
      if (floor[v] > at.least) continue;
      at.chosen = candidate;
      at.least = floor[v];
    }
    budget.spend(1 + drawn);
    at.tried = 0;
    const i32 chosen = trial[at.chosen];
    trial[at.chosen] = trial[k];
    trial[k] = chosen;
    return true;
  }

  // Sets a node's floor to the size of the cluster that it would make.
  HD bool try_node(i32 v) {
    i32 cluster = at.entry ? at.cluster : weight[v];
    if (!at.entry) ++at.visit;
    const bool has_ended = budget.loop(at.entry, starts[v], starts[v + 1], [&](i64 p) {
      if (forest[links[p]] == ABSENT) return;
      const i32 top = root(forest, links[p]);
      if (seen[top] == at.visit) return;
      seen[top] = at.visit;
      cluster -= forest[top];
    });
    if (has_ended) floor[v] = cluster;
    else at.cluster = cluster;
    return has_ended;
  }

  HD bool add(i32 v) {
    i32 own = at.entry ? at.root : v;
    if (!at.entry) forest[v] = -weight[v];
    const bool has_ended = budget.loop(at.entry, starts[v], starts[v + 1], [&](i64 p) {
      if (forest[links[p]] != ABSENT) own = unite(forest, own, root(forest, links[p]));
    });
    if (has_ended) count(at.s1, -forest[own]);
    else at.root = own;
    return has_ended;
  }

  HD void keep() {
    if (budget.loop(at.node, 0, size(), [&](i64 k) { best[k] = trial[k]; })) plan_attempt();
  }

  HD void read_order() {
    if (!budget.loop(at.node, 0, size(), [&](i64 k) { trial[k] = order[at.begin + best[k]]; })) return;
    at.pass = At::WRITE_ORDER;
  }

  HD void write_order() {
    if (budget.loop(at.node, 0, size(), [&](i64 k) { order[at.end - 1 - k] = trial[k]; })) at.pass = At::PUT_BACK;
  }
};
