// What translated PTX calls. It includes no standard header, so that a small module builds in a moment.
//
// The rest of this folder is one library, built once from launch.cpp. A `line` is always a line of the PTX.

#pragma once

#include "arithmetic.h"

namespace ptx {

constexpr u32 THREADS = 256;
constexpr u32 LANES = 32;
constexpr u32 ALL_LANES = ~0u;
// What a register, or a byte of local or shared memory, holds until it is written.
constexpr u64 POISON = 0x5A5A5A5A5A5A5A5Aull;

// launch.cpp

struct Kernel {
  const char* name;
  const char* target;
  const char* file;
  void (*body)(const u64* parameters, u32 thread, u32 block, u32 blocks);
  u64 parameters;
  u32 shared_bytes;
  bool has_barriers;
  bool has_constant_loads;
};

void launch(const Kernel& kernel, u32 blocks, const u64* arguments, u64 count);

// Reports a fault of the running kernel, and ends the process.
[[noreturn]] void stop(int line, const char* fault);

// memory.h

// A shared address is an offset into this window. No variable begins before WINDOW_START, so none is at null.
extern u8 window[];
constexpr u32 WINDOW_START = 1024;

enum Use : u8 { READ = 0, WRITTEN = 1, TAKEN_AS_CONSTANT = 2 };

// These check and count one access, and return the host's address for it.
void* reach(u64 address, u32 size, Use use, int line);
void* reach_shared(u32 offset, u32 size, Use use, int line);

// teams.h

enum class Shuffle { idx, bfly, up, down };

void sync_block(int line);
void sync_warp(u32 mask);
// Returns the value, and in bit 32 whether the lane that it was asked of is in range.
u64 shuffle(Shuffle mode, u32 value, u32 lane_or_step, u32 bounds, u32 mask);
u32 ballot(bool flag, u32 mask);

}  // namespace ptx
