// The order in which threads and blocks run.
//
// The emulator runs its fibers in a fixed order, which it reverses at each barrier of the block. Other orders come
// from changing which thread each fiber plays, and which block each turn plays. A warp of fibers plays a whole warp.

#pragma once

#include <numeric>
#include <random>
#include <string_view>

#include "../../emulator/cuda.h"
#include "interface.h"

namespace ptx {

static_assert(THREADS == emu::THREADS && LANES == emu::LANES);

static u32 thread_of_fiber[THREADS];
static u32 fiber_of_thread[THREADS];
static std::vector<u32> block_of_turn;

// Returns the numbers below `count`. The shuffles are the same in every run, so that a failure can be repeated.
static std::vector<u32> arranged(u32 count, std::string_view order) {
  static std::mt19937 random;
  std::vector<u32> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  if (order == "reversed") {
    std::reverse(numbers.begin(), numbers.end());
  } else if (order == "shuffled") {
    std::shuffle(numbers.begin(), numbers.end(), random);
  } else if (order != "forward") {
    emu::fail("EMULATOR_PTX_ORDER must be forward, reversed or shuffled");
  }
  return numbers;
}

static void choose_order(u32 blocks) {
  const char* chosen = std::getenv("EMULATOR_PTX_ORDER");
  const std::string_view order = chosen ? chosen : "forward";
  block_of_turn = arranged(blocks, order);
  u32 fiber = 0;
  for (u32 warp : arranged(emu::WARPS, order)) {
    for (u32 lane : arranged(LANES, order)) {
      thread_of_fiber[fiber] = warp * LANES + lane;
      fiber_of_thread[warp * LANES + lane] = fiber;
      ++fiber;
    }
  }
}

}  // namespace ptx
