// The first order of a start of the search: it always removes the node with the highest score.
//
// A node scores for each neighbour that is left, and with a bonus, more for one that has few others.

class GreedyRemoval {
 public:
  GreedyProgress at;
  Budget budget;

  HD GreedyRemoval(Removals graph, const GreedyScratch& parts, i32 bonus, GreedyProgress at, Budget budget)
      : at(at), budget(budget), n(graph.n), indptr(graph.indptr), indices(graph.indices), order(graph.order),
        tree(parts.tree), ranked(parts.ranked), degree(parts.degree), bonus(bonus) {}

  // Goes on until the order is whole or the budget is spent.
  HD void advance() {
    if (at.pass == GreedyProgress::SHUFFLE && shuffle()) at.pass = GreedyProgress::SCORE;
    if (at.pass == GreedyProgress::SCORE && score()) at.pass = GreedyProgress::PLAY;
    if (at.pass == GreedyProgress::PLAY && play()) at.pass = GreedyProgress::REMOVE;
    if (at.pass == GreedyProgress::REMOVE && remove()) at.pass = GreedyProgress::ENDED;
  }

 private:
  static constexpr i32 PLAIN_WORTH = 16;
  // A neighbour with more neighbours than this earns no bonus.
  static constexpr i32 FEW = 16;

  const i32 n;
  const i64* const indptr;
  const i32* const indices;
  i32* const order;
  i64* const tree;
  i32* const ranked;
  i32* const degree;
  const i32 bonus;

  // What a neighbour of this degree adds to a node's entry in the tournament.
  HD i64 worth(i32 d) const { return pack(PLAIN_WORTH + (d > FEW ? 0 : bonus / greater(d, 1) - bonus / FEW), 0); }

  HD i64& score_of(i32 v) const { return tree[(i64)n + v]; }
  HD bool is_left(i32 v) const { return score_of(v) >= 0; }

  HD void change(i32 v, i64 by) {
    score_of(v) += by;
    for (i64 match = (i64)n + v; match > 1; match /= 2) {
      const i64 winner = greater(tree[match], tree[match ^ 1]);
      budget.spend(1);
      if (tree[match / 2] == winner) break;
      tree[match / 2] = winner;
    }
  }

  HD bool shuffle() {
    return budget.loop(at.node, 0, n, [&](i64 v) {
      const i32 other = at.draws.below((i32)v + 1);
      if (other < v) ranked[v] = ranked[other];
      ranked[other] = (i32)v;
      degree[v] = (i32)(indptr[v + 1] - indptr[v]);
    });
  }

  HD bool score() {
    return budget.outer_loop(at.node, n, [&](i32 rank) {
      const i32 v = ranked[rank];
      if (!at.entry) score_of(v) = rank;
      return budget.loop(at.entry, indptr[v], indptr[v + 1], [&](i64 p) { score_of(v) += worth(degree[indices[p]]); });
    });
  }

  HD bool play() {
    return budget.loop(at.node, 1, n, [&](i64 k) {
      const i64 match = n - k;
      tree[match] = greater(tree[2 * match], tree[2 * match + 1]);
    });
  }

  HD bool remove() {
    return budget.outer_loop(at.node, n, [&](i32 k) {
      if (!at.entry && !at.far_entry) {
        order[k] = ranked[second_of(tree[1])];
        change(order[k], -1 - score_of(order[k]));
      }
      const i32 v = order[k];
      const i32* row = indices + indptr[v];
      return budget.outer_loop(at.entry, (i32)(indptr[v + 1] - indptr[v]), [&](i32 j) { return cut(v, row[j]); });
    });
  }

  // Takes the removed node v from its neighbour w, which may then be worth more to its other neighbours.
  HD bool cut(i32 v, i32 w) {
    if (!is_left(w)) return true;
    if (!at.far_entry) {
      change(w, -worth(degree[v]));
      --degree[w];
    }
    const i64 gain = worth(degree[w]) - worth(degree[w] + 1);
    if (!gain) return true;
    return budget.loop(at.far_entry, indptr[w], indptr[w + 1], [&](i64 p) {
      if (is_left(indices[p])) change(indices[p], gain);
    });
  }
};
