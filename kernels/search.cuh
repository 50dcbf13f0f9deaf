// The search for an order of removal that keeps the largest cluster small. One worker takes an independent start.
//
// A start removes greedily. A sweep then puts the nodes back, from the last removed to the first, a stretch
// of the order at a time. It tries to build each stretch anew, by putting back first what makes the smallest cluster,
// and keeps whichever is better. Stretches do not affect each other, as the graph after one is the same in any order.
// Everything is in whole numbers, so every device finds the same order.
//
// The two stages are in search_greedy.cuh and search_sweeps.cuh. Either can pause after any step.

// Takes each start about so many steps further. Start 0 begins from recomputed degree.
KERNEL(Warp)
search_removals(Team team, i64 item,
                const i64* indptr, const i32* indices, i64 n,
                i64 seed, i64 first_start, i64 rounds, i64 steps,
                i64 resumes,              // 0 in the first launch of these starts
                i32* scratch, i64 words,  // [starts] SearchScratch
                i32* orders,              // [starts, N]
                i64* standings) {         // [starts] Standing, zeroed
  if (team.lane()) return;
  const i64 start = first_start + item;
  const u64 key = mix64(mix64((u64)seed + 3 * GOLDEN) + (u64)start * GOLDEN);
  const i64 edges = indptr[n] / 2;
  const Removals graph{(i32)n, indptr, indices, orders + item * n};
  const SearchScratch parts{scratch_row(scratch, item, words), n, edges};
  Budget budget{steps};
  if (!resumes) {
    *parts.greedy = {GreedyProgress::SHUFFLE, {key}};
    *parts.sweeps = {SweepProgress::CLEAR};
  }
  if (parts.greedy->pass != GreedyProgress::ENDED) {
    const GreedyScratch greedy_parts{{parts.either, parts.either_words}, n};
    GreedyRemoval greedy(graph, greedy_parts, start ? 16 << start % 5 : 0, *parts.greedy, budget);
    greedy.advance();
    *parts.greedy = greedy.at;
    if (greedy.at.pass != GreedyProgress::ENDED) return;
    budget = greedy.budget;
  }
  Standing& standing = ((Standing*)standings)[item];
  const SweepScratch sweep_parts{{parts.either, parts.either_words}, n, edges};
  Sweeps sweeps(graph, sweep_parts, key, standing.rounds, *parts.sweeps, budget);
  sweeps.advance(rounds);
  *parts.sweeps = sweeps.at;
  standing = {sweeps.at.now.head, sweeps.at.now.whole, sweeps.round};
}
