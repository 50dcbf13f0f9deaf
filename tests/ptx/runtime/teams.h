// Barriers, shuffles and votes, on the emulator's fibers. Here threadIdx.x numbers the fiber, and not the thread.

#pragma once

#include "chains.h"
#include "interface.h"
#include "order.h"

namespace ptx {

static Meeting<THREADS> block_meeting;
static Meeting<LANES> warp_meetings[emu::WARPS];

// bar.sync is undefined unless all lanes of a warp execute the same one.
static void check_same_barrier(int line) {
  static u32 arrivals[emu::WARPS];
  static int lines[emu::WARPS];
  const u32 warp = threadIdx.x / LANES;
  if (arrivals[warp]++ % LANES == 0) lines[warp] = line;
  if (lines[warp] != line) stop(line, "the lanes of a warp are at different barriers");
}

void sync_block(int line) {
  check_same_barrier(line);
  block_meeting.arrive();
  __syncthreads();
  block_meeting.leave();
}

// Waits for the warp, and returns the value of each of its fibers.
static const emu::Word* exchange(u32 value, u32 mask) {
  Meeting<LANES>& meeting = warp_meetings[threadIdx.x / LANES];
  meeting.arrive();
  const emu::Word* values = emu::exchange(mask, value);
  meeting.leave();
  return values;
}

static u32 of_lane(const emu::Word* values, u32 lane) {
  const u32 first_thread = thread_of_fiber[threadIdx.x] / LANES * LANES;
  return values[fiber_of_thread[first_thread + lane] % LANES];
}

void sync_warp(u32 mask) { exchange(0, mask); }

// The low bits of `bounds` give the lane at which the range ends, and those from bit 8 cut the warp into segments.
u64 shuffle(Shuffle mode, u32 value, u32 lane_or_step, u32 bounds, u32 mask) {
  const int lane = thread_of_fiber[threadIdx.x] % LANES;
  const int given = lane_or_step % LANES;
  const int segment_bits = (bounds >> 8) % LANES;
  const int first = lane & segment_bits;
  const int limit = first | (bounds % LANES & ~segment_bits);
  int source = first | (given & ~segment_bits);
  if (mode == Shuffle::bfly) source = lane ^ given;
  if (mode == Shuffle::up) source = lane - given;
  if (mode == Shuffle::down) source = lane + given;
  const bool is_in_range = mode == Shuffle::up ? source >= limit : source <= limit;
  return joined(is_in_range, of_lane(exchange(value, mask), is_in_range ? source : lane));
}

u32 ballot(bool flag, u32 mask) {
  const emu::Word* flags = exchange(flag, mask);
  u32 raised = 0;
  for (u32 lane = 0; lane < LANES; ++lane) raised |= of_lane(flags, lane) << lane;
  return raised;
}

}  // namespace ptx
